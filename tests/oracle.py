"""The definitions, written plainly with Fraction and Decimal. Nothing here uses exacthdd."""

import json
import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import combinations
from pathlib import Path

from hypothesis import strategies as st

ROOT = Path(__file__).parent.parent
SMALL = json.loads((ROOT / "tests/data/small.json").read_text())
REAL = json.loads((ROOT / "tests/data/real.json").read_text())
T = [(0, 0), (4, 0), (0, 3)]
PRECISE = Context(prec=150, Emax=10**6, Emin=-(10**6))


def fraction(x):
    return (
        Fraction(int(x.numerator), int(x.denominator)) if hasattr(x, "numerator") else Fraction(x)
    )


def fractions(rows):
    return [tuple(map(fraction, row)) for row in rows]


def decimal(x):
    x = fraction(x)
    return PRECISE.divide(Decimal(x.numerator), Decimal(x.denominator))


def root_sum(terms):
    with localcontext(PRECISE):
        return sum((decimal(c) * decimal(r).sqrt() for c, r in terms), Decimal(0))


def agrees(exact, expected):
    """Whether an exact number matches a 150-digit one to 100 digits."""
    with localcontext(PRECISE):
        return abs(Decimal(f"{exact:.130e}") - expected) <= (abs(expected) or 1) * Decimal("1e-100")


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def minus(a, b):
    return [x - y for x, y in zip(a, b)]


def det(m):
    return (
        sum(
            (-1) ** j * x * det([r[:j] + r[j + 1 :] for r in m[1:]])
            for j, x in enumerate(m[0])
            if x
        )
        if m
        else 1
    )


def gram(vectors):
    return det([[dot(a, b) for b in vectors] for a in vectors])


def rank(vectors):
    basis = []
    for v in vectors:
        if gram([*basis, v]):
            basis.append(v)
    return len(basis)


def affine_dim(points):
    return rank([minus(p, points[0]) for p in points])


def flat_depth(points, q, k):
    """A distance is a simplex's volume over its base's."""
    terms, [q] = [], fractions([q])
    for first, *rest in combinations(fractions(points), k + 1):
        edges = [minus(p, first) for p in rest]
        if base := gram(edges):
            terms.append((1, Fraction(gram([*edges, minus(q, first)])) / base))
    return root_sum(terms)


def depth(points, q):
    return flat_depth(points, q, len(q) - 1)


def oja(points, q):
    volumes = (abs(det([minus(p, q) for p in s])) for s in combinations(points, len(q)))
    return Fraction(sum(volumes), math.factorial(len(q)))


def in_hull(points, q):
    """By Carathéodory's theorem, q is then in a simplex that is not flat."""
    for size in range(1, len(q) + 2):
        for first, *rest in combinations(sorted(set(points)), size):
            edges, away = [minus(p, first) for p in rest], minus(q, first)
            if (whole := gram(edges)) and not gram([*edges, away]):
                swapped = ([*edges[:i], away, *edges[i + 1 :]] for i in range(len(edges)))
                weights = [
                    det([[dot(a, b) for b in columns] for a in edges]) for columns in swapped
                ]
                if min(weights, default=0) >= 0 and sum(weights) <= whole:
                    return True
    return False


@st.composite
def lattice_points(draw, dim, most=None):
    """Tiny lattice sets, so with repeats and flat subsets; some are symmetric."""
    most = most or {1: 8, 2: 7, 3: 5, 4: 6}[dim]
    point = st.tuples(*[st.integers(-2, 2) if dim < 3 else st.integers(-1, 1)] * dim)
    points = draw(st.lists(point, min_size=min(dim + 1, most), max_size=most))
    if draw(st.integers(0, 3)) == 0:
        half = points[: (most + 1) // 2]
        points = half + [tuple(-x for x in p) for p in half]
    return points


def lattice_sets(dims=(1, 2, 3, 4), spanning=False):
    sets = st.sampled_from(dims).flatmap(lattice_points)
    return sets.filter(lambda p: affine_dim(p) >= len(p[0]) - (not spanning))


def queries(dim):
    return st.tuples(*[st.fractions(-3, 3, max_denominator=2)] * dim)
