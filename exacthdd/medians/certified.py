"""The medians of the two depths that are sums over hyperplanes."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from gmpy2 import mpq

from exacthdd.arithmetic.linear import canonical, null_space
from exacthdd.arithmetic.rationals import Point, mean
from exacthdd.errors import InputError, require_choice
from exacthdd.geometry.hyperplanes import Weighting
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.measures.distance import depth
from exacthdd.measures.sums import oja_depth
from exacthdd.medians.certificates import certificate_of
from exacthdd.medians.exhaustive import by_brute_force, by_lines
from exacthdd.medians.results import Median
from exacthdd.medians.solver import Solution, flat_solution, solved
from exacthdd.scheduling import thread_count


def median(
    points: Points,
    method: Literal["auto", "brute", "lines"] = "auto",
    *,
    start: Any = None,
    threads: int | None = None,
) -> Median:
    """The whole set of points of least depth, exactly.

    With "auto", floats guess and exact pivoting decides. It pivots from the hyperplanes nearest to
    `start`, if given, and is right from any. An exact tie, as in a median set of more than one
    point, needs every hyperplane exactly, and so falls under the limit `exact_subsets`.
    "brute" and "lines" are the paper's searches, for small inputs.

    >>> hdd.median([(0, 0), (4, 0), (5, 3), (1, 2)])
    Median((40/19, 24/19), unique)
    """
    P, threads = as_point_set(points), thread_count(threads)
    require_choice("method", method, ("auto", "brute", "lines"))
    if start is not None and method != "auto":
        raise InputError('only method="auto" has a start')
    guess = None if start is None else P._query(start, "the start")
    P._require_hyperplanes()
    if P.affine_dim < P.dim:
        P._require_independent()
        return _result(P, P.coincident, depth, flat_solution(P))
    if method == "auto":
        return _result(P, P.coincident, depth, solved(P, P.coincident, guess, threads))
    vertices = by_brute_force(P) if method == "brute" else by_lines(P)
    certify = partial(_certificate_from, P, mean(vertices))
    return Median(
        point=mean(vertices), vertices=vertices, _depth=partial(depth, P), _certify=certify
    )


def oja_median(points: Points, *, threads: int | None = None) -> Median:
    """The whole set of points of least `oja_depth`, by the solver of `median`, with a certificate.

    Every subset counts by its volume, so the policies `coincident` and `degenerate` play no part.

    >>> hdd.oja_median([(0, 0), (4, 0), (0, 3)])
    Median((4/3, 1), in a polytope with 3 vertices)
    """
    P, threads = as_point_set(points), thread_count(threads)
    P._require_span()
    solution = flat_solution(P) if P.affine_dim < P.dim else solved(P, "volume", None, threads)
    return _result(P, "volume", oja_depth, solution)


def _result(
    P: PointSet, weighting: Weighting, measure: Callable[[PointSet, Point], Any], solution: Solution
) -> Median:
    point = mean(solution.vertices or P.points)
    directions: tuple[Point, ...] = ()
    if not solution.vertices:
        along = null_space([key[:-1] for key in solution.sides], P.dim)
        directions = tuple(tuple(map(mpq, canonical(vector))) for vector in along)
    return Median(
        point=point,
        vertices=solution.vertices,
        directions=directions,
        effort=solution.effort,
        _depth=partial(measure, P),
        _certify=partial(certificate_of, P, weighting, point, solution.sides),
    )


def _certificate_from(P: PointSet, point: Point) -> dict[str, Any]:
    return certificate_of(P, P.coincident, point, solved(P, P.coincident, point, 1).sides)
