"""What a depth declares about itself. `registry` lists them all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from exacthdd.arithmetic.scalars import Entry, Point
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.medians import Median, NearMedian

Value: TypeAlias = Entry | SqrtSum
AnyMedian: TypeAlias = Median[Value] | NearMedian


@dataclass(frozen=True)
class Measure:
    """A depth's value at a checked point, its median, and whether high values are central."""

    name: str
    value: Callable[[Prepared, Point], Value]
    solver: Callable[..., AnyMedian] | None
    high_is_central: bool = False
    flats: int | None = None
    """For a sum of distances to k-flats, k. Its median is only a `NearMedian`."""

    def depth(self, P: Prepared, point: Point) -> SqrtSum:
        return SqrtSum(self.value(P, point))

    def median(self, P: Prepared) -> AnyMedian:
        if self.solver is None:
            raise InputError(f"{self.name} depth has no median in exacthdd")
        return self.solver(P)
