"""The medians of the other depths that have exact ones."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import Any

from exacthdd.arithmetic.linear import difference, dot, eliminate, negated
from exacthdd.arithmetic.rationals import Point, mean
from exacthdd.geometry.hyperplanes import tally
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.geometry.polyhedra import Hull, Polyhedron
from exacthdd.measures.counts import layers, peeling_depth, tukey_depth
from exacthdd.measures.sums import l1_depth, l2_depth, mahalanobis_depth, require_covariance
from exacthdd.medians.results import Median
from exacthdd.progress import tracked


def tukey_median(points: Points) -> Median:
    """The whole region of greatest Tukey depth, for small point sets.

    Depth at least k means lying in every closed half-space that leaves out fewer than k points.
    Within the points' own flat, those bounded by a hyperplane through the points are enough.

    >>> hdd.tukey_median([(0, 0), (4, 0), (5, 3), (1, 2)])
    Median((40/19, 24/19), unique)
    """
    P = as_point_set(points)
    steps = math.comb(len(P._counts), P.affine_dim) * len(P._counts)
    P.limits.require("steps", steps, "the Tukey median takes {} steps")
    columns = eliminate(difference(p, P._simplex[0]) for p in P._simplex)[1]
    shadows = [tuple(point[j] for j in columns) for point in P._counts]
    counts = list(P._counts.values())
    by_outside = defaultdict(list)
    planes = tally(shadows, counts, "distinct") if columns else {}
    for plane in tracked(planes, len(planes), "half-spaces"):
        key = (*(plane[columns.index(j)] if j in columns else 0 for j in range(P.dim)), plane[-1])
        heights = [dot(plane, shadow) + plane[-1] for shadow in shadows]
        by_outside[sum(c for c, h in zip(counts, heights) if h < 0)].append(key)
        by_outside[sum(c for c, h in zip(counts, heights) if h > 0)].append(negated(key))
    region = Hull(Hull.of([(*p, 1) for p in P._simplex]).equations, ()).within(
        Polyhedron.space(P.dim)
    )
    for outside in sorted(by_outside):
        if (deeper := region.cut(by_outside[outside])).empty:
            break
        region = deeper
    return _from_region(P, tukey_depth, region)


def peeling_median(points: Points) -> Median:
    """The hull of the innermost convex layer.

    >>> hdd.peeling_median([(0, 0), (3, 0), (3, 3), (0, 3), (1, 1), (2, 2)])
    Median((3/2, 3/2), in the segment from (1, 1) to (2, 2))
    """
    P = as_point_set(points)
    *_, innermost = layers(P)
    return _from_region(P, peeling_depth, innermost.within())


def l1_median(points: Points) -> Median:
    """The box of the coordinates' medians.

    >>> hdd.l1_median([(0, 0), (4, 0), (0, 3)])
    Median((0, 0), unique)
    """
    P = as_point_set(points)
    ends = [
        {column[(len(P) - 1) // 2], column[len(P) // 2]} for column in map(sorted, zip(*P.points))
    ]
    P.limits.require("steps", P.dim * math.prod(map(len, ends)), "the box has {} coordinates")
    return _from_vertices(P, l1_depth, product(*ends))


def l2_median(points: Points) -> Median:
    """The mean.

    >>> hdd.l2_median([(0, 0), (4, 0), (0, 3)])
    Median((4/3, 1), unique)
    """
    P = as_point_set(points)
    return _from_vertices(P, l2_depth, [mean(P.points)])


def mahalanobis_median(points: Points) -> Median:
    """The mean, if the covariance is regular.

    >>> hdd.mahalanobis_median([(0, 0), (4, 0), (0, 3)]).depth
    mpq(1,1)
    """
    P = as_point_set(points)
    require_covariance(P)
    return _from_vertices(P, mahalanobis_depth, [mean(P.points)])


def _from_region(P: PointSet, measure: Callable[..., Any], region: Polyhedron) -> Median:
    return _from_vertices(P, measure, (tuple(x / P._scale for x in v) for v in region.vertices()))


def _from_vertices(P: PointSet, measure: Callable[..., Any], vertices: Iterable[Point]) -> Median:
    ordered = tuple(sorted(vertices))
    return Median(point=mean(ordered), vertices=ordered, _depth=partial(measure, P))
