"""L1 depth: the sum of the Manhattan distances to the points. Low is central."""

import math
from bisect import bisect
from collections.abc import Callable
from functools import partial
from itertools import accumulate, product

from exacthdd.arithmetic.linear import (
    difference,
)
from exacthdd.arithmetic.scalars import (
    Entry,
    Point,
    Scalar,
    distinct,
    ratio,
)
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.measure import Measure
from exacthdd.measures.medians import Median, median_set
from exacthdd.measures.polygons import sums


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


def shortcut(P: Prepared) -> Callable[[Point], Scalar]:
    """In a sorted column, the sums of the entries below and above the query are enough."""
    columns = [sorted(column) for column in zip(*P.scaled)]
    totals = [list(accumulate(column, initial=0)) for column in columns]

    def at(point: Point) -> Scalar:
        total: Entry = 0
        for x, column, before in zip(point, columns, totals):
            below = bisect(column, place := x * P.scale)
            total += (2 * below - len(P)) * place + before[-1] - 2 * before[below]
        return ratio(total, P.scale)

    return at


def medians(P: Prepared) -> Median[Scalar]:
    middle = slice((len(P) - 1) // 2, len(P) // 2 + 1)
    ends = [distinct(sorted(column)[middle]) for column in zip(*P.points)]
    P.limits.require("steps", P.dim * math.prod(map(len, ends)), "the box has {} coordinates")
    return median_set(P, value, product(*ends))


MEASURE = Measure("l1", value, medians, shortcut=shortcut, polygon=partial(sums.manhattan, medians))
