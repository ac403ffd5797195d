"""Many queries in, and their depths out as doubles with proved bounds."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from gmpy2 import mpq

from exacthdd.arithmetic.scalars import Point, to_double, to_double_above
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, LimitError, quoted
from exacthdd.floats.bounds import Doubles, U
from exacthdd.geometry.prepared import Prepared
from exacthdd.geometry.rows import double_rows, exact_rows, raw_rows


class Queries:
    """Checked query points. Rows of plain doubles stay an array until one is needed exactly."""

    def __init__(
        self, P: Prepared, points: Sequence[Point], doubles: Doubles | None = None
    ) -> None:
        self._prepared, self._points, self.doubles = P, points, doubles

    @staticmethod
    def of(P: Prepared, table: object) -> "Queries":
        """A user's queries, under the policies of P."""
        if (doubles := double_rows(table, P.dim)) is not None:
            return Queries(P, (), doubles)
        rows = raw_rows(table, "the queries")
        return Queries(P, exact_rows(rows, P.dim, P.floats, P.limits, "query row"))

    def __len__(self) -> int:
        return len(self._points if self.doubles is None else self.doubles)

    def exact(self, row: int) -> Point:
        return (
            self._points[row] if self.doubles is None else self._prepared.query(self.doubles[row])
        )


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


def require_rtol(rtol: object) -> float:
    """A relative tolerance that doubles can meet."""
    if not isinstance(rtol, numbers.Real) or not 2 * U <= cast(float, rtol) <= 1:
        raise InputError(f"rtol must be a number between 2**-52 and 1; got {quoted(rtol)}")
    return float(rtol)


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
