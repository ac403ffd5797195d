"""Pictures that single out rows: those outside the central regions, or where two depths differ."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exacthdd.errors import InputError, require_integer, require_iterable
from exacthdd.floats.bounds import Doubles
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.measures.batches import depths
from exacthdd.measures.measure import Measure
from exacthdd.measures.ranking import ranking
from exacthdd.measures.regions import central_region
from exacthdd.measures.registry import measure_named
from exacthdd.plot.bands import Scale, fill_polygon, fill_regions, grid, is_polygonal, sampled
from exacthdd.plot.canvas import (
    BLUE,
    VERMILION,
    Size,
    axes_for,
    blank_axes,
    doubles,
    drawable,
    finished,
    name_of,
    notes_on,
    window,
)
from exacthdd.plot.marks import (
    Labels,
    dot_area,
    draw_marks,
    draw_median,
    draw_names,
    draw_points,
    median_if_any,
    row_names,
    vertices_of,
)


def bagplot(
    points: Points,
    ax: Axes | None = None,
    *,
    fractions: Iterable[object] = (0.5, 0.9),
    measure: str = "hdd",
    labels: Labels = True,
    named: int = 8,
    size: Size = None,
) -> Axes:
    """The central regions that hold these shares of the rows, and the rows outside them all.

    The `named` most outlying of those get their labels.

    >>> ax = hdd.plot.bagplot([(0, 0), (2, 0), (2, 2), (0, 2), (9, 1)], fractions=[0.8])
    >>> [text.get_text() for text in ax.texts]
    ['4']
    """
    P, chosen = drawable(points, 2), measure_named(measure)
    names, named = row_names(P, labels), require_integer("named", named)
    regions = [central_region(P, f, chosen.name) for f in require_iterable("fractions", fractions)]
    if not regions:
        raise InputError("give at least one fraction")
    regions.sort(key=lambda region: region.fraction, reverse=True)
    best, places = median_if_any(P, chosen), doubles(P)
    levels = depths(P, [P[region.rows[-1]] for region in regions], measure=chosen.name).values
    outlines = [region.corners or () for region in regions if is_polygonal(P, chosen)]
    outermost = np.array(outlines[0], dtype=float) if outlines else _reach(P, chosen, levels[0])
    view = window([*P, *(vertices_of(best) if best else ()), *outermost], margin=0.14)
    ax = axes_for(P, ax, name_of(chosen), view, size)
    colours = np.array(colormaps["Blues"](np.linspace(0.48, 0.16, len(regions))[::-1]))
    note = "" if outlines else fill_regions(ax, P, chosen, view, Scale(levels.tolist(), colours))
    for outline, colour in zip(outlines, colours):
        fill_polygon(ax, outline, colour)
    for region, colour in zip(regions[::-1], colours[::-1]):
        label = f"central {100 * float(region.fraction):g}%: {_rows(len(region.rows))}"
        ax.fill([], [], facecolor=colour, edgecolor=BLUE, linewidth=0.35, label=label)
    inside, outside = regions[0].rows, list(regions[0].outside)
    draw_points(ax, P, inside)
    _draw_singled(ax, places, outside, f"outside: {_rows(len(outside))}")
    if best:
        draw_median(ax, best, view)
    draw_names(ax, places, {row: names[row] for row in outside[:named] if names})
    return finished(ax, notes_on(view, note))


def depth_depth(
    points: Points,
    ax: Axes | None = None,
    *,
    names: Sequence[str] = ("hdd", "mahalanobis"),
    labels: Labels = True,
    named: int = 5,
    size: Size = None,
) -> Axes:
    """Each row's depth under one measure against that under another, in any dimension.

    The `named` rows whose two ranks differ most get their labels. The title has Spearman's
    correlation of the two centre-outward orders.

    >>> hdd.plot.depth_depth([1, 2, 4, 8, 9], names=["hdd", "tukey"]).get_title()
    'Rank correlation 0.95'
    """
    P, chosen = as_point_set(points), list(map(measure_named, require_iterable("names", names)))
    if len(chosen) != 2:
        raise InputError(f"this picture compares two measures; got {len(chosen)}")
    rows, named = row_names(P, labels), require_integer("named", named)
    places = np.column_stack([depths(P, measure=measure.name).values for measure in chosen])
    first, second = (_midranks(P, measure) for measure in chosen)
    apart = np.abs(first - second)
    singled = [row for row in np.argsort(-apart, kind="stable")[:named].tolist() if apart[row]]
    ax = blank_axes(ax, size)
    others = np.delete(places, singled, axis=0)
    draw_marks(ax, others, "rows", s=dot_area(ax, len(P)), color=BLUE, lw=0)
    _draw_singled(ax, places, singled, "ranks differ most")
    for axis, measure in zip((ax.xaxis, ax.yaxis), chosen):
        axis.set_label_text(
            f"{name_of(measure)} ({'high' if measure.high_is_central else 'low'} is central)"
        )
        axis.set_major_locator(MaxNLocator(5, integer=measure.counts, steps=[1, 2, 5, 10]))
    if np.ptp(first) and np.ptp(second):
        ax.set_title(f"Rank correlation {np.corrcoef(first, second)[0, 1]:.2f}", fontsize="medium")
    ax.margins(0.08)
    ax.autoscale_view()
    draw_names(ax, places, {row: rows[row] for row in singled if rows})
    return finished(ax)


def _reach(P: PointSet, measure: Measure, level: float) -> Doubles:
    """Places that about fill a region, as far as it stays near the points."""
    places = grid(window(P, margin=0.5), 36)
    values = sampled(P, measure, places)
    is_inside = values >= level if measure.high_is_central else values <= level
    return places[is_inside & (P.affine_dim == 2)]


def _midranks(P: PointSet, measure: Measure) -> Doubles:
    """Exact ranks, where rows that tie share the mean of their places."""
    ranks = np.array(ranking(P, measure=measure.name).ranks)
    return np.asarray(ranks + (np.bincount(ranks)[ranks] - 1) / 2)


def _draw_singled(ax: Axes, places: Doubles, rows: list[int], label: str) -> None:
    if rows:
        area = max(1.2 * dot_area(ax, len(places)), 12)
        draw_marks(ax, places[rows], label, s=area, marker="D", fc="white", ec=VERMILION, lw=1)


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
