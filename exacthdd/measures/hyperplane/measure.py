"""What Hyperplane Distance Depth declares about itself."""

from functools import partial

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
    if queries is not None or P.affine_dim == P.dim:  # The rows of a flat table all have depth 0.
        P.require_streamed()
    return weighted_batch(P, queries, rtol, crew, P.coincident)


MEASURE = Measure(
    "hdd",
    value,
    medians,
    batch=batch,
    batch_takes_irrationals=True,
    shortcut=depth_function,
    streamed=value,
    polygon=partial(sums.distances, medians),
)
