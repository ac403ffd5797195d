"""A guess at the median by sampling and folding. Nothing here is trusted: it only saves time."""

import math
from collections.abc import Iterable

import numpy as np

from exacthdd.floats.bounds import Doubles
from exacthdd.floats.folding import Box, Fold, combined
from exacthdd.floats.sources import Source

_GROWTH = 16
_RETRIES = 12
_NOISE = 2.0**-44


def guessed(source: Source, threads: int) -> tuple[Doubles, Box, Fold]:
    """A point near a median, a box around it, and the fold of all the rows on that box.

    Each sample is solved on the box that the one before suggests, and is 16 times as large.
    """
    dim, spread = source.frame.dim, source.frame.spread
    samples = [source.size]
    while samples[0] // _GROWTH >= 400 * dim:
        samples.insert(0, samples[0] // _GROWTH)
    box = Box(np.zeros(dim), 8 * spread)
    for sample in samples[:-1]:
        point, used, fold, stride = _solved(source, box, threads, sample)
        trusted = _trusted_box(fold, point, used, spread, 2.8 * dim * math.sqrt(sample) / stride)
        # The last move is one error of a sample 4 times as noisy.
        move = np.abs(point - box.centre) * (sample != samples[0])
        box = Box(point, np.maximum(trusted.radius, move))
    crossing = math.inf
    while True:
        point, box, fold, stride = _solved(source, box, threads, None)
        if stride == 1:
            return point, box, fold
        # Only the crossing rows were thinned, so this point is far better than a sample's.
        before, crossing = crossing, stride * fold.rows.shape[1]
        del fold
        box = Box(point, box.radius / 8)
        if 2 * crossing > before:  # They pass through the point itself: all are needed.
            return point, box, source.fold(box, threads)


def _solved(
    source: Source, box: Box, threads: int, sample: int | None
) -> tuple[Doubles, Box, Fold, int]:
    """A minimiser, a box that was widened until it held one, its fold, and that fold's stride."""
    retry = 0
    while True:
        fold, stride = _thinned(source.parts(box, threads, sample), _row_budget(source))
        point = _minimiser(fold, box, source.frame.spread)
        touched = np.abs(point - box.centre) > 0.999 * box.radius
        if not touched.any() or retry == _RETRIES:
            return point, box, fold, stride
        del fold  # Before the next one is made
        box, retry = Box(point, box.radius * np.where(touched, 3.0 + retry**3, 2.0)), retry + 1


def _row_budget(source: Source) -> int:
    """Rows to keep at once: 80 MB of them, or over twice what normal data needs."""
    return max(10**7 // (2 * source.frame.dim + 2), 55 * math.isqrt(source.size))


def _thinned(parts: Iterable[Fold], budget: int) -> tuple[Fold, int]:
    """The joined fold, with only every stride-th row, weighted by the stride, if they are many."""

    def every(step: int, part: Fold) -> Fold:
        return part._replace(rows=part.rows[:, ::step] * step, names=part.names[:, ::step].copy())

    kept: list[Fold] = []
    stride, rows = 1, 0
    for part in parts:
        kept.append(part if stride == 1 else every(stride, part))
        rows += kept[-1].rows.shape[1]
        if rows > budget:
            kept, stride, rows = [every(2, part) for part in kept], 2 * stride, rows // 2
    return Fold.joined(kept), stride


def _trusted_box(fold: Fold, point: Doubles, box: Box, spread: Doubles, crossing: float) -> Box:
    """A box that about `crossing` rows cross.

    For normal data, a box of 3.5 standard errors is crossed by 2.8·d·√m of m rows, at any scale.
    """
    dim = len(point)
    slopes = np.abs(fold.rows[:dim])
    with np.errstate(all="ignore"):
        shape = 1 / slopes.sum(axis=1)
        shape = np.where(np.isfinite(shape), shape, spread)
        distances = np.abs(combined(point, fold.rows[:dim]) + fold.rows[dim])
        distances /= combined(shape, slopes)
        # On a lattice many rows pass through the point itself, and say nothing of the scale.
        distances = distances[distances > 2.0**-36 * ((np.abs(point) + spread) / shape).min()]
    wanted = int(crossing)
    if len(distances) <= wanted:
        return Box(point, box.radius)
    return Box(point, np.minimum(shape * np.partition(distances, wanted)[wanted], 4 * box.radius))


def _minimiser(fold: Fold, box: Box, spread: Doubles) -> Doubles:
    """The simplex method with long steps on the kept rows, in the box's own coordinates.

    Steep rows along the box's walls keep it inside, and noise on the offsets breaks ties.
    """
    dim, count = len(box.centre), fold.rows.shape[1]
    slopes = fold.rows[:dim]
    noise = np.modf(np.sin(np.arange(count)) * 43758.5453)[0]
    residuals = combined(box.centre, slopes) + fold.rows[dim]
    residuals += _NOISE * noise * combined(np.abs(box.centre) + spread, np.abs(slopes))
    slopes, pull = slopes * box.radius[:, None], fold.gradient * box.radius
    steep = np.abs(slopes).sum(axis=1) + np.abs(pull) + 2.0**-500
    slopes = np.hstack([slopes, np.diag(steep), np.diag(steep)]) / steep.max()
    residuals, pull = np.hstack([residuals, steep, -steep]) / steep.max(), pull / steep.max()
    position, basis, capacity = np.zeros(dim), np.eye(dim), np.zeros(dim)
    members = np.full(dim, -1)
    with np.errstate(all="ignore"):
        for _ in range(60 * dim):
            try:
                edges = np.linalg.inv(basis)
            except np.linalg.LinAlgError:
                break
            multipliers = (pull + np.einsum("ij,j->i", slopes, np.sign(residuals))) @ edges
            excess = np.abs(multipliers) - capacity * (1 + 1e-9)
            leaving = np.argmax(excess / np.linalg.norm(edges, axis=0))
            if not excess[leaving] > 0:
                break
            edge = -np.sign(multipliers[leaving]) * edges[:, leaving]
            rates = combined(edge, slopes)
            entering = _turning_row(residuals, rates, excess[leaving] / 2)
            step = -residuals[entering] / rates[entering]
            if not 0 < step < np.inf:
                break
            position += step * edge
            residuals += step * rates
            members[leaving], basis[leaving], capacity[leaving] = entering, slopes[:, entering], 1
            residuals[members[members >= 0]] = 0.0
    point: Doubles = box.centre + np.clip(np.nan_to_num(position), -1, 1) * box.radius
    return point


def _turning_row(residuals: Doubles, rates: Doubles, needed: float) -> int:
    """The row at which the rates of the rows crossed so far first add up to `needed`."""
    ahead = np.flatnonzero(residuals * rates < 0)
    if not len(ahead):
        return 0
    steps, rates = -residuals[ahead] / rates[ahead], np.abs(rates[ahead])
    count = 32 + int(min(2 * needed / rates.mean(), len(steps)))
    while True:
        nearest = np.argpartition(steps, min(count, len(steps) - 1))[:count]
        nearest = nearest[np.argsort(steps[nearest])]
        place = int(np.searchsorted(np.cumsum(rates[nearest]), needed))
        if place < len(nearest) or count >= len(steps):
            return int(ahead[nearest[min(place, len(nearest) - 1)]])
        count *= 4
