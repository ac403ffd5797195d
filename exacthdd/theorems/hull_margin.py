"""How nearly the median leaves the hull, in doubles. It guides a search and decides nothing."""

import math
from functools import cache
from itertools import combinations

import numpy as np

from exacthdd.floats.bounds import Doubles, Indices
from exacthdd.floats.machine import DOUBLE, Code, Memory, Value, Variable, generated

_CLEAR = 0.05
"""How far outside, in widths of the hull, a vertex must be. Nearer ones flatten the margin."""


def hull_margin(points: Doubles) -> float:
    """log(least depth of a vertex clearly outside the hull / least depth of a vertex inside)."""
    (size, dim), (subsets, meetings) = points.shape, _subsets(*points.shape)
    planes, least = np.empty((len(subsets), dim + 2)), np.empty(2)
    points = np.ascontiguousarray(points, np.float64)
    if not _find_planes(dim)(points, size, subsets, len(subsets), planes):
        return math.inf
    _find_least(dim)(planes, len(planes), meetings, len(meetings), least)
    inside, outside = least.tolist()
    if not 0 < inside < math.inf:
        return math.inf
    return math.log(outside / inside) if outside else -math.inf


@cache
def _subsets(size: int, dim: int) -> tuple[Indices, Indices]:
    planes = np.array(list(combinations(range(size), dim)), dtype=np.int64).reshape(-1, dim)
    return planes, np.array(list(combinations(range(len(planes)), dim)), dtype=np.int64).reshape(
        -1, dim
    )


def _null_vector(code: Code, matrix: list[list[Value]]) -> tuple[list[Value], Value]:
    """A null vector of a k × (k + 1) matrix, and whether the matrix is well-conditioned."""
    size, usable = len(matrix), code.integer(0) < 1
    for column in range(size):
        best, top = code.integer(column), matrix[column]
        for i in range(column + 1, size):
            larger = abs(matrix[i][column]) > abs(top[column])
            best = code.where(larger, i, best)
            top = [code.where(larger, x, y) for x, y in zip(matrix[i], top)]
        usable &= ~(abs(top[column]) < 1e-9)
        for i in range(column + 1, size):
            line = [code.where(best ^ i > 0, x, y) for x, y in zip(matrix[i], matrix[column])]
            factor = line[column] / top[column]
            matrix[i] = [x - (factor * y).rounded() for x, y in zip(line, top)]
        matrix[column] = top
    vector = [_number(code, 1.0)]
    for i in reversed(range(size)):
        vector.insert(0, -_sum(_number(code, 0.0), matrix[i][i + 1 :], vector) / matrix[i][i])
    return vector, usable


def _number(code: Code, value: float) -> Value:
    return Value(code, DOUBLE(value))


def _sum(total: Value, left: list[Value], right: list[Value]) -> Value:
    """Without fusing, so that a seeded search takes the same path on every processor."""
    for x, y in zip(left, right):
        total += (x * y).rounded()
    return total


@generated
def _find_planes(
    code: Code, dim: int, points: Memory, size: Value, subsets: Memory, count: Value, planes: Memory
) -> Value:
    """Write each subset's unit form, and its facing. Return 0 if any is ill-conditioned.

    For a facet of the hull, the facing turns heights into fractions of the hull's width, positive
    outside. For other hyperplanes it is 0.
    """
    zero, usable = _number(code, 0.0), Variable(code.integer(1))
    with code.loop(0, count, 1, usable) as h:
        base, *others = ([points[subsets[h, i], j] for j in range(dim)] for i in range(dim))
        normal, found = _null_vector(code, [[x - y for x, y in zip(p, base)] for p in others])
        usable.value = code.where(found, usable.value, 0)
        length = code.call("sqrt", _sum(zero, normal, normal))
        form = [x / length for x in (*normal, -_sum(zero, normal, base))]
        low, high = Variable(zero), Variable(zero)
        with code.loop(0, size, 1, low, high) as i:
            height = _sum(form[dim], form, [points[i, j] for j in range(dim)])
            low.value = code.where(height < low.value, height, low.value)
            high.value = code.where(height > high.value, height, high.value)
        facing = code.where(low.value > high.value * -1e-9, -1.0 / high.value, 0.0)
        facing = code.where(high.value < low.value * -1e-9, -1.0 / low.value, facing)
        for j, entry in enumerate([*form, facing]):
            planes[h, j] = entry
    return usable.value


@generated
def _find_least(
    code: Code, dim: int, planes: Memory, count: Value, meetings: Memory, met: Value, least: Memory
) -> None:
    """Write the least depth of a vertex inside the hull, and of one clearly outside."""
    least[0, 0] = least[0, 1] = _number(code, math.inf)
    with code.loop(0, met, 1) as m:
        matrix = [[planes[meetings[m, i], j] for j in range(dim + 1)] for i in range(dim)]
        vertex, usable = _null_vector(code, matrix)
        with code.when(usable):
            depth, beyond = Variable(_number(code, 0.0)), Variable(_number(code, 0.0))
            with code.loop(0, count, 1, depth, beyond) as h:
                height = _sum(planes[h, dim], [planes[h, j] for j in range(dim)], vertex)
                depth.value += abs(height)
                share = height * planes[h, dim + 1]
                beyond.value = code.where(share > beyond.value, share, beyond.value)
            for place, counts in enumerate((beyond.value < 1e-7, beyond.value > _CLEAR)):
                with code.when(counts & (depth.value < least[0, place])):
                    least[0, place] = depth.value
