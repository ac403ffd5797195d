"""Simulated annealing on a margin. It only proposes: exact arithmetic confirms."""

import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from exacthdd.floats.bounds import Doubles

STEPS = 5000
_HOT, _COLD = 0.1, 0.003


def annealed(
    margin: Callable[[Doubles], float], rng: random.Random, size: int, dim: int
) -> Iterator[Doubles]:
    """Point sets with ever more negative margins, from one run that starts at very mixed scales."""
    points = np.array(
        [[rng.gauss(0, 1) * 10 ** rng.uniform(-1.5, 0) for _ in range(dim)] for _ in range(size)]
    )
    current, best = margin(points), 0.0
    for step in range(STEPS):
        moved = _moved(points, rng)
        value = margin(moved)
        heat = _HOT * (_COLD / _HOT) ** (step / STEPS) * (abs(current) + 0.01)
        if value <= current - heat * math.log(1 - rng.random()) or not current < math.inf:
            points, current = moved, value
            if current < 2 * best:
                best = current
                yield points


def _moved(points: Doubles, rng: random.Random) -> Doubles:
    """Move a point along a difference of points or along an axis, or stretch an axis."""
    size, dim = points.shape
    moved, kind = points.copy(), rng.random()
    amount = rng.gauss(0, 1) * 10 ** rng.uniform(-2.5, 0)
    i, j, k = (int(rng.random() * size) for _ in range(3))
    if kind < 0.55:
        moved[i] += amount * (points[j] - points[k if kind < 0.2 else i])
    elif kind < 0.9:
        moved[i, int(rng.random() * dim)] += amount * 0.3
    else:
        moved[:, int(rng.random() * dim)] *= math.exp(amount / 2)
        moved -= moved.mean(axis=0)
        moved /= np.abs(moved).max() or 1
    return moved
