"""The compiled sum of |A·y + B| over many rows at many queries.

The queries form a balanced tree of boxes, in heap order. A row that misses a box is one linear
term for all its queries, so only crossing rows go down to the children. Arguments named `axes`
are tuples of length d: Numba compiles for each length, which unrolls the loops over coordinates.

The side test is exact for the stored doubles. With res = A·c + B, we have |B| ≤ |res| + |A|·|c|,
so in any order res is computed within γ·(2|A|·|c| + |res|), where γ = (d + 1)·U. The radii are
widened to (r + PAD·|c|)·(1 + PAD), with PAD far above 2γ. A computed |res| of at least the computed
|A|·radii therefore proves the sign of A·y + B on the box, up to underflow, which (R2) absorbs.

The result is then a sum of the products ±Aⱼ·yⱼ and ±B in some order, with or without fused
multiply-add. `evaluation` bounds its rounding.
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
WIDTH = 8
_PAD = 2.0**-40


class _Vectors:
    """Writes LLVM code on vectors of doubles, which LLVM maps to any processor's SIMD registers.

    Arrays are named by their place among the arguments. No fast-math flag is set.
    """

    def __init__(self, width: int, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.width, self.context, self.builder = width, context, builder
        self.kinds, self.values = signature.args, values
        self.type = ir.VectorType(ir.DoubleType(), width)
        self.zero = self.type([0.0] * width)

    def address(self, argument: int, *place: Any) -> Any:
        kind = self.kinds[argument]
        array = self.context.make_array(kind)(self.context, self.builder, self.values[argument])
        indices = [cgutils.intp_t(i) if isinstance(i, int) else i for i in place]
        return cgutils.get_item_pointer(self.context, self.builder, kind, array, indices)

    def load(self, *place: Any) -> Any:
        pointer = self.builder.bitcast(self.address(*place), self.type.as_pointer())
        return self.builder.load(pointer, align=8)

    def store(self, value: Any, *place: Any) -> None:
        pointer = self.builder.bitcast(self.address(*place), self.type.as_pointer())
        self.builder.store(value, pointer, align=8)

    def repeated(self, *place: Any) -> Any:
        scalar = self.builder.load(self.address(*place))
        first = self.builder.insert_element(self.zero, scalar, cgutils.int32_t(0))
        return self.builder.shuffle_vector(
            first, first, ir.VectorType(cgutils.int32_t, self.width)(None)
        )

    def call(self, name: str, *arguments: Any) -> Any:
        shape = ir.FunctionType(self.type, [argument.type for argument in arguments])
        full_name = f"llvm.{name}.v{self.width}f64"
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, shape, full_name), arguments
        )

    def append(self, vectors: list[Any], chosen: Any, argument: int, end: Any) -> Any:
        """Store the chosen lanes of vector j from [j, end] on, and return the new end."""
        builder = self.builder
        if "+avx512f" in self.context.codegen().magic_tuple()[2].split(","):
            for j, vector in enumerate(vectors):
                self.store(
                    self.call("x86.avx512.mask.compress", vector, vector, chosen), argument, j, end
                )
            bits = builder.zext(builder.bitcast(chosen, ir.IntType(self.width)), end.type)
            return builder.add(end, builder.ctpop(bits))
        for lane in map(cgutils.int32_t, range(self.width)):
            for j, vector in enumerate(vectors):
                builder.store(builder.extract_element(vector, lane), self.address(argument, j, end))
            end = builder.add(end, builder.zext(builder.extract_element(chosen, lane), end.type))
        return end


def _group_sum(_: Any, axes: Any, rows: Any, count: Any, queries: Any, first: Any, out: Any) -> Any:
    """out[q] += Σ|A·y + B| over `count` rows, for the GROUP queries from `first`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        simd, dim = _Vectors(GROUP, context, builder, signature, values), len(axes)
        ys = [simd.load(3, j, values[4]) for j in range(dim)]
        total = cgutils.alloca_once_value(builder, simd.zero)
        with cgutils.for_range(builder, values[2]) as loop:
            value = simd.repeated(1, dim, loop.index)
            for j in range(dim):
                value = simd.call("fmuladd", simd.repeated(1, j, loop.index), ys[j], value)
            builder.store(builder.fadd(builder.load(total), simd.call("fabs", value)), total)
        simd.store(builder.fadd(simd.load(5, values[4]), builder.load(total)), 5, values[4])

    return types.void(axes, rows, types.intp, queries, types.intp, out), generate


def _split_rows(
    _: Any, axes: Any, rows: Any, count: Any, box: Any, linear: Any, crossing: Any
) -> Any:
    """Add the rows that miss the box to the lanes of `linear`; copy and count the others.

    WIDTH rows of zeros follow the input, and the output. They cross no box, as their reach is 0.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        simd, dim = _Vectors(WIDTH, context, builder, signature, values), len(axes)
        corner = [simd.repeated(3, j) for j in range(2 * dim)]
        sums = [cgutils.alloca_once_value(builder, simd.zero) for _ in range(dim + 1)]
        start, step = cgutils.intp_t(0), cgutils.intp_t(WIDTH)
        end = cgutils.alloca_once_value(builder, start)
        with cgutils.for_range_slice(builder, start, values[2], step) as (first, _):
            row = [simd.load(1, j, first) for j in range(dim + 1)]
            value, reach = row[dim], simd.zero
            for j in range(dim):
                value = simd.call("fmuladd", row[j], corner[j], value)
                reach = simd.call("fmuladd", simd.call("fabs", row[j]), corner[dim + j], reach)
            crosses = builder.fcmp_ordered("<", simd.call("fabs", value), reach)
            side = builder.select(
                crosses, simd.zero, simd.call("copysign", simd.type([1.0] * WIDTH), value)
            )
            for entry, total in zip(row, sums):
                builder.store(simd.call("fmuladd", side, entry, builder.load(total)), total)
            builder.store(simd.append(row, crosses, 5, builder.load(end)), end)
        for j, total in enumerate(sums):
            simd.store(builder.fadd(simd.load(4, j, 0), builder.load(total)), 4, j, 0)
            simd.store(simd.zero, 5, j, builder.load(end))
        return builder.load(end)

    return types.intp(axes, rows, types.intp, box, linear, crossing), generate


_add_group, _descend = intrinsic(_group_sum), intrinsic(_split_rows)


@kernel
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


@kernel
def grow_tree(
    queries: Doubles,
    order: Indices,
    scale: Doubles,
    spans: Indices,
    boxes: Doubles,
    root: int,
    last: int,
) -> None:
    """Fill in the box (centre, radii) and split the span of each node from `root` to `last`."""
    dim = len(queries)
    for node in range(root, min(last + 1, len(spans))):
        ancestor = node
        while ancestor > root:
            ancestor >>= 1
        if ancestor != root:
            continue
        start, stop = spans[node, 0], spans[node, 1]
        widest, width = 0, 0.0
        for j in range(dim):
            least = most = queries[j, start]
            for y in queries[j, start:stop]:
                least, most = min(least, y), max(most, y)
            centre = (least + most) / 2
            radius = max(most - centre, centre - least)
            boxes[node, j], boxes[node, dim + j] = (
                centre,
                (radius + _PAD * abs(centre)) * (1 + _PAD),
            )
            if radius / scale[j] > width:
                widest, width = j, radius / scale[j]
        if 2 * node < len(spans):
            middle = start + (stop - start) // (2 * GROUP) * GROUP
            _select(queries, order, widest, start, stop, middle)
            spans[2 * node, 0], spans[2 * node, 1] = start, middle
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop


@kernel
def _add_sizes(rows: Doubles, sizes: Doubles) -> None:
    lanes = np.empty(4 * GROUP)
    for j in range(len(rows)):
        lanes[:] = 0.0
        for first in range(0, rows.shape[1], len(lanes)):
            part = rows[j, first : first + len(lanes)]
            for t in range(len(part)):
                lanes[t] += abs(part[t])
        for lane in lanes:
            sizes[j] += lane


@kernel
def sweep(
    axes: tuple[int, ...],
    rows: Doubles,
    block: int,
    queries: Doubles,
    spans: Indices,
    boxes: Doubles,
    out: Doubles,
    sizes: Doubles,
) -> None:
    """Add every row's term to `out`, by blocks of rows, and its absolute entries to `sizes`."""
    _add_sizes(rows, sizes)
    dim, nodes = len(axes), len(spans)
    levels = 1
    while 1 << levels < nodes:
        levels += 1
    stack, counts = np.empty((levels + 1, dim + 1, block + WIDTH)), np.empty(levels + 1, np.intp)
    lanes, linear = np.zeros((nodes, dim + 1, WIDTH)), np.zeros((nodes, dim + 1))
    for first in range(0, rows.shape[1], block):
        counts[0] = min(block, rows.shape[1] - first)
        for j in range(dim + 1):
            source = rows[j, first:]
            for t in range(counts[0]):
                stack[0, j, t] = source[t]
            for t in range(WIDTH):
                stack[0, j, counts[0] + t] = 0.0
        node, level = 1, 0
        while node:
            below = stack[level + 1]
            count = _descend(axes, stack[level], counts[level], boxes[node], lanes[node], below)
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
    for node in range(1, nodes):
        for j in range(dim + 1):
            linear[node, j] = linear[node >> 1, j]
            for t in range(WIDTH):
                linear[node, j] += lanes[node, j, t]
    for node in range(nodes // 2, nodes):
        for q in range(spans[node, 0], spans[node, 1]):
            value = linear[node, dim]
            for j in range(dim):
                value += linear[node, j] * queries[j, q]
            out[q] += value
