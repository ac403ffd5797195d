"""L1 depth: the sum of the Manhattan distances to the points. Low is central."""

import math
from itertools import product

from exacthdd.arithmetic.linear import (
    difference,
)
from exacthdd.arithmetic.scalars import (
    Point,
    Scalar,
    distinct,
    ratio,
)
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.measure import Measure
from exacthdd.measures.medians import Median, median_set


def l1_depth(points: Points, query: object) -> Scalar:
    """The sum of the Manhattan distances to the points.

    >>> hdd.l1_depth([(0, 0), (4, 0), (0, 3)], (1, 1))
    mpq(9,1)
    """
    P = prepared(points)
    return value(P, P.query(query))


def l1_median(points: Points) -> Median[Scalar]:
    """The box of the coordinates' medians.

    >>> hdd.l1_median([(0, 0), (4, 0), (0, 3)])
    Median((0, 0), unique)
    """
    return medians(prepared(points))


def value(P: Prepared, point: Point) -> Scalar:
    return ratio(sum(abs(x) for other in P.points for x in difference(other, point)))


def medians(P: Prepared) -> Median[Scalar]:
    middle = slice((len(P) - 1) // 2, len(P) // 2 + 1)
    ends = [distinct(sorted(column)[middle]) for column in zip(*P.points)]
    P.limits.require("steps", P.dim * math.prod(map(len, ends)), "the box has {} coordinates")
    return median_set(P, value, product(*ends))


MEASURE = Measure("l1", value, medians)
