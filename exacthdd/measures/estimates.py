"""The depth in doubles within a tolerance: floats first, then exact arithmetic where they fail."""

import math
import numbers
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from exacthdd.arithmetic.rationals import Point, point_text, to_double, to_double_above
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import CertificateError, InputError, LimitError, quoted, require_integer
from exacthdd.floats.bounds import INFLATE, TINY, Doubles, U
from exacthdd.floats.evaluation import evaluated
from exacthdd.floats.frame import Frame, split_scale
from exacthdd.floats.sources import Source, source_of
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.geometry.rows import double_rows, exact_rows, raw_rows
from exacthdd.measures.distance import depth_function
from exacthdd.progress import tracked
from exacthdd.scheduling import thread_count


@dataclass(frozen=True, eq=False)
class Depths:
    """Depths as doubles, with |value − exact| ≤ error ≤ rtol·value for each.

    `exact_queries` counts the queries that floats could not settle, and `exact_subsets` the
    ill-conditioned subsets that were recomputed.

    >>> e = hdd.depths([(0, 0), (4, 0), (0, 3)], [(1, 1)])
    >>> bool(abs(e.values[0] - 3) <= e.errors[0] < 1e-13), e.exact_queries
    (True, 0)
    """

    values: Doubles
    errors: Doubles
    exact_queries: int = field(default=0, kw_only=True)
    exact_subsets: int = field(default=0, kw_only=True)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        values = np.array2string(self.values, threshold=8, separator=", ")
        return f"Depths({values}, errors ≤ {self.errors.max(initial=0.0):.1e})"


def depths(
    points: Points,
    queries: Any = None,
    rtol: float = 1e-9,
    cross_check: int = 0,
    *,
    threads: int | None = None,
    seed: int = 0,
) -> Depths:
    """The depth at many queries, or at the points' own rows, in doubles with proved error bounds.

    The bounds hold for the exact input. `cross_check=k` recomputes k queries, chosen by `seed`, in
    exact arithmetic. The result does not depend on `threads`, which defaults to all cores.

    >>> hdd.depths([(0, 0), (4, 0), (0, 3)], cross_check=3).values.round(9)
    array([2.4, 4. , 3. ])
    """
    P, rtol, threads = as_point_set(points), require_rtol(rtol), thread_count(threads)
    checks = require_integer("cross_check", cross_check)
    seed = require_integer("seed", seed, None)
    floats = None if queries is None else double_rows(queries, P.dim)
    exact = P.points if queries is None else exact_queries(P, queries) if floats is None else ()
    count = len(exact if floats is None else floats)

    def query(row: int) -> Point:
        return exact[row] if floats is None else P._query(floats[row])

    source = prepared(P, rtol)
    if checks:
        P._require_exact(P._subset_count)
    if not count:
        return Depths(np.empty(0), np.empty(0))
    frame = source.frame
    if queries is None:
        values, errors = _in_user_units(frame, *at_own_rows(source, rtol, threads))
    else:
        near = frame.rounded(list(exact)) if floats is None else frame.converted(floats)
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


def require_rtol(rtol: Any) -> float:
    """A relative tolerance that doubles can meet."""
    if not isinstance(rtol, numbers.Real) or not 2 * U <= cast(float, rtol) <= 1:
        raise InputError(f"rtol must be a number between 2**-52 and 1; got {quoted(rtol)}")
    return float(rtol)


def exact_queries(P: PointSet, queries: Any) -> tuple[Point, ...]:
    """The rows of `queries` under the policies of P."""
    return exact_rows(raw_rows(queries, "the queries"), P.dim, P.floats, P.limits, "query row")


def prepared(P: PointSet, rtol: float) -> Source:
    """The rows of P, each good enough for this tolerance."""
    P._require_hyperplanes()
    P._require_streamed()
    return source_of(Frame(P), P.coincident, hardness=max(rtol / 8, 2.0**-44))


def at_own_rows(source: Source, rtol: float, threads: int) -> tuple[Doubles, Doubles]:
    """Values and bounds at each row of the point set, in frame units."""
    frame = source.frame
    high, low = frame.doubles
    values, errors = evaluated(source, high, np.abs(low) * INFLATE + TINY, rtol, threads)
    place = {point: i for i, point in enumerate(frame.originals)}
    rows = [place[point] for point in frame.source._integers]
    return values[rows], errors[rows]


def as_double(low: mpq, high: mpq, rtol: float, row: int) -> tuple[float, float]:
    """A double and its error bound for a tight enclosure, or an error if there is none."""
    value = to_double((low + high) / 2)
    if value < math.inf:
        error = to_double_above(max(high - mpq(value), mpq(value) - low))
        if mpq(error) <= mpq(rtol) * mpq(value):
            return value, error
    raise LimitError(
        f"the depth of query row {row} (counting from 0) is about {SqrtSum(high):.3e}, which a "
        "double cannot hold within rtol. Use depth(), or --exact on the command line"
    )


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
