"""Boxes, and the fold of the hyperplanes that miss one into a single gradient."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exacthdd.floats.bounds import INFLATE, Doubles, U


class Box(NamedTuple):
    """The closed box centre ± radius, in a frame's coordinates y."""

    centre: Doubles
    radius: Doubles

    @staticmethod
    def everything(dim: int) -> "Box":
        return Box(np.zeros(dim), np.full(dim, np.inf))

    def holds(self, point: Sequence[mpq], margin: Doubles | None = None) -> bool:
        """Whether point ± margin lies in the box, decided exactly."""
        margins = [0.0] * len(point) if margin is None else margin.tolist()
        return all(
            r == math.inf or (m < math.inf and abs(mpq(x) - mpq(c)) + mpq(m) <= mpq(r))
            for x, m, c, r in zip(point, margins, self.centre.tolist(), self.radius.tolist())
        )


class Fold(NamedTuple):
    """The rows that may meet a box, and the sum of the gradients of those that provably miss it.

    The true sum is within `error` of `gradient`. `names` tells the source which rows were kept.
    """

    rows: Doubles
    names: NDArray[Any]
    gradient: Doubles
    error: Doubles

    @staticmethod
    def of(rows: Doubles, names: NDArray[Any]) -> "Fold":
        """These rows, none of them folded."""
        nothing = np.zeros(len(rows) // 2 - 1)
        return Fold(rows, names, nothing, nothing)

    @staticmethod
    def joined(parts: Sequence["Fold"]) -> "Fold":
        """The fold of several sets of rows on one box."""
        return Fold(
            np.concatenate([part.rows for part in parts], axis=1),
            np.concatenate([part.names for part in parts], axis=1),
            *summed(np.array([p.gradient for p in parts]).T, np.array([p.error for p in parts]).T),
        )

    def onto(self, box: Box) -> "Fold":
        """Fold further, on a box inside the first. The test is step 5 of `subset_kernel`."""
        dim = len(self.gradient)
        slopes, alphas = self.rows[:dim], self.rows[dim + 1 : -1]
        with np.errstate(invalid="ignore", over="ignore"):
            values = combined(box.centre, slopes) + self.rows[dim]
            reach = combined(box.radius, np.abs(slopes)) + self.rows[-1]
            reach += combined(np.abs(box.centre) + box.radius, alphas)
            missed = np.abs(values) > reach * INFLATE
        terms = np.column_stack(
            [self.gradient, slopes.compress(missed, 1) * np.sign(values[missed])]
        )
        errors = np.column_stack([self.error, alphas.compress(missed, 1)])
        return Fold(
            self.rows.compress(~missed, 1), self.names.compress(~missed, 1), *summed(terms, errors)
        )


def summed(terms: Doubles, errors: Doubles) -> tuple[Doubles, Doubles]:
    """Sums along rows, with bounds. `fsum` is within one ulp on every platform."""
    total = np.array([math.fsum(row) for row in terms.tolist()])
    return total, (errors.sum(axis=1) + 2 * U * np.abs(total)) * INFLATE


def combined(factors: Doubles, rows: Doubles) -> Doubles:
    """factors @ rows, without waking the threads of the BLAS."""
    result: Doubles = np.einsum("...i,ij->...j", factors, rows)
    return result
