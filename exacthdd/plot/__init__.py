"""Pictures of depths, medians and regions. They need the `plot` extra.

Each function draws on the given Matplotlib axes, or on a new figure of `size` inches, and returns
the axes. `labels=True` writes each row's number beside its point; a list gives the rows' names.
"""

from importlib.util import find_spec

from exacthdd.errors import MissingExtraError

if find_spec("matplotlib") is None:
    raise MissingExtraError.of("plotting", "plot")

from exacthdd.plot.fields import contours, graph, measures
from exacthdd.plot.outliers import bagplot, depth_depth
from exacthdd.plot.paths import path
from exacthdd.plot.saving import save
from exacthdd.plot.shapes import approximation, arrangement, hull, space

__all__ = [
    "approximation",
    "arrangement",
    "bagplot",
    "contours",
    "depth_depth",
    "graph",
    "hull",
    "measures",
    "path",
    "save",
    "space",
]
