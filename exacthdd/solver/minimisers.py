"""The minimisers of a weighted sum of |linear forms|: floats guess and fold, pivoting decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exacthdd.arithmetic.decimals import floor
from exacthdd.arithmetic.linear import dot
from exacthdd.arithmetic.scalars import Entry, Point, Vector, homogeneous, mean, sign
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.floats.folding import Box, Fold
from exacthdd.floats.sources import Source
from exacthdd.geometry.hyperplanes import Weights, signed_sum
from exacthdd.solver.guess import guessed
from exacthdd.solver.simplex import Optimum, minimised
from exacthdd.solver.slopes import BITS, Folded, Slopes


@dataclass(frozen=True)
class Effort:
    """What the solver had to do exactly. These counts may change between releases.

    >>> hdd.median([(0, 0), (4, 0), (0, 3)]).effort.exact_signs  # The filter proved every sign.
    0
    >>> hdd.median([(0, 0), (2, 0), (1, 3)]).effort.exact_signs > 0  # A slope is exactly 0.
    True
    """

    hyperplanes: int = 0
    """Hyperplanes that reached the exact stage."""
    pivots: int = 0
    exact_signs: int = 0
    """Slopes whose signs the filter could not prove."""
    exact_subsets: int = 0
    """Ill-conditioned subsets that were recomputed."""


class Solution(NamedTuple):
    """The extreme points, and the multipliers of the hyperplanes through their mean.

    A multiplier is ±1, or 0 for a hyperplane of the basis. All is in the forms' coordinates.
    """

    vertices: tuple[Point, ...]
    sides: dict[Vector, int]
    effort: Effort


def by_pivoting(weights: Weights, volume: bool, start: Point) -> Solution:
    """The minimisers for forms whose normals span, in exact arithmetic alone."""
    slopes = Slopes(weights, volume)
    optimum = minimised(slopes, start)
    assert optimum is not None  # Such a sum grows in every direction.
    return _solution(optimum, Effort(len(slopes.keys), optimum.pivots, slopes.exact_signs))


def by_folding(source: Source, start: Point | None, threads: int) -> Solution:
    """Solve exactly on a small box around the guess, and widen it until it holds the answer.

    With the folded terms replaced by their linear forms on the box, the depth is unchanged there
    and no larger elsewhere. So if that model's minimisers lie in the box, they are the medians.
    """
    frame = source.frame
    centre, outer, outer_fold = guessed(source, threads)
    guess = frame.from_doubles(centre)
    box = Box(centre, 2.0**-40 * (np.abs(centre) + frame.spread))
    optimum, kept, pivots, exact_signs = None, np.empty(0), 0, 0
    while True:
        if not outer.holds(centre.tolist(), box.radius):
            outer, outer_fold = box, source.fold(box, threads)
        fold = outer_fold.onto(box)
        if not np.array_equal(fold.names, kept) and (weights := source.exact(fold.names)):
            kept = fold.names
            slopes = Slopes(
                weights, source.weighting == "volume", _folded(source, fold, weights, guess)
            )
            optimum = minimised(slopes, guess if start is None else start)
            pivots += optimum.pivots if optimum else 0
            exact_signs += slopes.exact_signs
        unit = mpq(1, 1 << frame.exponent)
        if optimum and (
            not fold.error.any()
            or all(box.holds([mpq(x) * unit for x in v]) for v in optimum.vertices)
        ):
            effort = Effort(len(optimum.sides), pivots, exact_signs, source.hard_subsets)
            return _solution(optimum, effort)
        with np.errstate(over="ignore"):
            box = Box(centre, box.radius * 8)


def _folded(source: Source, fold: Fold, kept: Weights, centre: Point) -> Folded:
    """A fold's gradient in the units of the exact stage."""
    frame = source.frame
    unit = 1 << BITS + (frame.exponent * (frame.dim - 1) if source.weighting == "volume" else 0)
    return Folded(
        [int(floor(mpq(x) * unit)) for x in fold.gradient.tolist()],
        [int(floor(mpq(x) * unit)) + 2 for x in fold.error.tolist()],
        partial(_folded_slope, source if fold.error.any() else None, kept, homogeneous(centre)),
    )


def _folded_slope(
    source: Source | None, kept: Weights, centre: Vector, direction: Sequence[Entry]
) -> SqrtSum:
    if source is None:
        return SqrtSum()
    missed = {key: weight - kept.get(key, 0) for key, weight in source.weights.items()}
    sides = [sign(dot(key, centre)) for key in missed]
    if source.weighting == "volume":
        return SqrtSum(sum(s * w * dot(k, direction) for (k, w), s in zip(missed.items(), sides)))
    return signed_sum(missed, sides, direction)


def _solution(optimum: Optimum, effort: Effort) -> Solution:
    middle = homogeneous(mean(optimum.vertices))
    through = {key: side for key, side in optimum.sides.items() if not dot(key, middle)}
    return Solution(optimum.vertices, through, effort)
