"""The depth at many queries in doubles, with proved error bounds."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from exacthdd.floats.bounds import INFLATE, Doubles, Indices, U
from exacthdd.floats.folding import combined
from exacthdd.floats.sources import TABLE_SUBSETS, Source
from exacthdd.scheduling import on_threads

_NUMPY_PAIRS = 10**7
_SLAB = 2**17
_LEAF_GROUPS = 2
_TASK_ROWS = 2**15


class _Tree(NamedTuple):
    queries: Doubles
    spans: Indices
    boxes: Doubles
    order: Indices


def evaluated(
    source: Source, queries: Doubles, doubts: Doubles, rtol: float, threads: int
) -> tuple[Doubles, Doubles]:
    """Values and error bounds, in frame units, at points within `doubts` of `queries` (d, m).

    Let ΣA, ΣB, Σα and Σβ add up the absolute values over all rows. The error has three parts:

    - the rows: at most Σα·|y| + Σβ, by (R2), since |·| does not enlarge an error;
    - the sum: no product passes through more than `chain` roundings, so at most
      chain·U·(ΣA·|y| + ΣB), in whatever order the sum is taken;
    - the query: by (R1), the depth's slope along axis j is at most ΣAⱼ + Σαⱼ.
    """
    dim, count = queries.shape
    if source.size <= TABLE_SUBSETS and source.size * count <= _NUMPY_PAIRS:
        rows = source.part(0, source.size, None)[0].rows
        step = 2**18 // source.size
        blocks = (queries[:, i : i + step].T for i in range(0, count, step))
        values = np.hstack(
            [np.abs(combined(b, rows[:dim]) + rows[dim]).sum(axis=1) for b in blocks]
        )
        sizes, chain = np.abs(rows).sum(axis=1), source.size + dim + 1
    else:
        values, sizes, chain = _swept(source, queries, 1024 if rtol > 1e-11 else 128, threads)
    slopes, alphas = sizes[:dim], sizes[dim + 1 : -1]
    errors = combined(alphas + chain * U * slopes, np.abs(queries)) + sizes[-1]
    with np.errstate(invalid="ignore"):
        errors += combined(slopes + alphas, doubts) + chain * U * sizes[dim]
    return values, np.nan_to_num(errors * INFLATE, nan=np.inf, posinf=np.inf)


def _swept(
    source: Source, queries: Doubles, block: int, threads: int
) -> tuple[Doubles, Doubles, int]:
    """The sums, the totals of the rows' absolute values, and the longest chain of roundings.

    The tasks and the order of their results depend on the sizes alone, not on the threads.
    """
    from exacthdd.floats.query_kernel import sweep

    dim, count = queries.shape
    slabs = [queries[:, i : i + _SLAB] for i in range(0, count, _SLAB)]
    trees = [_tree(slab, source.frame.spread, threads) for slab in slabs]
    ranges = list(_ranges(source.size))

    def run(task: int) -> tuple[Doubles, Doubles, int]:
        tree = trees[task // len(ranges)]
        fold, hard = source.part(*ranges[task % len(ranges)], None)
        out, size = np.zeros(len(tree.order)), np.zeros(2 * dim + 2)
        sweep((0,) * dim, fold.rows, block, tree.queries, tree.spans, tree.boxes, out, size)
        return out, size, hard

    sums, sizes = [np.zeros(len(tree.order)) for tree in trees], np.zeros(2 * dim + 2)
    tasks = range(len(trees) * len(ranges))
    for task, (out, size, hard) in enumerate(on_threads(run, tasks, threads, "depths")):
        sums[task // len(ranges)] += out
        if task < len(ranges):
            sizes += size
            source.count_hard(hard)
    for tree, total in zip(trees, sums):
        total[tree.order] = total.copy()
    # A block, the blocks of a task, the tree's levels by 8 lanes, a linear form, the tasks.
    chain = block + _TASK_ROWS // block + 8 * _SLAB.bit_length() + dim + 2 + len(ranges)
    return np.hstack(sums)[:count], sizes, chain


def _ranges(size: int) -> Iterator[tuple[int, int]]:
    """Long tasks first, since each has a fixed cost, and short ones last, to finish together."""
    start = 0
    while start < size:
        stop = min(start + min(max((size - start) // 4, _TASK_ROWS // 8), _TASK_ROWS), size)
        yield start, stop
        start = stop


def _tree(queries: Doubles, scale: Doubles, threads: int) -> _Tree:
    from exacthdd.floats.query_kernel import GROUP, grow_tree

    dim, count = queries.shape
    padded = np.ascontiguousarray(np.pad(queries, ((0, 0), (0, -count % GROUP)), mode="edge"))
    nodes = 1 << max(padded.shape[1] // (GROUP * _LEAF_GROUPS), 1).bit_length()
    tree = _Tree(
        padded,
        np.empty((nodes, 2), np.intp),
        np.empty((nodes, 2 * dim)),
        np.arange(padded.shape[1]),
    )
    tree.spans[1] = 0, padded.shape[1]
    grow = partial(grow_tree, padded, tree.order, scale, tree.spans, tree.boxes)
    grow(1, 1)
    list(on_threads(lambda root: grow(root, nodes), (2, 3), threads if nodes > 256 else 1, "boxes"))
    return tree
