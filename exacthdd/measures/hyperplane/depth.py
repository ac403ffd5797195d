"""The exact depth."""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np

from exacthdd.arithmetic.scalars import Integers, Point, is_whole
from exacthdd.arithmetic.sqrtsum import SqrtSum, over_roots
from exacthdd.geometry.hyperplanes import distance_sum
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.prepared import Prepared


def depth(points: Points, query: object) -> SqrtSum:
    """The sum of the distances from the query to the hyperplane through each d of the points.

    Low is central. The value is exact; `depths` is far faster when doubles will do.

    >>> hdd.depth([(0, 0), (4, 0), (2, 1)], (1, "1/2"))
    SqrtSum(1/2 + 2*sqrt(5)/5)
    """
    P = prepared(points)
    return value(P, P.query(query))


def value(P: Prepared, point: Point) -> SqrtSum:
    return distance_sum(P.weights, P.lifted(point), P.scale)


def depth_function(P: Prepared) -> Callable[[Point], SqrtSum]:
    """The exact depth, for many queries: in machine integers where they cannot overflow."""
    if P.field or len(P.weights) < 100:
        return partial(value, P)
    weights = cast(dict[Integers, int], P.weights)
    largest = max(abs(x) for key in weights for x in key[:-1])
    offset = max(abs(key[-1]) for key in weights)
    total = sum(weights.values())
    if max(P.dim * largest**2, offset, total) >= 2**63:
        return partial(value, P)
    counts = np.array(list(weights.values()), dtype=np.int64)
    keys = np.array(list(weights), dtype=np.int64)
    radicands, classes = np.unique((keys[:, :-1] ** 2).sum(axis=1), return_inverse=True)

    def at(point: Point) -> SqrtSum:
        vector = P.lifted(point)
        if not is_whole(vector):
            return value(P, point)
        if total * (largest * sum(map(abs, vector[:-1])) + (offset + 1) * vector[-1]) >= 2**63:
            return value(P, point)
        sums = np.zeros(len(radicands), dtype=np.int64)
        np.add.at(sums, classes, counts * np.abs(keys @ np.array(vector, dtype=np.int64)))
        return over_roots(dict(zip(radicands.tolist(), sums.tolist())), vector[-1] * P.scale)

    return at
