"""The paper's two searches, kept plain: the solver is tested against them.

The depth bends at every hyperplane, so the median set is one closed face of the arrangement. Its
extreme points are therefore exactly the vertices of least depth.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

from gmpy2 import mpq

from exacthdd.arithmetic.linear import canonical, dot, eliminate, null_space
from exacthdd.arithmetic.rationals import Point, Vector, dehomogenised, homogeneous
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.geometry.hyperplanes import Weights, distance_sum
from exacthdd.geometry.pointset import PointSet
from exacthdd.progress import tracked


def by_brute_force(P: PointSet) -> tuple[Point, ...]:
    """Evaluate the depth wherever d hyperplanes meet in a point."""
    P._require_few("steps", lambda n: math.comb(n, P.dim) * n, "brute force takes up to {} steps")
    vertices = set()
    for keys in combinations(P._keys, P.dim):
        meeting, *more = null_space(keys, P.dim + 1)
        if not more and meeting[-1]:
            vertices.add(dehomogenised(meeting))
    return _least(P._keys, tracked(vertices, len(vertices), "vertices"))


def by_lines(P: PointSet) -> tuple[Point, ...]:
    """Search by bisection along each line where d − 1 hyperplanes meet."""
    P._require_few(
        "steps",
        lambda n: math.comb(n, P.dim - 1) * n * 2 * n.bit_length(),
        "the search along lines takes up to {} steps",
    )
    lines = set()
    for keys in combinations(P._keys, P.dim - 1):
        rows, columns, _ = eliminate(keys)
        if len(rows) == P.dim - 1 and P.dim not in columns:
            lines.add(tuple(map(canonical, rows)))
    best = {v for line in tracked(lines, len(lines), "lines") for v in _best_on(line, P._keys, P.dim)}
    return _least(P._keys, best)


def _best_on(line: tuple[Vector, ...], weights: Weights, dim: int) -> Iterator[Point]:
    """The one or two vertices of least depth on a line.

    Along the line the depth is convex and bends at every vertex, so its differences strictly rise.
    A plateau is a single difference of 0, and both its ends are kept.
    """
    direction, through = null_space(line, dim + 1)  # Only the last has a non-zero last entry.
    steps = sorted({mpq(-dot(key, through), rate) for key in weights if (rate := dot(key, direction))})

    def vertex(place: int) -> Point:
        return dehomogenised([a + steps[place] * b for a, b in zip(through, direction)])

    def rise(place: int) -> int:
        return (_depth(weights, vertex(place + 1)) - _depth(weights, vertex(place))).sign()

    low, high = 0, len(steps) - 1
    while low < high:
        middle = (low + high) // 2
        change = rise(middle)
        if change == 0:
            yield vertex(middle + 1)
        low, high = (middle + 1, high) if change < 0 else (low, middle)
    yield vertex(low)


def _depth(weights: Weights, point: Point) -> SqrtSum:
    return distance_sum(weights, homogeneous(point))


def _least(weights: Weights, points: Iterable[Point]) -> tuple[Point, ...]:
    best: list[Point] = []
    least = None
    for point in points:
        value = _depth(weights, point)
        change = -1 if least is None else (value - least).sign()
        if change < 0:
            best, least = [], value
        if change <= 0:
            best.append(point)
    return tuple(sorted(best))
