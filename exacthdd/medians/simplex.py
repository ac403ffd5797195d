"""Exact pivoting from any basis to the whole set of minimisers.

Row i has its offset raised by εⁱ⁺¹ for an infinitesimal ε. Then exactly d rows meet at each vertex,
every pivot lowers the perturbed depth, and no basis returns. docs/proofs.md has the details.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from gmpy2 import mpq

from exacthdd.arithmetic.linear import dot, dual_basis, independent, negated
from exacthdd.arithmetic.rationals import Point, Vector, dehomogenised, homogeneous, sign
from exacthdd.geometry.hyperplanes import squared_norm
from exacthdd.geometry.polyhedra import Polyhedron
from exacthdd.medians.slopes import Slopes


class Optimum(NamedTuple):
    """The extreme points of the minimisers, and why they are minimisers.

    `sides` holds the multiplier ±1 of each row. It holds 0 for the rows whose multipliers lie
    strictly between, which are independent and balance the rest.
    """

    vertices: tuple[Point, ...]
    sides: dict[Vector, int]
    pivots: int


class _Vertex:
    """The point where the rows of a basis meet, and its edges."""

    def __init__(self, keys: list[Vector], basis: list[int]) -> None:
        self.keys, self.basis = keys, sorted(basis)
        self.edges, size = dual_basis([keys[row][:-1] for row in self.basis])
        offsets = [keys[row][-1] for row in self.basis]
        self.point = (*(-dot(offsets, entries) for entries in zip(*self.edges)), size)
        self.residuals = [dot(key, self.point) for key in keys]

    def perturbation(self, row: int) -> list[tuple[int, int]]:
        """The non-zero terms (i, c) of Σ c·εⁱ⁺¹ in a row's residual, leading term first."""
        terms = [(i, -dot(self.keys[row], edge)) for i, edge in zip(self.basis, self.edges)]
        return sorted([(row, self.point[-1]), *(term for term in terms if term[1])])

    def side(self, row: int) -> int:
        if row in self.basis:
            return 0
        return sign(self.residuals[row] or self.perturbation(row)[0][1])

    def step_key(self, row: int, rate: int) -> list[tuple[int, int, mpq]]:
        """Orders the infinitesimal parts of the steps −residual/rate as numbers."""
        steps = [(i, mpq(-c, rate)) for i, c in self.perturbation(row)]
        return [*((1, -i, c) if c > 0 else (-1, i, c) for i, c in steps), (0, 0, 0)]


def minimised(slopes: Slopes, start: Point) -> Optimum | None:
    """All the minimisers, found from the rows nearest to `start`. None if they are unbounded."""
    keys, at = slopes.keys, homogeneous(start)
    nearest = sorted(
        range(len(keys)), key=lambda i: mpq(dot(keys[i], at) ** 2, squared_norm(keys[i]))
    )
    basis = [nearest[i] for i in independent(keys[row][:-1] for row in nearest)]
    if len(basis) < len(start):
        return None
    pivots = 0
    while True:
        vertex = _Vertex(keys, basis)
        for row in range(len(keys)):
            slopes.put(row, vertex.side(row))
        level = []
        for row, side, edge in _edges(slopes, vertex):
            slopes.put(row, side)
            slope = slopes.sign(edge)
            if slope < 0:
                break
            slopes.put(row, 0)
            if slope == 0:
                level.append((row, side))
        else:
            return _optimum(slopes, vertex, level, pivots)
        entering = _line_search(slopes, vertex, edge)
        if entering is None:
            return None
        basis = [entering if member == row else member for member in basis]
        pivots += 1


def _edges(slopes: Slopes, vertex: _Vertex) -> list[tuple[int, int, Vector]]:
    """(Row that is left, its new side, direction) for all 2d edges, the steepest first."""
    edges = []
    for row, forward in zip(vertex.basis, vertex.edges):
        for side, edge in ((1, forward), (-1, negated(forward))):
            slopes.put(row, side)
            edges.append((mpq(slopes.estimate(edge), sum(map(abs, edge))), row, side, edge))
        slopes.put(row, 0)
    return [entry[1:] for entry in sorted(edges)]


def _line_search(slopes: Slopes, vertex: _Vertex, edge: Sequence[int]) -> int | None:
    """The first row along the edge after which the slope is no longer negative."""
    ahead = [
        (mpq(-residual, rate), row, rate)
        for row, (key, residual, side) in enumerate(
            zip(slopes.keys, vertex.residuals, slopes.sides)
        )
        if side * (rate := dot(key, edge)) < 0
    ]
    for _, group in groupby(sorted(ahead, key=itemgetter(0)), key=itemgetter(0)):
        tied = list(group)
        if len(tied) > 1:
            tied.sort(key=lambda entry: vertex.step_key(entry[1], entry[2]))
        for _, row, rate in tied:
            slopes.put(row, sign(rate))
            if slopes.sign(edge) >= 0:
                return row
    return None


def _optimum(
    slopes: Slopes, vertex: _Vertex, level: list[tuple[int, int]], pivots: int
) -> Optimum | None:
    """By complementary slackness, a minimiser is on each row or on its side `sides[key]`."""
    sides = dict(zip(slopes.keys, slopes.sides)) | {slopes.keys[row]: side for row, side in level}
    if not level:
        return Optimum((dehomogenised(vertex.point),), sides, pivots)
    order = sorted(
        range(len(sides)), key=lambda row: (row not in vertex.basis, abs(vertex.residuals[row]))
    )
    inequalities = [
        key if side > 0 else negated(key)
        for key in (slopes.keys[row] for row in order)
        for side in ((sides[key],) if sides[key] else (1, -1))
    ]
    face = Polyhedron.space(len(vertex.basis)).cut(inequalities)
    return Optimum(face.vertices(), sides, pivots) if face.bounded else None
