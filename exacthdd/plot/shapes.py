"""Pictures of exact objects: cells, hulls, median sets and the halving's squares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Rectangle
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from exacthdd.arithmetic.linear import dot, negated
from exacthdd.arithmetic.scalars import Point, Vector, homogeneous
from exacthdd.floats.bounds import Doubles
from exacthdd.geometry.arrangement import Arrangement, region_of
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.polyhedra import Hull, Polyhedron
from exacthdd.measures.batches import depths
from exacthdd.measures.hyperplane.halving import approximate_median
from exacthdd.measures.hyperplane.median import median
from exacthdd.plot.canvas import (
    BLUE,
    GREY,
    SKY,
    VERMILION,
    axes_for,
    doubles,
    draw_median,
    draw_points,
    drawable,
    finished,
    ring,
    window,
)

_FAINT_LINES_POINTS = 12


def arrangement(points: Points, ax: Axes | None = None) -> Axes:
    """The lines, as thick as they are multiple, and the cells, darker where the depth is lower.

    >>> hdd.plot.arrangement([(0, 0), (4, 0), (5, 3), (1, 2)]).get_title()
    '6 lines, 18 cells'
    """
    P = drawable(points, 2)
    cells, best = Arrangement(P).cells(), median(P)
    view = window([*P, best.point], margin=0.35)
    walls = _walls(view)
    parts = (region_of(cell).cut(walls).vertices() for cell in cells)
    polygons = [ring(doubles(corners)) for corners in parts if len(corners) > 2]
    ranks = depths(P, np.array([p.mean(axis=0) for p in polygons]), 1e-4).values.argsort().argsort()
    canvas = axes_for(P, ax, f"{len(P.hyperplanes):,} lines, {len(cells):,} cells", view)
    canvas.add_collection(
        PolyCollection(polygons, facecolors=colormaps["Blues"](0.6 - 0.6 * ranks / len(ranks)))
    )
    for count in sorted({plane.multiplicity for plane in P.hyperplanes}):
        keys = [key for key, multiplicity in prepared(P).keys.items() if multiplicity == count]
        width = min(0.7 * count, 3 + count / 10, 6)
        _draw_lines(
            canvas, keys, view, colors="black", linewidths=width, label=f"multiplicity {count}"
        )
    draw_points(canvas, P)
    draw_median(canvas, best, view)
    return finished(canvas)


def hull(points: Points, ax: Axes | None = None) -> Axes:
    """The convex hull and the median set, which need not lie in it.

    >>> hdd.plot.hull([(1, 0), (2, 0), (0, 13), (0, 14), (0, 16), (0, 17), (0, 18)]).get_title()
    'The median is outside the hull'
    """
    P = drawable(points, 2)
    best, region = median(P), Hull.around(P)
    view = window([*P, best.point])
    canvas = axes_for(P, ax, _where(region, best.point), view)
    corners = ring(doubles(region.within().vertices()))
    canvas.fill(*corners.T, facecolor=SKY + "66", edgecolor=BLUE, label="convex hull")
    if len(P) <= _FAINT_LINES_POINTS:
        _draw_lines(
            canvas, list(prepared(P).keys), view, colors=GREY, linewidths=0.4, label="lines"
        )
    draw_points(canvas, P)
    draw_median(canvas, best, view)
    return finished(canvas)


def approximation(points: Points, ax: Axes | None = None, *, steps: int = 5) -> Axes:
    """The shrinking squares of `approximate_median`, around the exact median.

    >>> len(hdd.plot.approximation([(0, 0), (0, 2), (1, 0), (2, 1)], steps=3).patches)
    4
    """
    P = drawable(points, 2)
    squares = approximate_median(P, steps).squares
    corners = [
        tuple(x + side * half for x in centre) for centre, half in squares for side in (-1, 1)
    ]
    view = window([*P, *corners], margin=0.05)
    canvas = axes_for(P, ax, f"{steps} halving steps", view)
    for step, (low, high) in enumerate(doubles(corners).reshape(-1, 2, 2)):
        label = None if step else "squares"
        canvas.add_patch(
            Rectangle(low, *(high - low), facecolor=SKY + "40", edgecolor=BLUE, label=label)
        )
    canvas.set_aspect("equal")
    draw_points(canvas, P)
    draw_median(canvas, median(P), view)
    return finished(canvas)


def space(points: Points, ax: Axes | None = None) -> Axes:
    """Points in three dimensions, their hull and the median set. Axes need projection="3d".

    >>> hdd.plot.space([(1, 0, 1), (0, 0, 3), (1, 1, 0), (2, 0, 0), (0, 3, 0)]).get_title()
    'The median is outside the hull'
    """
    P = drawable(points, 3)
    best, region = median(P), Hull.around(P)
    view = window([*P, best.point], margin=0.05)
    canvas = axes_for(P, ax, _where(region, best.point), view)
    canvas.computed_zorder = False
    canvas.locator_params(nbins=4)
    canvas.add_collection3d(
        Poly3DCollection(
            _faces(region), facecolor=SKY + "30", edgecolor=BLUE, linewidth=0.6, label="convex hull"
        )
    )
    if not best.unique:  # An unbounded set is drawn where it meets the hull.
        faces = _faces(Hull.around(best.vertices) if best.bounded else region)
        canvas.add_collection3d(
            Poly3DCollection(
                faces,
                facecolor=VERMILION + "40",
                edgecolor=VERMILION,
                linewidth=2,
                label="median set",
            )
        )
    draw_points(canvas, P)
    draw_median(canvas, best, view)
    canvas.set_box_aspect(None, zoom=0.88)
    return finished(canvas)


def _where(region: Hull, point: Point) -> str:
    return f"The median is {'in' if region.holds(homogeneous(point)) else 'outside'} the hull"


def _faces(region: Hull) -> list[Doubles]:
    vertices = region.within().vertices()
    if region.equations:
        return [ring(doubles(vertices))]
    return [
        ring(doubles(v for v in vertices if not dot(key, (*v, 1)))) for key in region.inequalities
    ]


def _walls(view: Doubles) -> list[Vector]:
    (left, bottom), (right, top) = view.tolist()
    walls = ((1, 0, -left), (0, 1, -bottom), (-1, 0, right), (0, -1, top))
    return [homogeneous(map(mpq, wall))[:-1] for wall in walls]


def _draw_lines(ax: Any, keys: Sequence[Vector], view: Doubles, **style: Any) -> None:
    box = Polyhedron.space(2).cut(_walls(view))
    ax.add_collection(
        LineCollection([doubles(box.cut([key, negated(key)]).vertices()) for key in keys], **style)
    )
