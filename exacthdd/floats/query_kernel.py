"""The compiled sum of |A·y + B| over many rows at many queries.

The queries form a balanced tree of boxes, in heap order. A row that misses a box is one linear
term for all its queries, so only crossing rows go down to the children. Arguments named `axes`
are tuples of length d: Numba compiles for each length, which unrolls the loops over coordinates.

The side test is exact for the stored doubles. With res = A·c + B, we have |B| ≤ |res| + |A|·|c|,
so in any order res is computed within γ·(2|A|·|c| + |res|), where γ = (d + 1)·U. The radii are
widened to (r + PAD·|c|)·(1 + PAD), with PAD far above 2γ. A computed |res| above the computed
|A|·radii therefore proves the sign of A·y + B on the box, up to underflow, which (R2) absorbs.

The result is then a sum of the products ±Aⱼ·yⱼ and ±B in some order, and reassociation and fused
multiply-add only change that order. `evaluation` bounds its rounding.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from exacthdd.floats.bounds import Doubles, Indices
from exacthdd.floats.compiler import kernel

GROUP = 32
_PAD = 2.0**-40


def _group_sum(_: Any, axes: Any, rows: Any, count: Any, queries: Any, first: Any, out: Any) -> Any:
    """out[q] += Σ|A·y + B| over `count` rows, for the GROUP queries from `first`.

    Written in LLVM's vector types, so that the queries stay in SIMD registers on any processor.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), GROUP)
        lanes = ir.Constant(ir.VectorType(ir.IntType(32), GROUP), None)

        def address(argument: int, *place: Any) -> Any:
            kind = signature.args[argument]
            array = context.make_array(kind)(context, builder, values[argument])
            indices = [cgutils.intp_t(i) if isinstance(i, int) else i for i in place]
            return cgutils.get_item_pointer(context, builder, kind, array, indices)

        def repeated(pointer: Any) -> Any:
            one = builder.insert_element(vector(None), builder.load(pointer), ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, lanes)

        def call(name: str, *arguments: Any) -> Any:
            shape = ir.FunctionType(vector, [vector] * len(arguments))
            target = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{GROUP}f64")
            return builder.call(target, arguments)

        def group(pointer: Any) -> Any:
            return builder.bitcast(pointer, vector.as_pointer())

        dim = len(axes)
        ys = [builder.load(group(address(3, j, values[4])), align=8) for j in range(dim)]
        total = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, values[2]) as loop:
            value = repeated(address(1, dim, loop.index))
            for j in range(dim):
                value = call("fmuladd", repeated(address(1, j, loop.index)), ys[j], value)
            builder.store(builder.fadd(builder.load(total), call("fabs", value)), total)
        target = group(address(5, values[4]))
        builder.store(builder.fadd(builder.load(target, align=8), builder.load(total)), target, align=8)

    return types.void(axes, rows, types.intp, queries, types.intp, out), generate


_add_group = intrinsic(_group_sum)


@kernel()
def _select(queries: Doubles, order: Indices, axis: int, start: int, stop: int, place: int) -> None:
    """Hoare's selection: move the queries that are least along an axis before `place`."""
    keys = queries[axis]
    low, high = start, stop - 1
    while low < high:
        a, b, c = keys[low], keys[(low + high) // 2], keys[high]
        pivot = max(min(a, b), min(max(a, b), c))
        i, j = low, high
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while keys[j] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for k in range(len(queries)):
                    queries[k, i], queries[k, j] = queries[k, j], queries[k, i]
                i, j = i + 1, j - 1
        if place <= j:
            high = j
        elif place >= i:
            low = i
        else:
            break


@kernel()
def grow_tree(queries: Doubles, order: Indices, scale: Doubles, spans: Indices, boxes: Doubles) -> None:
    """Reorder the queries, and fill each node's span of them and its box (centre, radii)."""
    dim = len(queries)
    spans[1, 0], spans[1, 1] = 0, len(order)
    for node in range(1, len(spans)):
        start, stop = spans[node, 0], spans[node, 1]
        widest, width = 0, 0.0
        for j in range(dim):
            least = most = queries[j, start]
            for y in queries[j, start:stop]:
                least, most = min(least, y), max(most, y)
            centre = (least + most) / 2
            radius = max(most - centre, centre - least)
            boxes[node, j], boxes[node, dim + j] = centre, (radius + _PAD * abs(centre)) * (1 + _PAD)
            if radius / scale[j] > width:
                widest, width = j, radius / scale[j]
        if 2 * node < len(spans):
            middle = start + (stop - start) // (2 * GROUP) * GROUP
            _select(queries, order, widest, start, stop, middle)
            spans[2 * node, 0], spans[2 * node, 1] = start, middle
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop


@kernel("reassoc", "contract")
def _descend(
    axes: tuple[int, ...],
    rows: Doubles,
    count: int,
    box: Doubles,
    linear: Doubles,
    sides: Doubles,
    crossing: Doubles,
) -> int:
    """Add the rows that miss the box to `linear`, copy the others, and return their number."""
    dim = len(axes)
    for t in range(count):
        value, reach = rows[dim, t], 0.0
        for j in range(dim):
            value += rows[j, t] * box[j]
            reach += abs(rows[j, t]) * box[dim + j]
        sides[t] = np.copysign(1.0, value) if abs(value) > reach else 0.0
    for j in range(dim + 1):
        total = 0.0
        for t in range(count):
            total += sides[t] * rows[j, t]
        linear[j] += total
    kept = np.uint64(0)
    for t in range(count):
        for j in range(dim + 1):
            crossing[j, kept] = rows[j, t]
        kept += np.uint64(sides[t] == 0.0)
    return int(np.int64(kept))


@kernel()
def sweep(
    axes: tuple[int, ...],
    rows: Doubles,
    block: int,
    queries: Doubles,
    spans: Indices,
    boxes: Doubles,
    out: Doubles,
) -> None:
    """Add every row's term to `out` at every query, `block` rows at a time."""
    dim, nodes = len(axes), len(spans)
    levels = 1
    while 1 << levels < nodes:
        levels += 1
    stack, counts = np.empty((levels + 1, dim + 1, block + 8)), np.empty(levels + 1, np.intp)
    linear, sides = np.zeros((nodes, dim + 1)), np.empty(block)
    for first in range(0, rows.shape[1], block):
        counts[0] = min(block, rows.shape[1] - first)
        for j in range(dim + 1):
            source = rows[j, first:]
            for t in range(counts[0]):
                stack[0, j, t] = source[t]
        node, level = 1, 0
        while node:
            below = stack[level + 1]
            count = _descend(axes, stack[level], counts[level], boxes[node], linear[node], sides, below)
            if count and 2 * node < nodes:
                node, level = 2 * node, level + 1
                counts[level] = count
                continue
            if count:
                for start in range(spans[node, 0], spans[node, 1], GROUP):
                    _add_group(axes, below, count, queries, start, out)
            while node & 1:
                node, level = node >> 1, level - 1
            node += node > 0
    for node in range(2, nodes):
        for j in range(dim + 1):
            linear[node, j] += linear[node >> 1, j]
    for node in range(nodes // 2, nodes):
        for q in range(spans[node, 0], spans[node, 1]):
            value = linear[node, dim]
            for j in range(dim):
                value += linear[node, j] * queries[j, q]
            out[q] += value
