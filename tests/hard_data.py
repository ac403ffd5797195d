"""Seeded point sets and queries on which floats do badly."""

import numpy as np

KINDS = (
    "gaussian",
    "near-flat",
    "near-line",
    "close-pairs",
    "offset",
    "tiny",
    "huge",
    "mixed-points",
    "mixed-axes",
    "heavy-tails",
    "lattice",
    "decimals",
)


def hard_case(kind, seed, n, dim, count):
    """Points, and queries that are near them, between them and around them."""
    rng = np.random.default_rng([seed, n, dim, KINDS.index(kind)])
    points = rng.normal(size=(n, dim))
    thin = 10.0 ** -rng.integers(4, 17)
    if kind in ("near-flat", "near-line"):
        points[:, 1 if kind == "near-line" else -1 :] *= thin
        points = points @ rng.normal(size=(dim, dim))
    elif kind == "close-pairs":
        points[n // 2 :] = points[: n - n // 2] + thin * points[n // 2 :]
    elif kind == "offset":
        points = 1e15 + np.round(points * 400) / 8
    elif kind in ("tiny", "huge"):
        points *= 2.0 ** (600 if kind == "huge" else -600)
    elif kind == "mixed-points":
        points *= 10.0 ** rng.integers(-30, 30, size=(n, 1))
    elif kind == "mixed-axes":
        points *= 10.0 ** rng.integers(-12, 12, size=dim)
    elif kind == "heavy-tails":
        points = rng.standard_cauchy((n, dim)) ** 3
    elif kind == "lattice":
        points = rng.integers(0, 5, (n, dim)).astype(float)
    elif kind == "decimals":
        points = np.round(points, 1)
    a, b = points[rng.integers(n, size=(2, count))]
    along = rng.choice([0, 0.5, 1e-9, -3, 1e4], size=(count, 1)) * rng.choice(
        [1, 1.1], size=(count, 1)
    )
    aside = rng.choice([0, 0, 1e-13, 1e-3], size=(count, 1)) * np.abs(b - a).max(
        axis=1, keepdims=True
    )
    return points, a + along * (b - a) + aside * rng.normal(size=(count, dim))
