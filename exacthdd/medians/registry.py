"""The depth measures by name, for the commands, the claims and the fixtures."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, require_choice
from exacthdd.geometry.pointset import PointSet
from exacthdd.measures import counts, distance, sums
from exacthdd.medians import certified, others, smooth
from exacthdd.medians.results import Median


class Measure(NamedTuple):
    """A depth function, its median, and whether high values are central."""

    name: str
    function: Callable[[PointSet, Any], Any]
    solver: Callable[..., Median | smooth.NearMedian] | None
    high_is_central: bool = False
    flats: int | None = None
    """For a sum of distances to k-flats, k. Its median is only a `NearMedian`."""

    def depth(self, P: PointSet, query: Any) -> SqrtSum:
        return SqrtSum(self.function(P, query))

    def median(self, P: PointSet) -> Median | smooth.NearMedian:
        if self.solver is None:
            raise InputError(f"{self.name} depth has no median in exacthdd")
        return self.solver(P)


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("hdd", distance.depth, certified.median),
        Measure("tukey", counts.tukey_depth, others.tukey_median, True),
        Measure("simplicial", counts.simplicial_depth, None, True),
        Measure("oja", sums.oja_depth, certified.oja_median),
        Measure("peeling", counts.peeling_depth, others.peeling_median, True),
        Measure("mahalanobis", sums.mahalanobis_depth, others.mahalanobis_median, True),
        Measure("l1", sums.l1_depth, others.l1_median),
        Measure("l2", sums.l2_depth, others.l2_median),
        Measure("fermat-weber", sums.fermat_weber_depth, smooth.fermat_weber_median, flats=0),
    )
}
NAMES = (*MEASURES, "line", "flat-2")


def measure_named(name: str) -> Measure:
    """The measure of this name. "flat-2" sums over 2-flats, and "line" is "flat-1"."""
    text = name.lower().replace("_", "-") if isinstance(name, str) else ""
    if match := re.fullmatch("line|flat-([0-9]{1,3})", text):
        k = int(match[1] or 1)
        return Measure(
            f"flat-{k}", partial(sums.flat_depth, k=k), partial(smooth.flat_median, k=k), flats=k
        )
    require_choice("the measure", text or name, NAMES)
    return MEASURES[text]
