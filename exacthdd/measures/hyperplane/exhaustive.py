"""The paper's two searches, kept plain: the solver is tested against them.

The depth bends at every hyperplane, so the median set is one closed face of the arrangement. Its
extreme points are therefore exactly the vertices of least depth.
"""

import math
from collections.abc import Iterable

from exacthdd.arithmetic.scalars import Point, dehomogenised, distinct, homogeneous
from exacthdd.geometry.arrangement import meetings
from exacthdd.geometry.hyperplanes import Weights, distance_sum
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.hyperplane.sections import lines_of
from exacthdd.progress import tracked


def by_brute_force(P: Prepared) -> tuple[Point, ...]:
    """Evaluate the depth wherever d hyperplanes meet in a point."""
    P.require_few("steps", lambda n: math.comb(n, P.dim) * n, "brute force takes up to {} steps")
    vertices = list(map(dehomogenised, meetings(list(P.keys))))
    return _least(P.keys, tracked(vertices, len(vertices), "vertices"))


def by_lines(P: Prepared) -> tuple[Point, ...]:
    """Search by bisection along each line where d − 1 hyperplanes meet."""
    lines = tracked(found := lines_of(P), len(found), "lines")
    return _least(P.keys, distinct(line.vertex(i) for line in lines for i in line.lowest()))


def _least(weights: Weights, points: Iterable[Point]) -> tuple[Point, ...]:
    best: list[Point] = []
    least = None
    for point in points:
        value = distance_sum(weights, homogeneous(point))
        change = -1 if least is None else (value - least).sign()
        if change < 0:
            best, least = [], value
        if change <= 0:
            best.append(point)
    return tuple(sorted(best))
