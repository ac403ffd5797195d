"""The marks for points, their names, lines and medians."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from exacthdd.arithmetic.linear import negated
from exacthdd.arithmetic.scalars import Point, Vector
from exacthdd.errors import InputError, LimitError, inert, require_iterable
from exacthdd.floats.bounds import Doubles
from exacthdd.geometry.pointset import PointSet, prepared
from exacthdd.geometry.polyhedra import Polyhedron
from exacthdd.measures.measure import AnyMedian, Measure
from exacthdd.measures.medians import Median
from exacthdd.measures.simplicial.median import SimplicialMedian
from exacthdd.plot.canvas import GREY, PALE_VERMILION, VERMILION, doubles, ring, unit_vector, walls

Labels: TypeAlias = bool | Iterable[object]

_CROWD = 30
"""Up to so many dots lie over the median's star, so that one at the median shows."""
_LONGEST_NAME = 30
_GAPS = (5.0, 13.0, 23.0, 34.0)
_COMPASS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


def row_names(P: PointSet, labels: Labels) -> dict[int, str]:
    """Each row's name: none, its number from 0, or the one given."""
    if isinstance(labels, bool) or labels is None:
        return {row: str(row) for row in range(len(P) if labels else 0)}
    names = list(map(str, require_iterable("labels", labels)))
    if len(names) != len(P):
        raise InputError(f"{len(names):,} labels for {len(P):,} rows")
    return dict(enumerate(names))


def dot_area(ax: Axes, count: int) -> float:
    """The area of one dot, in square points: less in a crowd or a small picture."""
    inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
    return float(np.clip(inches / 4.5, 0.5, 1) * np.clip(220 / count**0.5, 5, 30))


def draw_marks(ax: Axes, places: Doubles, label: str, **style: object) -> None:
    """The same mark at each place, in the plane or in space."""
    flat = {"depthshade": False} if ax.name == "3d" else {}
    scatter: Callable[..., object] = ax.scatter
    scatter(*places.T, **{"label": label, "zorder": 6} | flat | style)


def draw_points(ax: Axes, P: PointSet, rows: Iterable[int] | None = None) -> None:
    """A dot for each point, with an area that follows its repeats."""
    counts = Counter(P.points if rows is None else map(P.points.__getitem__, rows))
    areas = np.minimum(list(counts.values()), 20) * dot_area(ax, len(P))
    layer, rim = (4.5, 0.3) if len(P) > _CROWD else (6, 0.7)
    draw_marks(ax, doubles(counts), "points", s=areas, fc="black", ec="white", lw=rim, zorder=layer)


def draw_names(ax: Axes, places: Doubles, names: Mapping[int, str]) -> None:
    """Names beside some of the places. Each takes the nearest spot that hides the least."""
    gathered = defaultdict(list)
    for row, name in names.items():
        gathered[tuple(places[row])].append(inert(name))
    texts = {place: _shortened(", ".join(filter(None, group))) for place, group in gathered.items()}
    if ax.name == "3d":
        write: Callable[..., object] = ax.text
        for place, text in texts.items():
            write(*place, f"  {text}", fontsize="small", parse_math=False, usetex=False, zorder=7)
        return
    ax.apply_aspect()
    to_points, height = 72 / ax.figure.dpi, 0.833 * rcParams["font.size"]
    frame, dots = ax.bbox.get_points() * to_points, ax.transData.transform(places) * to_points
    dots, written = np.hstack([dots - 3, dots + 3]), np.empty((0, 4))
    gaps, ways = np.repeat(_GAPS, len(_COMPASS)), np.tile(_COMPASS, (len(_GAPS), 1))
    offsets = ways * (gaps / np.hypot(*ways.T))[:, None]
    for place, text in filter(lambda item: item[1], texts.items()):
        half, at = np.array([0.33 * len(text), 0.68]) * height, ax.transData.transform(place)
        centres = at * to_points + offsets + ways * half
        boxes = np.hstack([centres - half, centres + half])
        leaders = [np.tile(at * to_points + share * offsets, 2) for share in (0.3, 0.6, 0.9)]
        hidden = _overlaps(boxes, dots) + sum(3 * _overlaps(x, written) for x in [boxes, *leaders])
        is_out = ((boxes[:, :2] < frame[0]) | (boxes[:, 2:] > frame[1])).any(axis=1)
        best = np.argmin(hidden + 9 * is_out)
        written = np.vstack([written, boxes[best], *(part[best] for part in leaders)])
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "shrinkA": 0, "shrinkB": 2}
        ax.annotate(
            text,
            place,
            tuple(offsets[best]),
            textcoords="offset points",
            horizontalalignment=("center", "left", "right")[ways[best, 0]],
            verticalalignment=("center", "bottom", "top")[ways[best, 1]],
            arrowprops=leader if gaps[best] > gaps[0] else None,
            fontsize="small",
            parse_math=False,
            usetex=False,
            bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none"},
            zorder=5.5,
            in_layout=False,
        )


def draw_lines(
    ax: Axes, keys: Sequence[Vector], view: Doubles, colour: str, width: float, label: str
) -> None:
    """Lines of the plane, from edge to edge of the view."""
    box = Polyhedron.space(2).cut(walls(view))
    segments = [doubles(box.cut([key, negated(key)]).vertices()) for key in keys]
    ax.add_collection(LineCollection(segments, colors=colour, linewidths=width, label=label))


def median_if_any(P: PointSet, measure: Measure) -> AnyMedian | None:
    """The median, unless the measure has none for these points, or they are too many for it."""
    is_small = P.dim == 2 and len(P) > 2 and len(prepared(P).counts) <= _CROWD
    try:
        return measure.median(prepared(P)) if measure.solver or is_small else None
    except LimitError:
        return None


def draw_median(ax: Axes, best: AnyMedian, view: Doubles) -> None:
    """A star at the median's point, over its segment, polygon, line or pieces in the plane."""
    point, label = doubles([best.point])[0], "median set"
    if len(point) == 2 and isinstance(best, Median) and not best.bounded:
        further = point + unit_vector(best.directions[0]) * np.ptp(view, axis=0).max()
        ax.axline(tuple(point), tuple(further), color=VERMILION, lw=2.5, zorder=3, label=label)
    elif len(point) == 2 and len(vertices_of(best)) > 1:
        for piece in best.pieces if isinstance(best, SimplicialMedian) else [vertices_of(best)]:
            corners = ring(doubles(piece)).T
            if len(piece) > 2:
                ax.fill(*corners, fc=PALE_VERMILION, ec=VERMILION, zorder=3, label=label)
            else:
                style = "-" if len(piece) == 2 else "o"
                ax.plot(*corners, style, color=VERMILION, lw=2.5, ms=9, zorder=3, label=label)
            label = "_median set"
    draw_star(ax, point)


def draw_star(ax: Axes, place: Doubles) -> None:
    """The median's mark."""
    style = {"marker": "*", "fc": VERMILION, "ec": "white", "lw": 0.6, "zorder": 5}
    draw_marks(ax, place[None], "median", s=9 * dot_area(ax, 1), **style)


def vertices_of(best: AnyMedian) -> tuple[Point, ...]:
    """The extreme points of a median set, or the one point that stands for it."""
    return best.vertices if isinstance(best, Median) and best.bounded else (best.point,)


def _overlaps(boxes: Doubles, others: Doubles) -> Doubles:
    """How many of the others each box meets. A box is its lower corner, then its upper."""
    meets = (boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])
    return np.asarray(meets.all(axis=2).sum(axis=1))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 3]}..."
