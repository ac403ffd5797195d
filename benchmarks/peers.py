"""What one would write with NumPy and SciPy. It proves nothing."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from scipy.optimize import linprog


def unit_rows(points: Any) -> Any:
    """One row (normal, offset) with a unit normal for each subset."""
    points = np.asarray(points, dtype=float)
    n, dim = points.shape
    if dim == 2:
        first, second = np.triu_indices(n, 1)
        base = points[first]
        normals = (points[second] - base)[:, ::-1] * [-1, 1]
    else:
        subsets = points[np.array(list(combinations(range(n), dim)))]
        base, edges = subsets[:, 0], subsets[:, 1:] - subsets[:, :1]
        normals = np.stack(
            [(-1) ** j * np.linalg.det(np.delete(edges, j, 2)) for j in range(dim)], 1
        )
    lengths = np.linalg.norm(normals, axis=1)
    normals, base = normals[lengths > 0] / lengths[lengths > 0, None], base[lengths > 0]
    return np.column_stack([normals, -(normals * base).sum(axis=1)])


def lp_median(rows: Any, method: str = "highs-ds") -> Any:
    """HiGHS on the dual LP. Its interior-point method can run forever on badly scaled rows."""
    dim = rows.shape[1] - 1
    result = linprog(
        -rows[:, -1], A_eq=rows[:, :-1].T, b_eq=np.zeros(dim), bounds=(-1, 1), method=method
    )
    return result.eqlin.marginals


def blocked_depths(rows: Any, queries: Any, block: tuple[int, int] = (64, 1024)) -> Any:
    """A matrix product in tiles that stay in the cache."""
    lifted = np.column_stack([queries, np.ones(len(queries))])
    values = np.zeros(len(queries))
    for start in range(0, len(rows), block[1]):
        columns = np.ascontiguousarray(rows[start : start + block[1]].T)
        for first in range(0, len(queries), block[0]):
            tile = lifted[first : first + block[0]] @ columns
            values[first : first + block[0]] += np.abs(tile, out=tile).sum(axis=1)
    return values


def one_depth(points: Any, query: Any) -> float:
    """A planar depth as one double."""
    first, second = np.triu_indices(len(points), 1)
    x, y = (np.asarray(points, dtype=float) - query).T.copy()
    a, b, c, d = x[first], y[first], x[second], y[second]
    return float((np.abs(a * d - b * c) / np.sqrt((a - c) ** 2 + (b - d) ** 2)).sum())


def bare_pass(points: Any) -> tuple[float, float]:
    """The sum of the signed unit normals at the origin, with fast-math and no bounds."""
    return _bare_kernel()(*points.T.copy())


@cache
def _bare_kernel() -> Callable[..., tuple[float, float]]:
    import numba

    @numba.njit(fastmath=True, error_model="numpy")
    def kernel(x: Any, y: Any) -> tuple[float, float]:
        across = up = 0.0
        for i in range(len(x)):
            later_x, later_y = x[i + 1 :], y[i + 1 :]
            for j in range(len(later_x)):
                a, b = y[i] - later_y[j], later_x[j] - x[i]
                scale = np.copysign(1 / np.sqrt(a * a + b * b), a * x[i] + b * y[i])
                across += a * scale
                up += b * scale
        return across, up

    return kernel
