"""Laplace expansion, for anything that adds and multiplies: arrays, or values in a kernel."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Protocol, Self, TypeAlias, TypeVar


class Ring(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __neg__(self) -> Self: ...


T = TypeVar("T", bound=Ring)
Minors: TypeAlias = dict[tuple[int, ...], T]
"""The largest minors of some edges, by their columns. It is empty while there is no edge."""


def expanded(minors: Minors[T], edge: Sequence[T], signed: bool = True) -> Minors[T]:
    """The minors with one more edge put first. Unsigned, every product is added."""
    if not minors:
        return {(j,): entry for j, entry in enumerate(edge)}
    larger = {}
    for columns in combinations(range(len(edge)), len(next(iter(minors))) + 1):
        total = edge[columns[0]] * minors[columns[1:]]
        for place in range(1, len(columns)):
            term = edge[columns[place]] * minors[columns[:place] + columns[place + 1 :]]
            total = total - term if signed and place % 2 else total + term
        larger[columns] = total
    return larger


def normal_of(minors: Minors[T], signed: bool = True) -> list[T]:
    """The cofactors, from the minors of d − 1 edges in d ≥ 2 dimensions."""
    return [-x if signed and j % 2 else x for j, x in enumerate(reversed(minors.values()))]


def inner(left: Sequence[T], right: Sequence[T], start: T | None = None) -> T:
    """The inner product, added to `start` if there is one."""
    products = [x * y for x, y in zip(left, right)]
    return sum(products[1:], products[0]) if start is None else sum(products, start)


def minor_bound(points: Sequence[Sequence[int]]) -> int:
    """A bound on every minor of fewer than d edges between the points, and on its partial sums."""
    # A minor of order k sums k! products of one difference from each of k columns.
    ranges = sorted((max(max(c) - min(c), 1) for c in zip(*points)), reverse=True)
    return max(ranges[0], math.factorial(len(ranges) - 1) * math.prod(ranges[:-1]))
