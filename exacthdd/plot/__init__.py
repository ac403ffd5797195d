"""Pictures of depths and medians. They need the `plot` extra.

Each function draws on the given Matplotlib axes, or on new ones, and returns them.
"""

from importlib.util import find_spec

from exacthdd.errors import MissingExtraError

if find_spec("matplotlib") is None:
    raise MissingExtraError.of("plotting", "plot")

from exacthdd.plot.fields import contours, graph, measures
from exacthdd.plot.shapes import approximation, arrangement, hull, space

__all__ = ["approximation", "arrangement", "contours", "graph", "hull", "measures", "space"]
