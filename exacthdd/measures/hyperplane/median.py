"""The median of the depth, and of any other weighted sum over the hyperplanes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeVar

from exacthdd.arithmetic.linear import canonical, null_space
from exacthdd.arithmetic.scalars import Point, mean, ratio
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, require_choice
from exacthdd.floats.sources import source_of
from exacthdd.geometry.hyperplanes import Weighting, spanned
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.hyperplane.certificates import certificate_of
from exacthdd.measures.hyperplane.depth import value
from exacthdd.measures.hyperplane.exhaustive import by_brute_force, by_lines
from exacthdd.measures.medians import Median, median_set
from exacthdd.scheduling import thread_count
from exacthdd.solver.minimisers import Effort, Solution, by_folding, by_pivoting

V = TypeVar("V")

EXACT_SUBSETS = 100
"""Up to here, floats save no time."""
_STARTED_SUBSETS = 2000
"""Up to here, a given start replaces the floats altogether."""


def median(
    points: Points,
    method: Literal["auto", "brute", "lines"] = "auto",
    *,
    start: object = None,
    threads: int | None = None,
) -> Median[SqrtSum]:
    """The whole set of points of least depth, exactly.

    With "auto", floats guess and exact pivoting decides. It pivots from the hyperplanes nearest to
    `start`, if given, and is right from any. An exact tie, as in a median set of more than one
    point, needs every hyperplane exactly, and so falls under the limit `exact_subsets`.
    "brute" and "lines" are the paper's searches, for small inputs.

    >>> hdd.median([(0, 0), (4, 0), (5, 3), (1, 2)])
    Median((40/19, 24/19), unique)
    """
    P, threads = prepared(points), thread_count(threads)
    require_choice("method", method, ("auto", "brute", "lines"))
    if start is not None and method != "auto":
        raise InputError('only method="auto" has a start')
    return medians(P, threads, method, None if start is None else P.query(start, "the start"))


def medians(
    P: Prepared, threads: int | None = None, method: str = "auto", start: Point | None = None
) -> Median[SqrtSum]:
    P.require_hyperplanes()
    if method == "auto" or P.affine_dim < P.dim:
        return certified(P, P.coincident, value, start, threads)
    best = median_set(P, value, by_brute_force(P) if method == "brute" else by_lines(P))
    return replace(best, _certify=partial(_certificate_from, P, best.point))


def certified(
    P: Prepared,
    weighting: Weighting,
    measure: Callable[[Prepared, Point], V],
    start: Point | None,
    threads: int | None,
) -> Median[V]:
    """The median set of a weighted sum over the hyperplanes, whose value is `measure`."""
    vertices, sides, effort = _solution(P, weighting, start, threads)
    point = mean(vertices or P.points)
    along = [] if vertices else null_space([key[:-1] for key in sides], P.dim)
    return Median(
        point=point,
        vertices=vertices,
        directions=tuple(tuple(map(ratio, canonical(vector))) for vector in along),
        effort=effort,
        _depth=partial(measure, P),
        _certify=partial(certificate_of, P, weighting, point, sides),
        _points=P,
    )


def _solution(
    P: Prepared, weighting: Weighting, start: Point | None, threads: int | None
) -> Solution:
    """Hand the solver its forms, and bring its answer back to the user's coordinates."""
    is_small = P.subset_count <= (EXACT_SUBSETS if start is None else _STARTED_SUBSETS)
    if weighting != "volume" and (is_small or P.field or P.affine_dim < P.dim):
        P.require_independent()
    if P.affine_dim < P.dim:  # The one hyperplane is the basis. Only in 1-D is it a vertex.
        found = spanned(P.simplex)
        assert found is not None
        return Solution(P.points[:1] * (P.dim == 1), {P.unscaled_key(found[0]): 0}, Effort())
    P.require_streamed()
    if is_small or P.field:
        at = tuple(map(ratio, P.centre if start is None else (x * P.scale for x in start)))
        vertices, sides, effort = by_pivoting(P.weighted(weighting), weighting == "volume", at)
        sides = {P.unscaled_key(key): side for key, side in sides.items()}
        return Solution(tuple(map(P.unscaled, vertices)), sides, effort)
    source = source_of(P, weighting)
    frame = source.frame
    vertices, sides, effort = by_folding(
        source, start and frame.to_frame(start), thread_count(threads)
    )
    turned = ((*frame.key_from_frame(key), side) for key, side in sides.items())
    sides = {key: side * orientation for key, orientation, side in turned}
    return Solution(tuple(sorted(map(frame.from_frame, vertices))), sides, effort)


def _certificate_from(P: Prepared, point: Point) -> dict[str, Any]:
    return certificate_of(P, P.coincident, point, _solution(P, P.coincident, point, 1).sides)
