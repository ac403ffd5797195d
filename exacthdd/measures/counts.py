"""Depths that count: half-spaces, simplices and convex layers. High is central."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, combinations
from operator import mul
from typing import Any

from exacthdd.arithmetic.linear import canonical, determinant, dot
from exacthdd.arithmetic.rationals import Vector, sign
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.geometry.polyhedra import Hull
from exacthdd.progress import tracked


def tukey_depth(points: Points, query: Any) -> int:
    """The fewest points in a closed half-space that holds the query.

    It takes O(n log n) in the plane, and O(n**(d − 1)·log n) above.

    >>> hdd.tukey_depth([(0, 0), (2, 0), (2, 2), (0, 2)], (1, 1))
    2
    """
    P = as_point_set(points)
    vectors = _from_query(P, query)
    if P.dim > 2:
        steps = math.perm(len(vectors), min(P.affine_dim + 1, P.dim - 1, len(vectors)))
        P.limits.require("steps", steps, "Tukey depth takes up to {} steps")
    return len(P) - vectors.total() + _fewest(vectors, watched=True)


def simplicial_depth(points: Points, query: Any) -> int:
    """The number of closed simplices on d + 1 of the points that hold the query, flat ones too.

    It takes O(n log n) in the plane, and O(n**(d + 1)) above.

    >>> hdd.simplicial_depth([(0, 0), (2, 0), (2, 2), (0, 2)], (1, 1))
    4
    """
    P = as_point_set(points)
    vectors, size = _from_query(P, query), P.dim + 1
    # A simplex misses the query exactly when its vectors lie in an open half-space.
    missing = _missing_by_angle(vectors, size) if P.dim <= 2 else _missing_by_signs(vectors, P)
    return math.comb(len(P), size) - missing


def peeling_depth(points: Points, query: Any) -> int:
    """The number of nested convex layers whose closed hulls hold the query: 0 outside.

    All points on a hull's boundary peel together, so a flat remainder is one layer.

    >>> hdd.peeling_depth([(0, 0), (2, 0), (2, 2), (0, 2), (1, 1)], (1, 1))
    2
    """
    P = as_point_set(points)
    at = P._scaled(P._query(query))
    return sum(hull.holds(at) for hull in P._kept("layers", lambda: list(layers(P))))


def layers(P: PointSet) -> Iterator[Hull]:
    """The hulls of the convex layers of the integer points, from the outside in."""
    remaining = [(*point, 1) for point in P._counts]
    steps = len(remaining) ** max(2, P.affine_dim // 2 + 1) // math.factorial(P.affine_dim // 2 + 1)
    P.limits.require("steps", steps, "peeling takes about {} steps")
    while remaining:
        yield (hull := Hull.of(remaining))
        if hull.equations:
            return
        remaining = [p for p in remaining if all(dot(key, p) for key in hull.inequalities)]


def _from_query(P: PointSet, query: Any) -> Counter[Vector]:
    """Positive integer multiples of the non-zero vectors from the query to the points."""
    *at, size = P._scaled(P._query(query))
    columns = ([x * size - origin for x in column] for column, origin in zip(zip(*P._integers), at))
    return Counter(filter(any, zip(*columns)))


def _by_angle(vectors: Counter[Vector]) -> list[list[int]]:
    """The counts [forward, backward] on each line through 0, by angle from 0 up to π.

    On the upper half-plane −x / (|x| + y) rises with the angle. Two different values differ by at
    least 1/M², where M bounds the denominators, so their floors in units of 1/M² differ too.
    """
    shift = 2 * max((sum(map(abs, v)) for v in vectors), default=0).bit_length()
    lines: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0])
    for vector, count in vectors.items():
        x, y = vector[0], vector[-1] * (len(vector) - 1)
        backward = (y or x) < 0
        lines[((x if backward else -x) << shift) // (abs(x) + abs(y))][backward] += count
    return [lines[key] for key in sorted(lines)]


def _fewest(vectors: Counter[Vector], watched: bool = False) -> int:
    """The fewest vectors on the positive side of a hyperplane through 0 that holds none of them.

    The best normal's cell has a facet orthogonal to some vector. Just off that facet, the vector's
    own line counts by its lighter half, and the others as they do in the quotient by that line.
    """
    if not vectors:
        return 0
    if len(next(iter(vectors))) <= 2:
        lines, total = _by_angle(vectors), vectors.total()
        counts = accumulate((back - fore for fore, back in lines), initial=sum(f for f, _ in lines))
        return min(min(count, total - count) for count in counts)
    axes = dict.fromkeys(map(canonical, vectors))
    return min(
        _beside(vectors, axis)
        for axis in (tracked(axes, len(axes), "Tukey depth") if watched else axes)
    )


def _beside(vectors: Counter[Vector], axis: Vector) -> int:
    pivot = next(j for j, x in enumerate(axis) if x)
    others = [j for j in range(len(axis)) if j != pivot]
    quotient: Counter[Vector] = Counter()
    halves = [0, 0]
    for v, count in vectors.items():
        image = tuple([v[j] * axis[pivot] - axis[j] * v[pivot] for j in others])
        if any(image):
            quotient[image] += count
        else:
            halves[v[pivot] < 0] += count
    return min(halves) + _fewest(quotient)


def _missing_by_angle(vectors: Counter[Vector], size: int) -> int:
    """Count each subset of an open half-plane at its first direction, counter-clockwise."""
    lines, total, missing = _by_angle(vectors), vectors.total(), 0
    left = sum(forward for forward, _ in lines)
    for forward, backward in lines:
        left -= forward
        for first, after in ((forward, left), (backward, total - left - forward - backward)):
            missing += math.comb(first + after, size) - math.comb(after, size)
        left += backward
    return missing


def _missing_by_signs(vectors: Counter[Vector], P: PointSet) -> int:
    """If d + 1 vectors span the space, their hull holds 0 when their dependency has one sign."""
    rays, dim = list(vectors.elements()), P.dim
    total = math.comb(len(rays), dim + 1)
    P.limits.require("steps", total, "simplicial depth takes {} steps")
    P._require_exact(math.comb(len(rays), dim))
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
