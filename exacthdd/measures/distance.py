"""The exact depth."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exacthdd.arithmetic.rationals import Point
from exacthdd.arithmetic.sqrtsum import SqrtSum, over_roots
from exacthdd.geometry.hyperplanes import distance_sum
from exacthdd.geometry.pointset import Points, PointSet, as_point_set


def depth(points: Points, query: Any) -> SqrtSum:
    """The sum of the distances from the query to the hyperplane through each d of the points.

    Low is central. The value is exact; `depths` is far faster when doubles will do.

    >>> hdd.depth([(0, 0), (4, 0), (2, 1)], (1, "1/2"))
    SqrtSum(1/2 + 2*sqrt(5)/5)
    """
    P = as_point_set(points)
    at = P._scaled(P._query(query))
    return distance_sum(P._weights, at, P._scale)


def depth_function(P: PointSet) -> Callable[[Point], SqrtSum]:
    """The exact depth, for many queries: in machine integers where they cannot overflow."""
    weights = P._weights
    largest = max(abs(x) for key in weights for x in key[:-1])
    offset = max(abs(key[-1]) for key in weights)
    total = sum(weights.values())
    if len(weights) < 100 or max(P.dim * largest**2, offset, total) >= 2**63:
        return lambda point: distance_sum(weights, P._scaled(point), P._scale)
    counts = np.array(list(weights.values()), dtype=np.int64)
    keys = np.array(list(weights), dtype=np.int64)
    radicands, classes = np.unique((keys[:, :-1] ** 2).sum(axis=1), return_inverse=True)

    def at(point: Point) -> SqrtSum:
        vector = P._scaled(point)
        if total * (largest * sum(map(abs, vector[:-1])) + (offset + 1) * vector[-1]) >= 2**63:
            return distance_sum(weights, vector, P._scale)
        sums = np.zeros(len(radicands), dtype=np.int64)
        np.add.at(sums, classes, counts * np.abs(keys @ np.array(vector, dtype=np.int64)))
        return over_roots(dict(zip(radicands.tolist(), sums.tolist())), vector[-1] * P._scale)

    return at
