"""What Hyperplane Distance Depth declares about itself."""

from functools import partial

from exacthdd.arithmetic.scalars import Point
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import LimitError
from exacthdd.geometry.hyperplanes import Weighting
from exacthdd.geometry.prepared import Prepared
from exacthdd.geometry.queries import Queries
from exacthdd.measures.bounded import Bounds
from exacthdd.measures.hyperplane.batch import float_depths
from exacthdd.measures.hyperplane.depth import depth_function, value
from exacthdd.measures.hyperplane.median import medians
from exacthdd.measures.measure import Measure
from exacthdd.measures.polygons import sums
from exacthdd.workers import Crew


def weighted_batch(
    P: Prepared, queries: Queries | None, rtol: float, crew: Crew, weighting: Weighting
) -> Bounds:
    """Bounds on the sum over the hyperplanes, weighted in this way."""
    rows = (
        None if queries is None else list(queries) if queries.doubles is None else queries.doubles
    )
    return Bounds(*float_depths(P, rows, rtol, crew, weighting))


def batch(P: Prepared, queries: Queries | None, rtol: float, crew: Crew) -> Bounds:
    _require_few_subsets(P)
    return weighted_batch(P, queries, rtol, crew, P.coincident)


def _streamed(P: Prepared, point: Point, crew: Crew | None) -> SqrtSum:
    _require_few_subsets(P)
    return value(P, point, crew)


def _require_few_subsets(P: Prepared) -> None:
    try:
        P.require_streamed()
    except LimitError as error:
        raise LimitError(
            f"{error}. For estimates from a sample of the subsets, which are not proved, use "
            "estimate_depths(), or exacthdd depth --samples N"
        ) from None


MEASURE = Measure(
    "hdd",
    value,
    medians,
    batch=batch,
    shortcut=depth_function,
    streamed=_streamed,
    polygon=partial(sums.distances, medians),
)
