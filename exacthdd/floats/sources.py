"""Where rows come from: a stored table for few hyperplanes, a compiled stream for many."""

import math
import threading
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import combinations
from typing import Any, cast

import numpy as np
from gmpy2 import isqrt
from numpy.typing import NDArray

from exacthdd.arithmetic.linear import dot
from exacthdd.arithmetic.scalars import Integers
from exacthdd.floats.bounds import TINY, Doubles, Indices, U
from exacthdd.floats.folding import Box, Fold, summed
from exacthdd.floats.frame import Frame
from exacthdd.geometry.hyperplanes import Weighting, Weights, tally
from exacthdd.geometry.prepared import Prepared
from exacthdd.scheduling import on_threads

TABLE_SUBSETS = 10_000
"""Up to here, exact hyperplanes cost less than loading Numba."""
_STREAMED_DIM = 8
"""The kernel keeps 2**d minors, and its bound is derived up to this dimension."""


class Source(ABC):
    """The rows of a depth function in a frame."""

    size: int

    def __init__(self, P: Prepared, weighting: Weighting) -> None:
        self.points, self.frame, self.weighting = P, Frame(P), weighting
        self.hard_subsets = 0
        self._strict = weighting != "volume" and P.degenerate == "raise"

    @cached_property
    def weights(self) -> Weights:
        """All the hyperplanes, exactly."""
        frame = self.frame
        self.points.require_exact(self.points.subset_count)
        if self._strict:
            self.points.require_independent()
        return tally(frame.points, frame.counts, self.weighting)

    @abstractmethod
    def part(
        self, start: int, stop: int, box: Box | None, sampled: bool = False
    ) -> tuple[Fold, int]:
        """The fold of a range of rows, or of a random sample, and how many were recomputed.

        Without a box all rows are kept, and last only until this thread's next call.
        """

    @abstractmethod
    def exact(self, names: NDArray[Any]) -> Weights:
        """The hyperplanes of some rows, exactly."""

    def fold(self, box: Box, threads: int) -> Fold:
        """The fold of all the rows."""
        return Fold.joined(list(self.parts(box, threads)))

    def parts(self, box: Box, threads: int, sample: int | None = None) -> Iterator[Fold]:
        """The folds of the ranges of all the rows, or of a seeded sample of them."""
        size = sample or self.size
        step = min(max(size // 16, 2**15), 2**19)
        for fold, hard in on_threads(
            lambda start: self.part(start, min(start + step, size), box, sample is not None),
            range(0, size, step),
            threads,
            "hyperplanes",
        ):
            self.count_hard(hard)
            yield fold

    def count_hard(self, subsets: int) -> None:
        """Record subsets that were recomputed exactly, and stop when there are too many."""
        self.hard_subsets += subsets
        self.points.limits.require(
            "exact_subsets",
            self.hard_subsets,
            "at least {} subsets are too ill-conditioned for doubles",
        )

    def rounded(self, weights: Weights) -> Doubles:
        """The rows of exact hyperplanes.

        Each entry is one correctly rounded quotient, by a root that is good to 2**-64: 2U in all.
        Evaluation adds (d + 1)·U, and (R1) asks for 2U, so α = (d + 5)·U·|A| + TINY; β likewise.
        """
        dim, exponent = self.frame.dim, self.frame.exponent
        entries = []
        for key, weight in cast(dict[Integers, int], weights).items():
            if self.weighting == "volume":
                below = 1 << exponent * (dim - 1)
            else:
                below, weight = int(isqrt(dot(key[:-1], key) << 128)), weight << 64
            entries += [weight * x / below for x in key[:-1]]
            entries.append(weight * key[-1] / (below << exponent))
        values = np.ascontiguousarray(np.array(entries).reshape(-1, dim + 1).T)
        return np.concatenate([values, (dim + 5) * U * np.abs(values) + TINY])


class Table(Source):
    """Rows rounded from the exact hyperplanes, and named by position."""

    def __init__(self, P: Prepared, weighting: Weighting) -> None:
        super().__init__(P, weighting)
        self._items = list(self.weights.items())
        self._rows = self.rounded(self.weights)
        self.size = len(self._items)

    def part(
        self, start: int, stop: int, box: Box | None, sampled: bool = False
    ) -> tuple[Fold, int]:
        names = np.arange(start, stop)
        if sampled:
            names = names * 2654435761 % self.size
        fold = Fold.of(self._rows.take(names, axis=1), names[None])
        return fold if box is None else fold.onto(box), 0

    def exact(self, names: NDArray[Any]) -> Weights:
        return dict(self._items[i] for i in names[0].tolist())


class Stream(Source):
    """Rows made in blocks by the compiled kernel, and named by their subsets.

    A subset whose normal has a relative error bound above `hardness` is recomputed exactly.
    """

    def __init__(self, P: Prepared, weighting: Weighting, hardness: float) -> None:
        super().__init__(P, weighting)
        self.size, frame = P.subset_count, self.frame
        order = frame.dim - 1
        self._slack = (
            0.0 if frame.has_exact_cofactors else (4 * order + order * frame.dim / 2 + 1) * U
        )
        self._hardness = min(hardness, 2.0**-20)
        self._counts = np.array(frame.counts, dtype=np.float64)
        self._doubles = frame.doubles
        self._local = threading.local()

    def part(
        self, start: int, stop: int, box: Box | None, sampled: bool = False
    ) -> tuple[Fold, int]:
        from exacthdd.floats.subset_kernel import LANES, stream

        frame, dim = self.frame, self.frame.dim
        first = _unranked(0 if sampled else start, len(frame.points), dim)
        rows, members = self._buffers(stop - start)
        sums = np.zeros((3 * dim, LANES))
        kept, dependent, hard = stream(
            *self._doubles,
            self._counts,
            *_expansion(dim),
            first,
            start + stop if sampled else 0,
            self._slack,
            self._hardness,
            self.weighting == "volume",
            *(box or Box.everything(dim)),
            rows,
            members,
            sums,
        )
        if dependent and self._strict:
            self.points.require_independent()
        rows, members = rows[:, :kept], members[:, :kept]
        if hard:
            columns = np.flatnonzero(rows[-1] == np.inf).tolist()
            failed = [i for i in columns if sampled or not self._mend(rows, members, i)]
            rows, members = np.delete(rows, failed, axis=1), np.delete(members, failed, axis=1)
        elif box is not None:
            rows, members = rows.copy(), members.copy()
        if box is None:
            return Fold.of(rows, members), hard
        gradient, error = summed(np.hstack([sums[:dim], sums[dim : 2 * dim]]), sums[2 * dim :])
        return Fold(rows, members, gradient, error), 0 if sampled else hard

    def _buffers(self, count: int) -> tuple[Doubles, NDArray[np.uint32]]:
        """This thread's space for rows. Fresh pages would cost more than filling them."""
        dim, local = self.frame.dim, self._local
        if getattr(local, "count", 0) < count:
            local.count, local.rows = count, np.empty((2 * dim + 2) * count)
            local.members = np.empty(dim * count, np.uint32)
        rows, members = local.rows[: (2 * dim + 2) * count], local.members[: dim * count]
        return rows.reshape(-1, count), members.reshape(-1, count)

    def _mend(self, rows: Doubles, members: NDArray[Any], column: int) -> bool:
        """Replace a hard row by a rounded exact one. False if its subset is dependent."""
        weights = self.exact(members[:, column : column + 1])
        if weights:
            rows[:, column] = self.rounded(weights)[:, 0]
        elif self._strict:
            self.points.require_independent([[self.frame.originals[i] for i in members[:, column]]])
        return bool(weights)

    def exact(self, names: NDArray[Any]) -> Weights:
        self.points.require_exact(names.shape[1])
        return tally(self.frame.points, self.frame.counts, self.weighting, names.T.tolist())


def source_of(P: Prepared, weighting: Weighting, hardness: float = 2.0**-30) -> Source:
    """The better source. Only a table can tell whether two subsets give one hyperplane."""
    if P.subset_count <= TABLE_SUBSETS or weighting == "distinct" or P.dim > _STREAMED_DIM:
        return Table(P, weighting)
    return Stream(P, weighting, hardness)


def _unranked(rank: int, points: int, size: int) -> Indices:
    """The subset at this place in lexicographic order."""
    after = math.comb(points, size) - 1 - rank
    subset = []
    for left in range(size, 0, -1):
        mirrored = bisect_right(range(points), after, key=lambda m, k=left: math.comb(m, k)) - 1  # type: ignore[misc]
        after -= math.comb(mirrored, left)
        subset.append(points - 1 - mirrored)
    return np.array(subset, dtype=np.intp)


@cache
def _expansion(dim: int) -> tuple[Indices, Indices]:
    """Laplace expansion as steps (slot, entry, smaller minor, sign, keep), and the normal's slots.

    The minor on k columns uses the first k differences, and is expanded along the last of them.
    """
    slots: dict[tuple[int, ...], int] = {(): 0} | {(j,): 1 + j for j in range(dim)}
    free = 1 + dim * (dim - 1)
    steps = []
    for order in range(2, dim):
        for columns in combinations(range(dim), order):
            slots[columns], free = free, free + 1
            for place, j in enumerate(columns):
                smaller = slots[columns[:place] + columns[place + 1 :]]
                entry, sign = 1 + (order - 1) * dim + j, (-1) ** (place + order - 1)
                steps.append((slots[columns], entry, smaller, sign, place > 0))
    normal = [slots[tuple(i for i in range(dim) if i != j)] for j in range(dim)]
    return np.array(steps, dtype=np.intp).reshape(-1, 5), np.array(normal, dtype=np.intp)
