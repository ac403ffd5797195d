"""Exact linear algebra on integer matrices, by fraction-free elimination."""

import math
from collections.abc import Iterable, Sequence
from operator import mul, sub
from typing import Any

from exacthdd.arithmetic.rationals import Vector


def dot(left: Iterable[Any], right: Iterable[Any]) -> Any:
    """The inner product, over the length of the shorter vector."""
    return sum(map(mul, left, right))


def difference(left: Iterable[Any], right: Iterable[Any]) -> tuple[Any, ...]:
    """The vector left − right."""
    return tuple(map(sub, left, right))


def negated(vector: Iterable[Any]) -> tuple[Any, ...]:
    """The vector −vector."""
    return tuple(-x for x in vector)


def identity(size: int) -> list[Vector]:
    """The unit vectors."""
    return [tuple(int(i == j) for j in range(size)) for i in range(size)]


def primitive(vector: Sequence[int]) -> Vector:
    """The shortest integer vector in the same direction."""
    content = math.gcd(*vector) or 1
    return tuple([x // content for x in vector])


def canonical(vector: Sequence[int]) -> Vector:
    """The primitive multiple whose first non-zero entry is positive."""
    shortest = primitive(vector)
    return negated(shortest) if next(filter(None, vector), 0) < 0 else shortest


def eliminate(matrix: Iterable[Sequence[int]]) -> tuple[list[Sequence[int]], list[int], int]:
    """Bareiss's Gauss–Jordan elimination: the non-zero rows, their pivot columns and the pivot.

    The rows are the reduced echelon form times the pivot. Up to sign, every entry is a minor of
    the matrix, so the divisions are exact, and the pivot is the minor on the pivot columns.
    """
    rows = list(matrix)
    columns: list[int] = []
    previous = 1
    for column in range(len(rows[0]) if rows else 0):
        done = len(columns)
        found = next((i for i in range(done, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        if found != done:  # Negating one of the swapped rows keeps the determinant.
            rows[done], rows[found] = rows[found], negated(rows[done])
        top = rows[done]
        pivot = top[column]
        for i, row in enumerate(rows):
            if i != done:
                factor = row[column]
                rows[i] = [(pivot * x - factor * y) // previous for x, y in zip(row, top)]
        previous = pivot
        columns.append(column)
    return rows[: len(columns)], columns, previous


def determinant(matrix: Sequence[Sequence[int]]) -> int:
    """The determinant of a square matrix."""
    rows, _, pivot = eliminate(matrix)
    return pivot if len(rows) == len(matrix) else 0


def null_space(matrix: Iterable[Sequence[int]], width: int) -> list[Vector]:
    """A basis of the kernel. If it is one vector of d − 1 rows, it holds their cofactors."""
    rows, columns, pivot = eliminate(matrix)
    basis = []
    for free in range(width):
        if free not in columns:
            vector = [0] * width
            vector[free] = pivot
            for row, column in zip(rows, columns):
                vector[column] = -row[free]
            basis.append(tuple(vector))
    return basis


def dual_basis(matrix: Sequence[Sequence[int]]) -> tuple[list[Vector], int]:
    """For a regular matrix, vectors e and a size > 0 with matrix[i]·e[j] = size·[i = j]."""
    width = len(matrix)
    rows, _, pivot = eliminate([(*row, *unit) for row, unit in zip(matrix, identity(width))])
    columns = list(zip(*(row[width:] for row in rows)))
    return (columns, pivot) if pivot > 0 else ([negated(c) for c in columns], -pivot)


def independent(vectors: Iterable[Sequence[int]]) -> list[int]:
    """The positions of the vectors that are independent of those before them."""
    chosen: list[int] = []
    reduced: list[tuple[int, Sequence[int]]] = []
    for position, vector in enumerate(vectors):
        for column, row in reduced:
            if vector[column]:
                factor = vector[column]
                vector = primitive([row[column] * x - factor * y for x, y in zip(vector, row)])
        if any(vector):
            chosen.append(position)
            reduced.append((next(j for j, x in enumerate(vector) if x), vector))
            if len(chosen) == len(vector):
                break
    return chosen
