"""Depths that are sums, or that come from the first two moments."""

import math
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq

from exacthdd.arithmetic.linear import difference, dot, dual_basis
from exacthdd.arithmetic.rationals import Point
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import DegenerateError, InputError, require_integer
from exacthdd.geometry.flats import Projection, flats
from exacthdd.geometry.hyperplanes import tally
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.measures.distance import depth


def oja_depth(points: Points, query: Any) -> mpq:
    """The sum of the volumes of the simplices that the query spans with each d of the points.

    >>> hdd.oja_depth([(0, 0), (4, 0), (0, 3)], (1, 1))
    mpq(6,1)
    """
    P = as_point_set(points)
    at = P._scaled(P._query(query))
    P._require_exact(P._subset_count)
    weights = P._kept("volumes", lambda: tally(list(P._counts), list(P._counts.values()), "volume"))
    total = sum(weight * abs(dot(key, at)) for key, weight in weights.items())
    return mpq(total, math.factorial(P.dim) * at[-1] * P._scale**P.dim)


def mahalanobis_depth(points: Points, query: Any) -> mpq:
    """1 / (1 + the squared Mahalanobis distance from the mean), with the covariance over n − 1.

    >>> hdd.mahalanobis_depth([1, 2, 3], 4)
    mpq(1,5)
    """
    P = as_point_set(points)
    at, n = P._query(query), len(P)
    require_covariance(P)
    sums = [sum(column) for column in zip(*P._integers)]
    columns = [[n * x - total for x in column] for column, total in zip(zip(*P._integers), sums)]
    inverse, size = dual_basis([[dot(a, b) for b in columns] for a in columns])
    away = [n * x * P._scale - total for x, total in zip(at, sums)]
    return 1 / (1 + (n - 1) * dot(away, (dot(row, away) for row in inverse)) / size)


def require_covariance(P: PointSet) -> None:
    """Refuse points whose covariance has no inverse."""
    if P.affine_dim < P.dim:
        raise DegenerateError(
            f"the covariance is singular: n = {len(P)} points in d = {P.dim} dimensions have "
            f"affine dimension {P.affine_dim}"
        )


def l1_depth(points: Points, query: Any) -> mpq:
    """The sum of the Manhattan distances to the points.

    >>> hdd.l1_depth([(0, 0), (4, 0), (0, 3)], (1, 1))
    mpq(9,1)
    """
    return sum(abs(x) for offset in _offsets(points, query) for x in offset)


def l2_depth(points: Points, query: Any) -> mpq:
    """The sum of the squared distances to the points.

    >>> hdd.l2_depth([(0, 0), (4, 0), (0, 3)], (1, 1))
    mpq(17,1)
    """
    return sum(dot(offset, offset) for offset in _offsets(points, query))


def fermat_weber_depth(points: Points, query: Any) -> SqrtSum:
    """The sum of the distances to the points. Every repeat counts, whatever the policies.

    >>> hdd.fermat_weber_depth([(0, 0), (4, 0), (0, 3)], (4, 3))
    SqrtSum(12)
    """
    return SqrtSum.from_terms((1, dot(offset, offset)) for offset in _offsets(points, query))


def _offsets(points: Points, query: Any) -> Iterator[tuple[mpq, ...]]:
    P = as_point_set(points)
    at = P._query(query)
    return (difference(point, at) for point in P.points)


def flat_depth(points: Points, query: Any, k: int) -> SqrtSum:
    """The sum of the distances to the k-flats through each k + 1 of the points.

    k = 0 is Fermat–Weber, k = 1 sums over lines, and k = d − 1 is `depth`. The policies on
    coincident flats and dependent subsets apply as they do to hyperplanes.

    >>> hdd.flat_depth([(0, 0, 0), (1, 0, 0), (0, 1, 0)], (0, 0, 1), 1)
    SqrtSum(2 + sqrt(6)/2)
    """
    P = as_point_set(points)
    if require_flat_dim(P, k) == P.dim - 1:
        return depth(P, query)
    at = P._query(query)
    return flat_sum(P, P._kept(f"{k}-flats", lambda: flats(P, k)), at)


def flat_sum(P: PointSet, weights: dict[Projection, int], point: Point) -> SqrtSum:
    """The weighted sum of the distances to flats through P's integer points."""
    at = [x * P._scale for x in point]
    return SqrtSum.from_terms(
        (mpq(weight, P._scale), dot(away := flat.offset(at), away))
        for flat, weight in weights.items()
    )


def require_flat_dim(P: PointSet, k: int) -> int:
    """The dimension of the flats, if it is between 0 and d − 1."""
    if require_integer("k", k) >= P.dim:
        raise InputError(f"k must be below the dimension {P.dim}; got {k}")
    return k
