"""Simplicial depth: the simplices on the points that hold the query. High is central."""

import math
from collections import Counter
from itertools import combinations
from operator import mul

from exacthdd.arithmetic.linear import (
    determinant,
)
from exacthdd.arithmetic.scalars import (
    Point,
    Vector,
    sign,
)
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.polyhedra import Hull
from exacthdd.geometry.prepared import Prepared
from exacthdd.geometry.queries import Queries
from exacthdd.geometry.rays import by_angle, rays_from
from exacthdd.measures.bounded import Bounds
from exacthdd.measures.counting import around
from exacthdd.progress import tracked
from exacthdd.workers import Crew


def simplicial_depth(points: Points, query: object) -> int:
    """The number of closed simplices on d + 1 of the points that hold the query, flat ones too.

    It takes O(n log n) in the plane, and O(n**(d + 1)) above.

    >>> hdd.simplicial_depth([(0, 0), (2, 0), (2, 2), (0, 2)], (1, 1))
    4
    """
    P = prepared(points)
    return value(P, P.query(query))


def value(P: Prepared, point: Point) -> int:
    vectors, size = rays_from(P, point), P.dim + 1
    # A simplex misses the query exactly when its vectors lie in an open half-space.
    missing = _missing_by_angle(vectors, size) if P.dim <= 2 else _missing_by_signs(vectors, P)
    return math.comb(len(P), size) - missing


def _missing_by_angle(vectors: Counter[Vector], size: int) -> int:
    """Count each subset of an open half-plane at its first direction, counter-clockwise."""
    lines, total, missing = by_angle(vectors), vectors.total(), 0
    left = sum(forward for forward, _ in lines)
    for forward, backward in lines:
        left -= forward
        for first, after in ((forward, left), (backward, total - left - forward - backward)):
            missing += math.comb(first + after, size) - math.comb(after, size)
        left += backward
    return missing


def _missing_by_signs(vectors: Counter[Vector], P: Prepared) -> int:
    """If d + 1 vectors span the space, their hull holds 0 when their dependency has one sign."""
    rays, dim = list(vectors.elements()), P.dim
    total = math.comb(len(rays), dim + 1)
    P.limits.require("steps", total, "simplicial depth takes {} steps")
    P.require_exact(math.comb(len(rays), dim))
    turns = {
        s: sign(determinant([rays[i] for i in s])) for s in combinations(range(len(rays)), dim)
    }
    alternating, origin = [(-1) ** i for i in range(dim + 1)], (0,) * dim + (1,)
    missing = 0
    for subset in tracked(combinations(range(len(rays)), dim + 1), total, "simplices"):
        signs = set(map(mul, alternating, map(turns.__getitem__, combinations(subset, dim))))
        if signs == {0}:
            missing += not Hull.of([(*rays[i], 1) for i in subset]).holds(origin)
        else:
            missing += signs >= {1, -1}
    return missing


def batch(P: Prepared, queries: Queries | None, rtol: float, crew: Crew) -> Bounds | None:
    return around(P, queries, crew, corners=P.dim + 1) if P.dim <= 2 else None
