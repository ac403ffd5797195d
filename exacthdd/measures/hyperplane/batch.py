"""The depth in doubles within a tolerance: floats first, then exact arithmetic where they fail."""

import random
from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import mpq

from exacthdd.arithmetic.scalars import Point, point_text, to_double
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import CertificateError
from exacthdd.floats.bounds import INFLATE, TINY, Doubles, U
from exacthdd.floats.evaluation import evaluated
from exacthdd.floats.frame import Frame, split_scale
from exacthdd.floats.sources import Source, source_of
from exacthdd.geometry.prepared import Prepared
from exacthdd.measures.bounded import Depths, Queries, as_double
from exacthdd.measures.hyperplane.depth import depth_function
from exacthdd.progress import tracked


def bounded_depths(
    P: Prepared, queries: Queries | None, rtol: float, checks: int, threads: int, seed: int
) -> Depths:
    """The depth at the queries, or at the points' own rows. `checks` of them are recomputed."""
    own = queries is None
    queries = Queries(P, P.points) if queries is None else queries
    count, query, floats = len(queries), queries.exact, queries.doubles
    source = source_for(P, rtol)
    if checks:
        P.require_exact(P.subset_count)
    if not count:
        return Depths(np.empty(0), np.empty(0))
    frame = source.frame
    if own:
        values, errors = _in_user_units(frame, *at_own_rows(source, rtol, threads))
    else:
        near = (
            frame.rounded(list(map(query, range(count))))
            if floats is None
            else frame.converted(floats)
        )
        values, errors = _in_user_units(frame, *evaluated(source, *near, rtol, threads))
    hard = source.hard_subsets
    left = _unsettled(values, errors, rtol)
    if left and floats is not None:  # Perhaps only the quick conversion was too coarse.
        near = frame.rounded([query(row) for row in left])
        values[left], errors[left] = _in_user_units(frame, *evaluated(source, *near, rtol, threads))
        left = _unsettled(values, errors, rtol)
    if left or checks:
        exact_depth = depth_function(P)
        for row in tracked(left, len(left), "exact depths"):
            values[row], errors[row] = as_double(*exact_depth(query(row)).enclosure(), rtol, row)
        chosen = random.Random(seed).sample(range(count), min(checks, count))
        _cross_check(exact_depth, [(query(i), values[i], errors[i]) for i in chosen])
    return Depths(values, errors, exact_queries=len(left), exact_subsets=hard)


def source_for(P: Prepared, rtol: float) -> Source:
    """The rows of P, each good enough for this tolerance."""
    P.require_hyperplanes()
    P.require_streamed()
    return source_of(P, P.coincident, hardness=max(rtol / 8, 2.0**-44))


def at_own_rows(source: Source, rtol: float, threads: int) -> tuple[Doubles, Doubles]:
    """Values and bounds at each row of the point set, in frame units."""
    frame = source.frame
    high, low = frame.doubles
    values, errors = evaluated(source, high, np.abs(low) * INFLATE + TINY, rtol, threads)
    place = {point: i for i, point in enumerate(frame.originals)}
    rows = [place[point] for point in source.points.integers]
    return values[rows], errors[rows]


def _in_user_units(frame: Frame, values: Doubles, errors: Doubles) -> tuple[Doubles, Doubles]:
    # The mantissa and the product round once each. The power of two can underflow in both results.
    mantissa, power = split_scale(frame.unit)
    factor = to_double(mantissa)
    with np.errstate(over="ignore", under="ignore"):
        errors = (errors + 2 * U * np.abs(values)) * (factor * INFLATE)
        return np.ldexp(values * factor, power), np.ldexp(errors, power) + 2.0**-1073


def _unsettled(values: Doubles, errors: Doubles, rtol: float) -> list[int]:
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        allowed = np.nextafter(rtol * values, 0)  # No more than the exact product.
        rows: list[int] = np.flatnonzero(~((errors < allowed) & (values < np.inf))).tolist()
    return rows


def _cross_check(
    exact_depth: Callable[[Point], SqrtSum], claims: Sequence[tuple[Point, float, float]]
) -> None:
    for point, value, error in tracked(claims, len(claims), "cross-check"):
        exact = exact_depth(point)
        if not mpq(value) - mpq(error) <= exact <= mpq(value) + mpq(error):
            raise CertificateError(
                f"the float depth {value} ± {error} at {point_text(point)} misses the exact depth "
                f"{exact:.20g}. This is a fault in exacthdd or in the machine's arithmetic"
            )
