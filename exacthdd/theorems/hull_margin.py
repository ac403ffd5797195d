"""How nearly the median leaves the hull, in doubles. It guides a search and decides nothing."""

from functools import cache
from itertools import combinations

import numpy as np

from exacthdd.floats.bounds import Doubles, Indices
from exacthdd.floats.compiler import kernel

_CLEAR = 0.05
"""How far outside, in widths of the hull, a vertex must be. Nearer ones flatten the margin."""


def hull_margin(points: Doubles) -> float:
    """log(least depth of a vertex clearly outside the hull / least depth of a vertex inside)."""
    return _margin(points, *_subsets(*points.shape))


@cache
def _subsets(size: int, dim: int) -> tuple[Indices, Indices]:
    planes = np.array(list(combinations(range(size), dim)), dtype=np.intp).reshape(-1, dim)
    return planes, np.array(list(combinations(range(len(planes)), dim)), dtype=np.intp).reshape(
        -1, dim
    )


@kernel
def _null_vector(matrix: Doubles, out: Doubles) -> bool:
    """A null vector of a k × (k + 1) matrix, which is overwritten. False if ill-conditioned."""
    size = len(matrix)
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[best, column]):
                best = row
        if abs(matrix[best, column]) < 1e-9:
            return False
        for j in range(column, size + 1):
            matrix[column, j], matrix[best, j] = matrix[best, j], matrix[column, j]
        for row in range(column + 1, size):
            factor = matrix[row, column] / matrix[column, column]
            for j in range(column + 1, size + 1):
                matrix[row, j] -= factor * matrix[column, j]
    out[size] = 1.0
    for row in range(size - 1, -1, -1):
        total = 0.0
        for j in range(row + 1, size + 1):
            total -= matrix[row, j] * out[j]
        out[row] = total / matrix[row, row]
    return True


@kernel
def _margin(points: Doubles, subsets: Indices, meetings: Indices) -> float:
    size, dim = points.shape
    planes, facing = np.empty((len(subsets), dim + 1)), np.empty(len(subsets))
    matrix, vertex = np.empty((dim, dim + 1)), np.empty(dim + 1)
    for h in range(len(subsets)):
        for i in range(dim - 1):
            for j in range(dim):
                matrix[i, j] = points[subsets[h, i + 1], j] - points[subsets[h, 0], j]
        if not _null_vector(matrix[: dim - 1], vertex):
            return np.inf
        length = offset = 0.0
        for j in range(dim):
            length += vertex[j] ** 2
            offset -= vertex[j] * points[subsets[h, 0], j]
        vertex[dim] = offset
        for j in range(dim + 1):
            planes[h, j] = vertex[j] / np.sqrt(length)
        least = most = 0.0
        for i in range(size):
            height = planes[h, dim]
            for j in range(dim):
                height += planes[h, j] * points[i, j]
            least, most = min(least, height), max(most, height)
        # For a facet of the hull: heights become fractions of the hull's width, positive outside.
        facing[h] = (
            -1 / least if most < -1e-9 * least else -1 / most if least > -1e-9 * most else 0.0
        )
    inside = outside = np.inf
    for m in range(len(meetings)):
        for i in range(dim):
            for j in range(dim + 1):
                matrix[i, j] = planes[meetings[m, i], j]
        if _null_vector(matrix, vertex):
            depth = beyond = 0.0
            for h in range(len(planes)):
                height = planes[h, dim]
                for j in range(dim):
                    height += planes[h, j] * vertex[j]
                depth += abs(height)
                beyond = max(beyond, height * facing[h])
            if beyond > _CLEAR:
                outside = min(outside, depth)
            elif beyond < 1e-7:
                inside = min(inside, depth)
    return float(np.log(outside / inside)) if 0 < inside < np.inf else np.inf
