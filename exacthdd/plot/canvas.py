"""What all pictures share: colours, axes, labels, and the marks for points and medians."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from exacthdd.arithmetic.scalars import Point, ratio, to_double
from exacthdd.errors import InputError, inert
from exacthdd.floats.bounds import Doubles
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.measures.measure import AnyMedian
from exacthdd.measures.medians import Median

# From Okabe and Ito's palette for colour-blind readers. Marks also differ in shape.
BLUE, SKY, VERMILION, GREY = "#0072B2", "#56B4E9", "#D55E00", "#555555"


def drawable(points: Points, dim: int) -> PointSet:
    """The point set, if it has the dimension of the picture."""
    P = as_point_set(points)
    if P.dim != dim:
        raise InputError(
            f"this picture needs {dim} coordinates, and the points have {P.dim}; choose columns"
        )
    return P


def doubles(points: Iterable[Point]) -> Doubles:
    """Exact points as an array, if Matplotlib can scale them."""
    array = np.array([list(map(to_double, point)) for point in points])
    if not (np.abs(array) < 1e150).all():
        raise InputError("the coordinates are too large to draw; rescale them")
    return array


def window(points: Iterable[Point], margin: float = 0.12) -> Doubles:
    """The lower and the upper corner of a view of the points."""
    array = doubles(points)
    low, high = array.min(axis=0), array.max(axis=0)
    size = np.where(high > low, high - low, (high - low).max() or np.abs(high).max() or 1.0)
    if (size < 1e-150 + 1e-13 * np.abs(high)).any():
        raise InputError(
            "the points are too close together for doubles to draw; centre and rescale them"
        )
    return np.array([low - margin * size, high + margin * size])


def axes_for(P: PointSet, ax: Axes | None, title: str, view: Doubles) -> Any:
    """Labelled axes that show the view. Column names are never read as mathematics."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="constrained").add_subplot(projection="3d" if P.dim == 3 else None)
    if (P.dim == 3) != (ax.name == "3d"):
        raise InputError(
            'axes with projection="3d" go with points in three dimensions, and only with those'
        )
    for axis, name, limits in zip("xyz", P.columns or "xyz", view.T):
        getattr(ax, f"set_{axis}label")(inert(name), parse_math=False, usetex=False)
        getattr(ax, f"set_{axis}lim")(*limits)
    ax.set_title(title)
    return ax


def draw_points(ax: Any, P: PointSet) -> None:
    """A dot for each point, with an area that follows its repeats."""
    counts = Counter(P.points)
    sizes = np.array(list(counts.values())) * (30 if len(P) < 50 else 12)
    ax.scatter(
        *doubles(counts).T,
        s=sizes,
        color="black",
        edgecolors="white",
        linewidths=0.5,
        zorder=4,
        label="points",
    )


def draw_median(ax: Any, best: AnyMedian, view: Doubles) -> None:
    """A star at the median's point, over its segment, polygon or line in the plane."""
    point = doubles([best.point])[0]
    vertices = vertices_of(best)
    style = {"color": VERMILION, "linewidth": 3, "zorder": 3, "label": "median set"}
    if len(point) == 2 and isinstance(best, Median) and not best.bounded:
        ax.axline(
            point, point + unit_vector(best.directions[0]) * np.ptp(view, axis=0).max(), **style
        )
    elif len(point) == 2 and len(vertices) > 1:
        ax.fill(*ring(doubles(vertices)).T, alpha=0.6, **style)
    ax.scatter(
        *point[:, None],
        marker="*",
        s=260,
        color=VERMILION,
        edgecolors="white",
        zorder=5,
        label="median",
    )


def vertices_of(best: AnyMedian) -> tuple[Point, ...]:
    """The extreme points of a median set, or the one point that stands for it."""
    return best.vertices if isinstance(best, Median) and best.bounded else (best.point,)


def unit_vector(direction: Sequence[Any]) -> Doubles:
    """An exact direction, scaled so that its largest entry is ±1."""
    largest = ratio(max(map(abs, direction)))
    return doubles([tuple(x / largest for x in direction)]).ravel()


def ring(corners: Doubles) -> Doubles:
    """The corners of a convex polygon, in the plane or in space, in order around it."""
    centred = corners - corners.mean(axis=0)
    flat = centred @ np.linalg.svd(centred)[2][:2].T
    return corners[np.argsort(np.arctan2(flat[:, 1], flat[:, 0]))]


def finished(ax: Any) -> Axes:
    """The axes, with a legend below them, where it hides nothing."""
    drop = ScaledTranslation(0, -0.1 if ax.name == "3d" else -0.5, ax.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": ax.transAxes + drop}
    ax.legend(loc="upper center", ncols=4, fontsize="small", frameon=False, **place)
    result: Axes = ax
    return result
