"""Isometries that take a set of points to itself. Queries that they exchange have equal depths."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from exacthdd.geometry.minors import inner

_Matrix: TypeAlias = tuple[tuple[mpq, ...], ...]


class Symmetries:
    """Tests a few candidates. Each fixes the mean of the points, and so is a matrix about it."""

    def __init__(self, points: Sequence[Sequence[int]], counts: Sequence[int]) -> None:
        self._mean = [mpq(sum(column), len(points)) for column in zip(*points)]
        self._counts = {self._centred(point): count for point, count in zip(points, counts)}
        self._found: set[_Matrix] = set()

    def exchange(self, one: Sequence[mpq], other: Sequence[mpq]) -> bool:
        """Whether a candidate takes one query to the other. In the plane, none is missed."""
        u, v = self._centred(one), self._centred(other)
        return u == v or (inner(u, u) == inner(v, v) and any(map(self._holds, _candidates(u, v))))

    def _centred(self, point: Sequence[mpq | int]) -> tuple[mpq, ...]:
        return tuple([x - c for x, c in zip(point, self._mean)])

    def _holds(self, matrix: _Matrix) -> bool:
        if matrix not in self._found:
            for point, count in self._counts.items():
                if self._counts.get(tuple([inner(line, point) for line in matrix])) != count:
                    return False
            self._found.add(matrix)
        return True


def _candidates(u: Sequence[mpq], v: Sequence[mpq]) -> Iterator[_Matrix]:
    """Orthogonal matrices that take u to a different v of equal length."""
    axes, gap = range(len(u)), [x - y for x, y in zip(u, v)]
    if all(x == -y for x, y in zip(u, v)):
        yield tuple(tuple(mpq(-(i == j)) for j in axes) for i in axes)
    elif len(u) == 2:
        cos, sin = inner(u, v) / inner(u, u), (u[0] * v[1] - u[1] * v[0]) / inner(u, u)
        yield (cos, -sin), (sin, cos)
    twice = 2 / inner(gap, gap)
    yield tuple(tuple(int(i == j) - twice * gap[i] * gap[j] for j in axes) for i in axes)
