"""A median set."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exacthdd.arithmetic import printing
from exacthdd.arithmetic.rationals import Point, point_text
from exacthdd.medians.solver import Effort


@dataclass(frozen=True, kw_only=True)
class Median:
    """The whole set of deepest points: a point, a segment, a polytope or a flat.

    A bounded set is the hull of `vertices`, and `point` is their mean. A flat has no vertices: it
    is `point`, the mean of the data, plus the span of `directions`.

    >>> m = hdd.median([(0, 0), (2, 0), (1, 3)])
    >>> m, m.unique, m.depth
    (Median((1, 0), in the segment from (0, 0) to (2, 0)), False, SqrtSum(3*sqrt(10)/5))
    """

    point: Point
    vertices: tuple[Point, ...]
    directions: tuple[Point, ...] = ()
    effort: Effort = field(default=Effort(), compare=False)
    _depth: Callable[[Point], Any] = field(compare=False)
    _certify: Callable[[], dict[str, Any]] | None = field(default=None, compare=False)

    @property
    def unique(self) -> bool:
        """Whether `point` is the only median."""
        return len(self.vertices) == 1

    @property
    def bounded(self) -> bool:
        """Whether the set is a polytope."""
        return not self.directions

    @cached_property
    def depth(self) -> Any:
        """The exact depth of every point of the set, computed on first use."""
        return self._depth(self.point)

    @cached_property
    def certificate(self) -> dict[str, Any] | None:
        """JSON data that proves `point` a median; None for measures that have no certificates."""
        return None if self._certify is None else self._certify()

    def _shape(self) -> str:
        if self.unique:
            return "unique"
        if self.directions:
            return f"in the flat along {', '.join(map(point_text, self.directions))}"
        if len(self.vertices) == 2:
            return f"in the segment from {' to '.join(map(point_text, self.vertices))}"
        return f"in a polytope with {len(self.vertices)} vertices"

    def __repr__(self) -> str:
        return f"Median({point_text(self.point)}, {self._shape()})"

    def _repr_latex_(self) -> str:
        coordinates = r",\ ".join(printing.latex([(x, 1)]) for x in self.point)
        return rf"median $\left({coordinates}\right)$, {self._shape()}"
