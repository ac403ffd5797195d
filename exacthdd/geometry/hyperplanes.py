"""Hyperplanes through integer points, from exact determinants.

The key of a hyperplane normal·x + offset = 0 is the primitive integer vector (*normal, offset)
whose first non-zero entry is positive.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations, islice
from typing import Any, Literal, TypeAlias

from gmpy2 import isqrt, mpz

from exacthdd.arithmetic.linear import difference, dot, null_space
from exacthdd.arithmetic.rationals import Vector
from exacthdd.arithmetic.sqrtsum import SqrtSum, over_roots
from exacthdd.progress import tracked

Weighting: TypeAlias = Literal["count", "distinct", "volume"]
Weights: TypeAlias = dict[Vector, int]
"""Hyperplanes by key. Under "count" a weight is the number of subsets, and under "distinct" it is
1; the term is weight·|key·(x, 1)| / ‖normal‖. Under "volume" the term is weight·|key·(x, 1)|:
d! times the volume of the simplices that x spans with those subsets."""

_BATCH = 2**14


@dataclass(frozen=True)
class Hyperplane:
    """The hyperplane normal·x + offset = 0, in coprime integers, first non-zero one positive.

    `multiplicity` is how often it counts in the depth. `subsets` holds the rows, counted from 0,
    of every subset that spans it.

    >>> h = hdd.PointSet([(0, 0), (1, 1), (2, 2), (0, 1)]).hyperplanes[0]
    >>> h, h.subsets
    (Hyperplane((1, -1)·x + 0 = 0, multiplicity=3), ((0, 1), (0, 2), (1, 2)))
    """

    normal: tuple[mpz, ...]
    offset: mpz
    multiplicity: int
    subsets: tuple[tuple[int, ...], ...] = field(compare=False)

    def __repr__(self) -> str:
        offset = f"{'-' if self.offset < 0 else '+'} {abs(self.offset)!s}"
        normal = ", ".join(map(str, self.normal))
        return f"Hyperplane(({normal})·x {offset} = 0, multiplicity={self.multiplicity})"


def spanned(points: Sequence[Vector]) -> tuple[Vector, int] | None:
    """The key through d points and the gcd of their cofactors; None if they are dependent."""
    if len(points) == 2:
        (x, y), (u, v) = points
        a, b = y - v, u - x
        content = math.gcd(a, b)
        if not content:
            return None
        divisor = content if (a or b) > 0 else -content
        a, b = a // divisor, b // divisor
        return (a, b, -a * x - b * y), content
    normal = _cofactors([difference(p, points[0]) for p in points[1:]])
    content = math.gcd(*normal)
    if not content:
        return None
    divisor = content if next(filter(None, normal)) > 0 else -content
    normal = [x // divisor for x in normal]
    return (*normal, -dot(normal, points[0])), content


def _cofactors(edges: list[Vector]) -> Sequence[int]:
    """The normal of d − 1 edges, up to sign. The usual dimensions are written out for speed."""
    if len(edges) == 2:
        (p, q, r), (s, t, u) = edges
        return q * u - r * t, r * s - p * u, p * t - q * s
    if len(edges) == 3:
        (a, b, c, d), (p, q, r, s), (t, u, v, w) = edges
        ab, ac, ad = p * u - q * t, p * v - r * t, p * w - s * t
        bc, bd, cd = q * v - r * u, q * w - s * u, r * w - s * v
        return (
            b * cd - c * bd + d * bc,
            c * ad - a * cd - d * ac,
            a * bd - b * ad + d * ab,
            b * ac - a * bc - c * ab,
        )
    normal, *more = null_space(edges, len(edges) + 1)
    return (0,) if more else normal


def tally(
    points: Sequence[Vector],
    counts: Sequence[int],
    weighting: Weighting,
    subsets: Iterable[Sequence[int]] | None = None,
) -> Weights:
    """The hyperplanes of some or all subsets of distinct points, which repeat `counts` times."""
    dim = len(points[0])
    members: Iterable[tuple[Sequence[Vector], int]]
    if subsets is None:
        repeats = map(math.prod, combinations(counts, dim))
        members = _watched(zip(combinations(points, dim), repeats), math.comb(len(points), dim))
    else:
        members = (([points[i] for i in s], math.prod(counts[i] for i in s)) for s in subsets)
    weights: Weights = {}
    volume = weighting == "volume"
    for subset, count in members:
        if found := spanned(subset):
            key, content = found
            weights[key] = weights.get(key, 0) + (count * content if volume else count)
    return dict.fromkeys(weights, 1) if weighting == "distinct" else weights


def _watched(items: Iterator[Any], total: int) -> Iterator[Any]:
    if total <= _BATCH:
        return items
    batches = tracked(range(0, total, _BATCH), -(-total // _BATCH), "exact hyperplanes")
    return chain.from_iterable(islice(items, _BATCH) for _ in batches)


def squared_norm(key: Vector) -> int:
    """The squared length of a key's normal."""
    normal = key[:-1]
    length: int = dot(normal, normal)
    return length


def fixed_point(entries: Sequence[int], weight: int, radicand: int, bits: int) -> list[int]:
    """Integers within 2 of weight·entry·2**bits / √radicand.

    The factor is short by less than 1, which moves entry·factor by less than 2**extra. The shift
    loses less than 1 more.
    """
    extra = max(map(abs, entries)).bit_length()
    factor = int(isqrt((weight * weight << 2 * (bits + extra)) // radicand))
    return [entry * factor >> extra for entry in entries]


def distance_sum(weights: Weights, point: Vector, scale: int = 1) -> SqrtSum:
    """The weighted sum of the distances from a homogeneous point, divided by `scale`."""
    numerators: defaultdict[int, int] = defaultdict(int)
    if len(point) == 3:
        x, y, t = point
        for (a, b, c), weight in weights.items():
            numerators[a * a + b * b] += weight * abs(a * x + b * y + c * t)
    else:
        for key, weight in weights.items():
            numerators[squared_norm(key)] += weight * abs(dot(key, point))
    return over_roots(numerators, point[-1] * scale)


def signed_sum(
    weights: Weights, signs: Iterable[int], vector: Sequence[int], size: int = 1
) -> SqrtSum:
    """Σ sign·weight·(key·vector/size) / ‖normal‖: on a cell, a value or a slope of the depth."""
    numerators: defaultdict[int, int] = defaultdict(int)
    for (key, weight), side in zip(weights.items(), signs):
        numerators[squared_norm(key)] += side * weight * dot(key, vector)
    return over_roots(numerators, size)
