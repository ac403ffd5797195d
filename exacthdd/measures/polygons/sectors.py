"""Which lines cross a level curve, and in what order, as far as doubles can prove it.

Take a quadrant about the centre, with the rays (1 − y, y) for 0 ≤ y ≤ 1. Up to a positive factor,
a line's value where the ray y meets the curve is its *height* h = (1 − y)·a + y·b + c·z, with
c ≥ 0. Here z is the inverse distance along the ray, in the unit that makes it the root of

    G(z) = Σ ((1 − y)·a + y·b) − z + 2·Σ max(0, −h).

G falls with slope at most −1, so |G| bounds the error of any guess at z. The level set is convex,
hence z is a convex function of y, and so is every height. Halve the range of y again and again. A
line leaves a half where convexity shows that its height keeps one sign, and if that is negative,
its term joins the half's linear part. A sector where one line is left, with opposite signs at the
ends, holds exactly one crossing. Where rounding hides a line's side, the sector is left in doubt.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from exacthdd.floats.bounds import Doubles, Indices, U, model_holds
from exacthdd.measures.polygons.forms import Flags, Table

MARGIN_BITS = 64
"""The centre's value must be below the level by 2**MARGIN_BITS times the error of the table."""

_GRAIN = 2.0**-62
_NARROWEST = 2.0**-48
_NEWTON_STEPS = 60
_BATCH = 2**15
_FEW_LINES = 24
"""Exact arithmetic sorts so many crossings sooner than more halvings would."""


class Sector(NamedTuple):
    """The lines that may cross the curve from the previous sector up to the ray `end`.

    If `end` is None, each of them is proved to cross once, alone and in this order.
    """

    lines: Indices
    end: float | None


class _Batch(NamedTuple):
    """Sectors of one width, and the lines left in them, which `owner` assigns to sectors."""

    width: float
    start: Doubles
    roots: Doubles
    linear: Doubles
    lines: Indices
    owner: Indices
    heights: Doubles


def rounded(table: Table, margin: int) -> Doubles:
    """The rows a, b and c for the first quadrant. `margin` is the level less the centre's value.

    The table's normals have at least 65 bits. So with its own errors, a and b are within U of their
    size plus _GRAIN/4, and c·z is within U of its size plus _GRAIN/2, because z ≤ 2N. A cap on c
    changes G only where z < 2**-390. It lowers a height that is positive from there on, and leaves
    it too wide a margin ever to count as negative.
    """
    normals, offsets = table.terms[:, :2].T, np.minimum(table.terms[:, 2], margin << 400)
    unit = max(normals.max(), -normals.min()).bit_length() - 1
    rows = normals.astype(float) * 2.0**-unit if unit < 1000 else normals / (1 << unit)
    return np.vstack([rows.astype(float), (offsets / margin).astype(float)])


class Quadrant:
    """The search in the quadrant that lies so many right angles after the first."""

    def __init__(self, rows: Doubles, turns: int) -> None:
        a, b, c = rows
        for _ in range(turns):
            a, b = b, -a
        self._rows = np.array([a, b, c])
        # Let W ≥ 1 be the larger of Σ|a| and Σ|b|. The terms of G without z add up to at most 3W in
        # size, and those with z to at most W plus the residual. Each goes through the additions of
        # one `_sums`, and fewer than 64 more. The terms' own errors, which also bound what a
        # misjudged sign costs, add less than 128·U·W + 4·N·_GRAIN, where _GRAIN is U/512.
        additions = min(len(a), _BATCH) + len(a) // 512 + 128
        self._rounding = 5 * additions * U * max(np.abs(a).sum(), np.abs(b).sum())
        self._slack = 2 * self._rounding
        """A bound on the error of every root so far, with room for 8U of the root."""
        self._noise = 8 * U * (np.abs(a) + np.abs(b)) + _GRAIN
        """With c·_slack, a bound on the error of a height."""
        lines = np.arange(len(a))
        linear = np.array([_sums(0 * lines, a, 1), _sums(0 * lines, b, 1), [1.0]])
        whole = _Batch(1.0, np.zeros(1), np.zeros((2, 1)), linear, lines, 0 * lines, rows[:0])
        roots, heights = zip(*(self._solve(whole, np.array([y]), self._rows) for y in (0.0, 1.0)))
        self._whole = whole._replace(roots=np.array(roots), heights=np.array(heights))

    def first_sides(self) -> tuple[Flags, Indices]:
        """The lines that surely part the first ray's end from the centre, and those in doubt."""
        heights, margins = self._whole.heights[0], self._noise + self._rows[2] * self._slack
        if not model_holds():
            return np.zeros(len(heights), bool), self._whole.lines
        return heights < -margins, np.flatnonzero(np.abs(heights) <= margins)

    def sectors(self) -> Iterator[Sector]:
        """All that may happen in the quadrant, counter-clockwise."""
        if not model_holds():  # Doubles prove nothing.
            yield Sector(self._whole.lines, 1.0)
            return
        proved: list[tuple[Doubles, Indices]] = []
        doubts: list[tuple[float, Indices]] = []
        batches = [self._whole]
        while batches:
            batch = batches.pop()
            if len(batch.lines) > _BATCH and len(batch.start) > 1:
                early = batch.start < np.median(batch.start)
                batches += [_part(batch, early), _part(batch, ~early)]
                continue
            halves, crossing, hidden = self._halved(batch)
            counts = np.bincount(halves.owner, minlength=len(halves.start))
            alone = crossing & (counts == 1)[halves.owner]
            proved.append((halves.start[halves.owner[alone]], halves.lines[alone]))
            left = counts > 0
            left[halves.owner[alone]] = False
            if (stuck := left & hidden).any():
                doubts += _listed(_part(halves, stuck))
            if (left := left & ~hidden).any():
                batches.append(_part(halves, left))
        starts, lines = map(np.concatenate, zip(*proved))
        order = np.argsort(starts)
        starts, lines, done = starts[order], lines[order], 0
        doubts.sort(key=lambda doubt: doubt[0])
        # Doubts with no proved crossing between them are joined: an edge along a line leaves many.
        for place, group in groupby(doubts, lambda doubt: int(starts.searchsorted(doubt[0]))):
            ends, doubtful = zip(*group)
            yield Sector(lines[done:place], None)
            yield Sector(np.unique(np.concatenate(doubtful)), ends[-1])
            done = place
        yield Sector(lines[done:], None)

    def _solve(self, batch: _Batch, y: Doubles, rows: Doubles) -> tuple[Doubles, Doubles]:
        """The root on one ray of each sector, by Newton's method, and the heights there."""
        (a, b, c), (first, last, slope), owner = rows, batch.linear, batch.owner
        values, constant = a + y[owner] * (b - a), first + y * (last - first)
        z = batch.roots.mean(axis=0)
        for step in range(_NEWTON_STEPS + 1):
            heights = values + c * z[owner]
            negative = np.flatnonzero(heights < 0)
            top = constant - 2 * _sums(owner[negative], values[negative], len(z))
            bottom = slope + 2 * _sums(owner[negative], c[negative], len(z))
            residual = np.abs(top - bottom * z).max()
            if residual <= self._rounding / 4 or step == _NEWTON_STEPS:
                break
            z = np.maximum(top / bottom, 0)
        self._slack = max(self._slack, 1.5 * self._rounding + 2 * residual)
        return z, heights

    def _halved(self, batch: _Batch) -> tuple[_Batch, Flags, Flags]:
        """The halves, the lines that surely change sign in theirs, and the halves past halving."""
        count, width, owner = len(batch.start), batch.width / 2, batch.owner
        rows = self._rows.take(batch.lines, axis=1)
        z, middle = self._solve(batch, batch.start + width, rows)
        margins = self._noise[batch.lines] + rows[2] * self._slack
        (first, last), floors, lowest = batch.heights, -margins, 2 * middle - 4 * margins
        below, above = middle < floors, middle > margins
        linear, kept, crossing = [], [], []
        for near, far in ((first, last), (last, first)):
            # On a half, a convex height is below its chord, and above the other half's chord.
            low = near < floors
            folded = np.flatnonzero(negative := below & low)
            sums = [_sums(owner[folded], row, count) for row in rows.take(folded, axis=1)]
            linear.append(batch.linear + np.array([[-2], [-2], [2]]) * sums)
            kept.append(np.flatnonzero(~(negative | above & (lowest > far))))
            crossing.append((above & low | below & (near > margins))[kept[-1]])
        left, right = kept
        halves = _Batch(
            width,
            np.concatenate([batch.start, batch.start + width]),
            np.concatenate([batch.roots[0], z, z, batch.roots[1]]).reshape(2, -1),
            np.hstack(linear),
            batch.lines[np.concatenate(kept)],
            np.concatenate([owner[left], owner[right] + count]),
            np.concatenate([first[left], middle[right], middle[left], last[right]]).reshape(2, -1),
        )
        near = np.flatnonzero(np.abs(middle) <= 5 * margins)
        lost = near[(np.abs(batch.heights[:, near]) <= 5 * margins[near]).all(axis=0)]
        hidden = np.full(count, width <= _NARROWEST or len(halves.lines) <= _FEW_LINES)
        hidden[owner[lost]] = True
        return halves, np.concatenate(crossing), np.tile(hidden, 2)


def _sums(owner: Indices, values: Doubles, count: int) -> Doubles:
    """The sum in each sector. No term goes through more than _BATCH + N/_BATCH additions."""
    if len(values) > _BATCH:  # Only a single sector has so many.
        return np.array([np.add.reduceat(values, np.arange(0, len(values), _BATCH)).sum()])
    return np.bincount(owner, values, count).astype(float, copy=False)


def _part(batch: _Batch, chosen: Flags) -> _Batch:
    """Some of the sectors."""
    sectors, kept = np.flatnonzero(chosen), np.flatnonzero(chosen[batch.owner])
    return _Batch(
        batch.width,
        batch.start[sectors],
        batch.roots.take(sectors, axis=1),
        batch.linear.take(sectors, axis=1),
        batch.lines[kept],
        (np.cumsum(chosen) - 1)[batch.owner[kept]],
        batch.heights.take(kept, axis=1),
    )


def _listed(batch: _Batch) -> Iterator[tuple[float, Indices]]:
    """The last ray and the lines of each sector."""
    lines = batch.lines[np.argsort(batch.owner, kind="stable")]
    groups = np.split(lines, np.cumsum(np.bincount(batch.owner))[:-1])
    return zip((batch.start + batch.width).tolist(), groups)
