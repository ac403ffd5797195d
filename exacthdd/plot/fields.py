"""Pictures of a depth as a function: contours in the plane, and the graph on a line."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from exacthdd.arithmetic.scalars import to_double
from exacthdd.errors import InputError
from exacthdd.floats.bounds import Doubles
from exacthdd.floats.evaluation import evaluated
from exacthdd.floats.sources import source_of
from exacthdd.geometry.pointset import Points, PointSet, prepared
from exacthdd.measures.batches import depths
from exacthdd.measures.measure import Measure
from exacthdd.measures.registry import measure_named
from exacthdd.plot.canvas import (
    BLUE,
    VERMILION,
    axes_for,
    doubles,
    draw_median,
    draw_points,
    drawable,
    finished,
    vertices_of,
    window,
)
from exacthdd.progress import tracked
from exacthdd.scheduling import thread_count

COMPARED = ("hdd", "oja", "tukey", "mahalanobis")


def contours(points: Points, ax: Axes | None = None, *, measure: str = "hdd") -> Axes:
    """Points in the plane, contours of their depth, and the median set. Darker is more central.

    >>> hdd.plot.contours([(0, 0), (2, 0), (1, 3)]).get_title()
    'Hyperplane distance depth'
    """
    ax = _contours(drawable(points, 2), ax, measure_named(measure), labelled=True)
    return finished(ax)


def measures(
    points: Points, axes: Sequence[Axes] | None = None, *, names: Sequence[str] = COMPARED
) -> list[Axes]:
    """The contours of several depths side by side, one on each of the axes.

    >>> [ax.get_title() for ax in hdd.plot.measures([(0, 0), (2, 0), (1, 3)], names=["l1", "oja"])]
    ['L1 depth', 'Oja depth']
    """
    P, chosen = drawable(points, 2), list(map(measure_named, names))
    if axes is None:
        import matplotlib.pyplot as plt

        axes = side_by_side(plt.figure(layout="constrained"), len(chosen))
    if len(axes) != len(chosen) or not chosen:
        raise InputError(f"{len(chosen)} measures need as many axes; got {len(axes)}")
    drawn = [_contours(P, ax, measure, labelled=False) for ax, measure in zip(axes, chosen)]
    finished(drawn[0])
    return drawn


def side_by_side(figure: Figure, count: int) -> list[Axes]:
    """Size the figure for rows of up to four axes, and add them."""
    columns = max(min(count, 4), 1)
    rows = max(-(-count // columns), 1)
    figure.set_size_inches(3.6 * columns, 3.6 * rows)
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def graph(points: Points, ax: Axes | None = None, *, measure: str = "hdd") -> Axes:
    """The graph of the depth of points on a line, and the median set.

    >>> hdd.plot.graph([1, 2, 7, 9]).get_ylabel()
    'depth'
    """
    P, chosen = drawable(points, 1), measure_named(measure)
    best = chosen.median(prepared(P)) if chosen.solver else None
    view, data = window(P), doubles(P)
    grid = np.unique(np.concatenate([np.linspace(view[0], view[1], 400), data]))[:, None]
    canvas = axes_for(P, ax, _title(chosen), view)
    canvas.plot(grid, _values(P, chosen, grid), color=BLUE)
    canvas.plot(
        data, _values(P, chosen, data), "o", color="black", markersize=4, zorder=4, label="points"
    )
    if best:
        ends, level = doubles(vertices_of(best)), float(best.depth)
        if len(ends) > 1:
            canvas.plot(ends, [level] * 2, color=VERMILION, linewidth=4, label="median set")
        canvas.plot(
            doubles([best.point]),
            [level],
            "*",
            color=VERMILION,
            markersize=16,
            markeredgecolor="white",
            zorder=5,
            label="median",
        )
    canvas.set_ylabel("depth")
    return finished(canvas)


def _contours(P: PointSet, ax: Axes | None, measure: Measure, labelled: bool) -> Any:
    best = measure.median(prepared(P)) if measure.solver else None
    view = window([*P, best.point] if best else P)
    side = 160 if measure.name in ("hdd", "oja") else max(min(math.isqrt(10**6 // len(P)), 160), 40)
    xs, ys = np.meshgrid(*np.linspace(view[0], view[1], side).T)
    values = _values(P, measure, np.column_stack([xs.ravel(), ys.ravel()])).reshape(xs.shape)
    # Levels by area, crowded toward the centre, show the shape whatever the depth's scale.
    shares = np.linspace(0, 1, 11) ** 2
    levels = np.unique(
        np.quantile(values, 1 - shares if measure.high_is_central else shares, method="nearest")
    )
    if (values == values.round()).all():  # A count: its contours lie between the integers.
        levels = np.append(levels - 0.5, levels[-1] + 0.5)
    canvas = axes_for(P, ax, _title(measure), view)
    if len(levels) > 1:
        tones = np.linspace(0.7, 0.0, len(levels) - 1)[:: -1 if measure.high_is_central else 1]
        colours = ListedColormap(colormaps["Blues"](tones))
        filled = canvas.contourf(
            xs, ys, values, levels, cmap=colours, norm=BoundaryNorm(levels, colours.N)
        )
        canvas.contour(xs, ys, values, levels, colors=BLUE, linewidths=0.4)
        if labelled:
            canvas.figure.colorbar(
                filled,
                ax=canvas,
                label="depth",
                format="{x:,.0f}" if 1000 < levels[0] < 1e7 else "{x:.4g}",
                ticks=levels,
            )
    draw_points(canvas, P)
    if best:
        draw_median(canvas, best, view)
    return canvas


def _values(P: PointSet, measure: Measure, grid: Doubles) -> Doubles:
    if measure.name == "hdd":
        return depths(P, grid, rtol=1e-4).values
    if measure.name == "oja" and P.affine_dim == 2:
        source = source_of(prepared(P), "volume")
        frame = source.frame
        areas = evaluated(source, *frame.converted(grid), 1e-4, thread_count(None))[0]
        return areas * (to_double(frame.unit**2) / 2)
    return np.array(
        [
            float(measure.depth(prepared(P), prepared(P).query(query)))
            for query in tracked(grid, len(grid), measure.name)
        ]
    )


def _title(measure: Measure) -> str:
    return "Hyperplane distance depth" if measure.name == "hdd" else f"{measure.name.title()} depth"
