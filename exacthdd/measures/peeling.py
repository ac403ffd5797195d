"""Convex hull peeling depth: the nested layers that hold the query. High is central."""

import math
from collections.abc import Iterator

from exacthdd.arithmetic.linear import (
    dot,
)
from exacthdd.arithmetic.scalars import (
    Point,
)
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.polyhedra import Hull
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.measure import Measure
from exacthdd.measures.medians import Median, median_set


def peeling_depth(points: Points, query: object) -> int:
    """The number of nested convex layers whose closed hulls hold the query: 0 outside.

    All points on a hull's boundary peel together, so a flat remainder is one layer.

    >>> hdd.peeling_depth([(0, 0), (2, 0), (2, 2), (0, 2), (1, 1)], (1, 1))
    2
    """
    P = prepared(points)
    return value(P, P.query(query))


def peeling_median(points: Points) -> Median[int]:
    """The hull of the innermost convex layer.

    >>> hdd.peeling_median([(0, 0), (3, 0), (3, 3), (0, 3), (1, 1), (2, 2)])
    Median((3/2, 3/2), in the segment from (1, 1) to (2, 2))
    """
    return medians(prepared(points))


def value(P: Prepared, point: Point) -> int:
    at = P.lifted(point)
    return sum(hull.holds(at) for hull in P.kept("layers", lambda: list(layers(P))))


def medians(P: Prepared) -> Median[int]:
    *_, innermost = layers(P)
    return median_set(P, value, map(P.unscaled, innermost.within().vertices()))


def layers(P: Prepared) -> Iterator[Hull]:
    """The hulls of the convex layers of the scaled points, from the outside in."""
    remaining = [(*point, 1) for point in P.counts]
    steps = len(remaining) ** max(2, P.affine_dim // 2 + 1) // math.factorial(P.affine_dim // 2 + 1)
    P.limits.require("steps", steps, "peeling takes about {} steps")
    while remaining:
        yield (hull := Hull.of(remaining))
        if hull.equations:
            return
        remaining = [p for p in remaining if all(dot(key, p) for key in hull.inequalities)]


MEASURE = Measure("peeling", value, medians, high_is_central=True)
