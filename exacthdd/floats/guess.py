"""A guess at the median by sampling and folding. Nothing here is trusted: it only saves time."""

import math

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
    samples: list[int | None] = [None]
    while (size := (samples[0] or source.size) // _GROWTH) >= 400 * dim:
        samples.insert(0, size)
    box = Box(np.zeros(dim), 8 * spread)
    point = box.centre
    for sample in samples:
        before = point
        for retry in range(_RETRIES):
            fold = source.fold(box, threads, sample)
            point = _minimiser(fold, box, spread)
            touched = np.abs(point - box.centre) > 0.999 * box.radius
            if not touched.any() or retry == _RETRIES - 1:
                break
            box = Box(point, box.radius * np.where(touched, 3.0 + retry**3, 2.0))
        if sample:
            box = _trusted_box(fold, point, box, spread, sample)
            if sample != samples[0]:  # The last move is one error of a sample 4 times as noisy.
                box = Box(point, np.maximum(box.radius, np.abs(point - before)))
    return point, box, fold


def _trusted_box(fold: Fold, point: Doubles, box: Box, spread: Doubles, sample: int) -> Box:
    """A box about 3.5 standard errors wide.

    For normal data, such a box is crossed by 2.8·d·√m of m rows, whatever the scale.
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
    wanted = int(2.8 * dim * math.sqrt(sample))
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
