"""The one list of the depths, by name."""

import re

from exacthdd.errors import require_choice
from exacthdd.measures import l1, l2, mahalanobis, oja, peeling, tukey
from exacthdd.measures.flats import median as flats
from exacthdd.measures.hyperplane import measure as hyperplane
from exacthdd.measures.measure import Measure
from exacthdd.measures.simplicial import median as simplicial

MEASURES = {
    measure.name: measure
    for measure in (
        hyperplane.MEASURE,
        tukey.MEASURE,
        simplicial.MEASURE,
        oja.MEASURE,
        peeling.MEASURE,
        mahalanobis.MEASURE,
        l1.MEASURE,
        l2.MEASURE,
        flats.FERMAT_WEBER,
    )
}
NAMES = (*MEASURES, "line", "flat-2")


def measure_named(name: str) -> Measure:
    """The measure of this name. "flat-2" sums over 2-flats, and "line" is "flat-1"."""
    text = name.lower().replace("_", "-") if isinstance(name, str) else ""
    if match := re.fullmatch("line|flat-([0-9]{1,3})", text):
        return flats.measure_of(int(match[1] or 1))
    require_choice("the measure", text or name, NAMES)
    return MEASURES[text]
