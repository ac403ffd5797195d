"""Exact pivoting from any basis to the whole set of minimisers.

A form is one term |normal·x + offset| of the sum. Each has its offset moved by its own power of an
infinitesimal ε. Then exactly d forms vanish at each vertex, every pivot lowers the perturbed sum,
and no basis returns. docs/proofs.md has the details.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter, mul
from typing import NamedTuple, TypeAlias

from gmpy2 import mpz

from exacthdd.arithmetic.fields import enclosure, exploring
from exacthdd.arithmetic.linear import dot, dual_basis, independent, l1_norm, negated
from exacthdd.arithmetic.scalars import (
    Entry,
    Point,
    Vector,
    dehomogenised,
    homogeneous,
    is_whole,
    magnitude,
    ratio,
    sign,
)
from exacthdd.geometry.hyperplanes import squared_norm
from exacthdd.geometry.polyhedra import Polyhedron
from exacthdd.solver.slopes import Slopes

_CROWD = 40
"""Past so many forms at the first vertex, choosing their sides pays."""
_FEW = 4
"""Up to so many dimensions, minors are short enough for Python's integers."""
_Term: TypeAlias = tuple[int, int, Entry]
_Crossing: TypeAlias = tuple[int, Entry]
"""A form, and its rate along an edge."""


class Optimum(NamedTuple):
    """The extreme points of the minimisers, and why they are minimisers.

    `sides` holds the multiplier ±1 of each form. It holds 0 for the forms whose multipliers lie
    strictly between, which are independent and balance the rest.
    """

    vertices: tuple[Point, ...]
    sides: dict[Vector, int]
    pivots: int


class _Shifts(NamedTuple):
    """The offset of form i moves by signs[i]·ε^(ranks[i] + 1). Any distinct ranks will do."""

    ranks: list[int]
    signs: list[int]


class _Vertex:
    """The point where the forms of a basis meet, and its edges."""

    def __init__(self, keys: list[Vector], basis: list[int], shifts: _Shifts) -> None:
        self.keys, self.shifts = keys, shifts
        self.basis = sorted(basis, key=shifts.ranks.__getitem__)
        normals = [keys[form][:-1] for form in self.basis]
        if len(normals) > _FEW and is_whole(chain(*normals)):  # GMP is far faster on long minors.
            normals = [tuple([x * mpz(1) for x in normal]) for normal in normals]
        self.edges, size = dual_basis(normals)
        offsets = [keys[form][-1] for form in self.basis]
        self.point = (*(-dot(offsets, entries) for entries in zip(*self.edges)), size)
        self.residuals: list[Entry] = [sum(map(mul, key, self.point)) for key in keys]

    def perturbation(self, form: int) -> Iterator[tuple[int, Entry]]:
        """The non-zero terms (i, c) of Σ c·εⁱ⁺¹ in a form's residual, as far as they matter.

        The leading one comes first. The last is the form's own, which no other form has.
        """
        key, (ranks, signs) = self.keys[form], self.shifts
        for i, edge in zip(self.basis, self.edges):
            if ranks[i] < ranks[form] and (coefficient := dot(key, edge)):
                yield ranks[i], -signs[i] * coefficient
        yield ranks[form], signs[form] * self.point[-1]

    def side(self, form: int) -> int:
        """The sign of a form's perturbed residual."""
        if residual := self.residuals[form]:
            return 1 if residual > 0 else -1
        return 0 if form in self.basis else sign(next(self.perturbation(form))[1])

    def step(self, form: int, rate: Entry) -> Iterator[_Term]:
        """The infinitesimal part of the step −residual/rate, in terms that sort as numbers do."""
        for i, coefficient in self.perturbation(form):
            part = ratio(-coefficient, rate)
            yield (1, -i, part) if part > 0 else (-1, i, part)


def minimised(slopes: Slopes, start: Point) -> Optimum | None:
    """All the minimisers, found from the forms nearest to `start`. None if they are unbounded."""
    with exploring(slopes.field):
        found = _pivoted(slopes, start)
    if found is None:
        return None
    if slopes.field and slopes.field.recording:
        _record(slopes, found[0])
    return _optimum(slopes, *found)


def _record(slopes: Slopes, vertex: _Vertex) -> None:
    """Ask again for just the signs that prove the vertex a minimiser, now that they are noted."""
    for value in (vertex.point[-1], *vertex.residuals):
        sign(value)
    for form, forward in zip(vertex.basis, vertex.edges):
        for side, edge in ((1, forward), (-1, negated(forward))):
            slopes.put(form, side)
            slopes.sign(edge)
        slopes.put(form, 0)


def _pivoted(slopes: Slopes, start: Point) -> tuple[_Vertex, list[tuple[int, int]], int] | None:
    """A vertex from which no edge descends, the forms and sides of its level edges, the pivots."""
    keys = slopes.keys
    near, at = _rational_guess(slopes, start) if slopes.field else (keys, homogeneous(start))
    nearest = sorted(
        range(len(keys)), key=lambda i: ratio(dot(near[i], at) ** 2, squared_norm(near[i]) or 1)
    )
    basis = [nearest[i] for i in independent(keys[form][:-1] for form in nearest)]
    if len(basis) < len(start):
        return None
    vertex, pivots = _first_vertex(slopes, basis), 0
    while True:
        level = []
        for form, side, edge in _edges(slopes, vertex):
            slopes.put(form, side)
            slope = slopes.sign(edge)
            if slope < 0:
                break
            slopes.put(form, 0)
            if slope == 0:
                level.append((form, side))
        else:
            return vertex, level, pivots
        entering = _line_search(slopes, vertex, edge)
        if entering is None:
            return None
        slopes.put(entering, 0)
        basis = [entering if member == form else member for member in vertex.basis]
        vertex = _Vertex(keys, basis, vertex.shifts)
        pivots += 1


def _first_vertex(slopes: Slopes, basis: list[int]) -> _Vertex:
    """It sets every side. From then on, a side changes only as a line search passes it.

    Where many forms meet, the basis gets the least shifts. Each other form then lies on the side
    of its own shift, and that is chosen to shorten the gradient, which leaves little to pivot.
    """
    count = len(slopes.keys)
    vertex = _Vertex(slopes.keys, basis, shifts := _Shifts(list(range(count)), [1] * count))
    through = [form for form, residual in enumerate(vertex.residuals) if not residual]
    free = set(through) - set(basis) if len(through) > _CROWD else set()
    for form in range(count):
        if form not in free:
            slopes.put(form, vertex.side(form))
    for form in basis if free else ():
        shifts.ranks[form] += count
    for form in sorted(free, key=lambda form: -l1_norm(slopes.rounded[form][:-1])):
        shifts.signs[form] = -1 if slopes.estimate(slopes.rounded[form]) > 0 else 1
        slopes.put(form, shifts.signs[form])
    return vertex


def _rational_guess(slopes: Slopes, start: Point) -> tuple[list[Vector], Vector]:
    """Rounded forms and their minimiser. Pivots cost far less on integers than in a field."""
    rounded: list[Vector] = list(map(tuple, slopes.rounded))
    weights = Counter(key for key in rounded if any(key[:-1]))
    at = tuple(enclosure(x, 32)[0] for x in start)
    optimum = minimised(Slopes(dict(weights), volume=True), at) if weights else None
    return rounded, homogeneous(optimum.vertices[0] if optimum else at)


def _edges(slopes: Slopes, vertex: _Vertex) -> list[tuple[int, int, Vector]]:
    """(Form that is left, its new side, direction) for all 2d edges, the steepest first."""
    edges = []
    for form, forward in zip(vertex.basis, vertex.edges):
        others, own = slopes.estimate(forward), dot(slopes.rounded[form], forward)
        length = l1_norm(forward)
        edges.append((ratio(own + others, length), form, 1, forward))
        edges.append((ratio(own - others, length), form, -1, negated(forward)))
    return [entry[1:] for entry in sorted(edges)]


def _line_search(slopes: Slopes, vertex: _Vertex, edge: Vector) -> int | None:
    """The first form along the edge after which the slope is no longer negative."""
    for tied in _crossings(slopes, vertex, edge):
        for form, rate in _in_order([(vertex.step(*entry), entry) for entry in tied]):
            slopes.put(form, sign(rate))
            if slopes.sign(edge) >= 0:
                return form
    return None


def _in_order(tied: list[tuple[Iterator[_Term], _Crossing]]) -> Iterator[_Crossing]:
    """By their steps. A further term is worked out only where those before it are equal."""
    if len(tied) == 1:
        yield tied[0][1]
        return
    leading = sorted([(next(entry[0]), entry) for entry in tied], key=itemgetter(0))
    for _, group in groupby(leading, key=itemgetter(0)):
        yield from _in_order([entry for _, entry in group])


def _crossings(slopes: Slopes, vertex: _Vertex, edge: Vector) -> Iterator[list[_Crossing]]:
    """The forms and rates at each next point of the edge. Often those at the vertex suffice."""
    keys, sides, residuals = slopes.keys, slopes.sides, vertex.residuals
    ranks = vertex.shifts.ranks

    def approached(forms: Iterable[int]) -> Iterator[_Crossing]:
        return ((i, rate) for i in forms if sides[i] * (rate := dot(keys[i], edge)) < 0)

    # A form whose own shift exceeds all of the basis is as far away as that shift is large.
    here, least = [form for form, x in enumerate(residuals) if not x], ranks[vertex.basis[0]]
    yield list(approached(form for form in here if ranks[form] > least))
    far = sorted([form for form in here if ranks[form] < least], key=ranks.__getitem__)
    yield from ([crossing] for crossing in approached(reversed(far)))
    elsewhere = approached(form for form, x in enumerate(residuals) if x)
    ahead = [(ratio(-residuals[form], rate), form, rate) for form, rate in elsewhere]
    for _, group in groupby(sorted(ahead, key=itemgetter(0)), key=itemgetter(0)):
        yield [(form, rate) for _, form, rate in group]


def _optimum(
    slopes: Slopes, vertex: _Vertex, level: list[tuple[int, int]], pivots: int
) -> Optimum | None:
    """By complementary slackness, a minimiser is on each form or on its side `sides[key]`."""
    sides = dict(zip(slopes.keys, slopes.sides)) | {slopes.keys[form]: side for form, side in level}
    if not level:
        return Optimum((dehomogenised(vertex.point),), sides, pivots)
    with exploring(slopes.field):
        order = sorted(
            range(len(sides)), key=lambda i: (i not in vertex.basis, magnitude(vertex.residuals[i]))
        )
    inequalities = [
        key if side > 0 else negated(key)
        for key in (slopes.keys[form] for form in order)
        for side in ((sides[key],) if sides[key] else (1, -1))
    ]
    face = Polyhedron.space(len(vertex.basis)).cut(inequalities)
    return Optimum(face.vertices(), sides, pivots) if face.bounded else None
