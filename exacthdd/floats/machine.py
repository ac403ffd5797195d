"""Arithmetic written in Python, recorded as LLVM code and run on the processor's vector units.

A function under `generated` is called once, with `Value`s in place of its integers and `Memory` in
place of its arrays. Python's own loops, over coordinates for instance, are thereby unrolled, and
`Code.loop` makes a loop that runs. Values take NumPy's operators and a few of its functions, so one
formula serves arrays and machine code alike. LLVM needs about a tenth of a second for a kernel,
which is why nothing is kept on disk.

Arithmetic is strict IEEE 754, except that a product may be fused with the sum that it enters.
Kernels check no index, and release the GIL.
"""

import ctypes
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TypeAlias

import numpy as np
from llvmlite import binding, ir
from numpy.typing import NDArray

from exacthdd.floats.bounds import LANES
from exacthdd.progress import announced

Operand: TypeAlias = "Value | float"
Argument: TypeAlias = int | NDArray[np.generic]

WORD, DOUBLE, _INDEX = ir.IntType(64), ir.DoubleType(), ir.IntType(32)
_WORDS = ir.VectorType(_INDEX, 8)
_SLOW_INSTRUCTIONS = 3000
_compiling = threading.Lock()
if hasattr(os, "register_at_fork"):  # A child must not inherit a compilation that is half done.
    os.register_at_fork(
        before=_compiling.acquire,
        after_in_parent=_compiling.release,
        after_in_child=_compiling.release,
    )


def _operator(integer: str, real: str = "") -> Callable[["Value", Operand], "Value"]:
    def method(self: "Value", other: Operand) -> "Value":
        left, right = self.code.alike(self, other)
        return self.code.emit(real if left.is_real else integer, left, right)

    return method


def _comparison(sign: str) -> Callable[["Value", Operand], "Value"]:
    def method(self: "Value", other: Operand) -> "Value":
        left, right = self.code.alike(self, other)
        return self.code.emit("fcmp_ordered" if left.is_real else "icmp_signed", sign, left, right)

    return method


class Value:
    """A double, a 64-bit integer or a truth value, or a vector of them."""

    def __init__(self, code: "Code", raw: ir.Value) -> None:
        self.code, self.raw = code, raw
        self.is_real: bool = getattr(raw.type, "element", raw.type) == DOUBLE
        self._factors: list[Value] = []

    def __mul__(self, other: Operand) -> "Value":
        factors = self.code.alike(self, other)
        product = self.code.emit("fmul" if self.is_real else "mul", *factors)
        product._factors = factors if self.is_real else []
        return product

    def __add__(self, other: Operand) -> "Value":
        left, right = self.code.alike(self, other)
        for product, rest in ((right, left), (left, right)):
            if product._factors:
                return self.code.call("fmuladd", *product._factors, rest)
        return self.code.emit("fadd" if self.is_real else "add", left, right)

    def __sub__(self, other: Operand) -> "Value":
        left, right = self.code.alike(self, other)
        if right._factors:
            return left + -right._factors[0] * right._factors[1]
        return self.code.emit("fsub" if self.is_real else "sub", left, right)

    def __neg__(self) -> "Value":
        return self.code.emit("fneg" if self.is_real else "neg", self)

    def __abs__(self) -> "Value":
        return self.code.call("fabs", self)

    def __invert__(self) -> "Value":
        return self ^ 1

    def __rtruediv__(self, other: float) -> "Value":
        return self.code.emit("fdiv", *self.code.alike(other, self))

    def __bool__(self) -> bool:
        raise TypeError("a Value is known only when the kernel runs: use Code.when")

    __radd__, __rmul__ = __add__, __mul__
    __and__, __or__, __xor__ = _operator("and_"), _operator("or_"), _operator("xor")
    __truediv__ = _operator("sdiv", "fdiv")
    __lshift__, __rshift__ = _operator("shl"), _operator("ashr")
    __lt__, __le__, __gt__ = _comparison("<"), _comparison("<="), _comparison(">")

    def __array_ufunc__(self, function: np.ufunc, _: str, *operands: Operand) -> "Value":
        """`np.sqrt` and `np.copysign`, which LLVM knows by the same names."""
        return self.code.call(function.__name__, *self.code.alike(*operands))

    def __array_function__(
        self, function: object, _: object, operands: Sequence[Operand], __: object
    ) -> "Value":
        """`np.where`."""
        assert function is np.where
        return self.code.where(*operands)

    def rounded(self) -> "Value":
        """A product that will not be fused with a sum."""
        return Value(self.code, self.raw)

    def bits(self) -> "Value":
        """A vector of truth values as the bits of an integer."""
        packed = self.code.emit("bitcast", self, ir.IntType(self.raw.type.count))
        return self.code.emit("zext", packed, WORD)


class Variable:
    """A value that changes. Name it in each `loop` and `when` that assigns to it."""

    def __init__(self, value: Value) -> None:
        self.value = value


class Memory:
    """An array of doubles or 64-bit integers in rows, each of which is contiguous."""

    def __init__(self, code: "Code", start: ir.Value, stride: Value) -> None:
        self.code, self._start, self._stride = code, start, stride

    def _pointer(self, row: Operand, column: Operand, kind: ir.Type) -> ir.Value:
        address = self.code.builder.gep(self._start, [(self._stride * row + column).raw])
        return self.code.builder.bitcast(address, kind.as_pointer())

    def load(self, row: Operand, column: Operand, kind: ir.Type) -> Value:
        """The value of any type that starts at an entry."""
        return Value(self.code, self.code.builder.load(self._pointer(row, column, kind), align=8))

    def lanes(self, row: Operand, column: Operand = 0, width: int = 0) -> Value:
        """The vector of doubles that starts at an entry."""
        return self.load(row, column, ir.VectorType(DOUBLE, width or self.code.width))

    def __getitem__(self, place: tuple[Operand, Operand]) -> Value:
        return self.load(*place, self._start.type.pointee)

    def __setitem__(self, place: tuple[Operand, Operand], value: Value) -> None:
        self.code.builder.store(value.raw, self._pointer(*place, value.raw.type), align=8)

    def below(self, rows: Operand) -> "Memory":
        """The array without its first rows."""
        return Memory(self.code, self._pointer(rows, 0, self._start.type.pointee), self._stride)


class Code:
    """The kernel that is being written."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder, self.width = builder, LANES

    def fit_registers(self) -> None:
        """Let a vector be one register. That is faster, but sums then depend on the processor."""
        self.width = LANES if "+avx512f" in _processor()[1].split(",") else LANES // 2

    def emit(self, instruction: str, *operands: object) -> Value:
        """One instruction, by its name in llvmlite's `IRBuilder`."""
        raws = (x.raw if isinstance(x, Value) else x for x in operands)
        return Value(self, getattr(self.builder, instruction)(*raws))

    def call(self, name: str, *operands: Value) -> Value:
        """An LLVM intrinsic whose result has the type of its first operand."""
        kind, module = operands[0].raw.type, self.builder.module
        if kind != _WORDS:  # The others come in several types, and carry theirs in their names.
            name += f".v{kind.count}f64" if hasattr(kind, "count") else f".{kind.intrinsic_name}"
        name = f"llvm.{name}"
        shape = ir.FunctionType(kind, [x.raw.type for x in operands])
        function = module.globals.get(name) or ir.Function(module, shape, name)
        return self.emit("call", function, [x.raw for x in operands])

    def integer(self, value: int) -> Value:
        return Value(self, WORD(value))

    def zeros(self, width: int = 0) -> Value:
        return Value(self, ir.VectorType(DOUBLE, width or self.width)(None))

    def filled(self, value: Operand) -> Value:
        return self.alike(self.zeros(), value)[1]

    def alike(self, *operands: Operand) -> list[Value]:
        """The operands in one type: numbers become constants, and scalars fill vectors."""
        kinds = [x.raw.type for x in operands if isinstance(x, Value)] or [self.zeros().raw.type]
        kind = max(kinds, key=lambda kind: isinstance(kind, ir.VectorType))
        return [self._as(x, kind) for x in operands]

    def _as(self, operand: Operand, kind: ir.Type) -> Value:
        if not isinstance(operand, Value):
            vector = isinstance(kind, ir.VectorType)
            return Value(self, kind([operand] * kind.count if vector else operand))
        if operand.raw.type == kind:
            return operand
        first = self.emit("insert_element", kind(None), operand, _INDEX(0))
        return self.emit("shuffle_vector", first, first, ir.VectorType(_INDEX, kind.count)(None))

    def where(self, condition: Operand, yes: Operand, no: Operand) -> Value:
        if isinstance(condition, Value) and isinstance(condition.raw.type, ir.VectorType):
            yes = self.filled(yes)
        return self.emit("select", condition, *self.alike(yes, no))

    @contextmanager
    def repeat(self, condition: Callable[[], Value], *changed: Variable) -> Iterator[None]:
        """A `while` loop."""
        builder = self.builder
        before = builder.block
        head, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(head)
        builder.position_at_end(head)
        merged = [self.emit("phi", variable.value.raw.type) for variable in changed]
        for variable, value in zip(changed, merged):
            value.raw.add_incoming(variable.value.raw, before)
            variable.value = value
        builder.cbranch(condition().raw, body, after)
        builder.position_at_end(body)
        yield
        for variable, value in zip(changed, merged):
            value.raw.add_incoming(variable.value.raw, builder.block)
            variable.value = value
        builder.branch(head)
        builder.position_at_end(after)

    @contextmanager
    def loop(
        self, start: Operand, stop: Operand, step: Operand, *changed: Variable
    ) -> Iterator[Value]:
        """A loop over range(start, stop, step)."""
        index = Variable(self._as(start, WORD))
        with self.repeat(lambda: index.value < stop, index, *changed):
            yield index.value
            index.value += step

    @contextmanager
    def when(self, condition: Value, *changed: Variable, rare: bool = False) -> Iterator[None]:
        """An `if`. The code around a rare one keeps the registers."""
        before, old = self.builder.block, [variable.value for variable in changed]
        with self.builder.if_then(condition.raw, False if rare else None):
            yield
            inside = self.builder.block
        for variable, value in zip(changed, old):
            merged = self.emit("phi", value.raw.type)
            merged.raw.add_incoming(value.raw, before)
            merged.raw.add_incoming(variable.value.raw, inside)
            variable.value = merged

    def append(self, vectors: Sequence[Value], chosen: Value, out: Memory, end: Value) -> Value:
        """Store the chosen lanes of vector j from out[j, end] on, and return the new end.

        The LANES entries from `end` may all be overwritten.
        """
        features = _processor()[1].split(",")
        if "+avx512f" in features:
            for j, vector in enumerate(vectors):
                out[j, end] = self.call("x86.avx512.mask.compress", vector, vector, chosen)
            return end + self.call("ctpop", chosen.bits())
        bits = chosen.bits()
        if "+avx2" in features:
            for half in range(0, self.width, 4):
                some = bits >> half & 15
                order = self._front_order(some)
                for j, vector in enumerate(vectors):
                    lanes = ir.VectorType(_INDEX, 4)(list(range(half, half + 4)))
                    four = self.emit("shuffle_vector", vector, vector, lanes)
                    out[j, end] = self.call(
                        "x86.avx2.permd", self.emit("bitcast", four, _WORDS), order
                    )
                end += self.call("ctpop", some)
            return end
        for lane in range(self.width):
            for j, vector in enumerate(vectors):
                out[j, end] = self.emit("extract_element", vector, _INDEX(lane))
            end += bits >> lane & 1
        return end

    def _front_order(self, chosen: Value) -> Value:
        """The order of 32-bit halves that brings the chosen of four doubles to the front."""
        module = self.builder.module
        if "orders" not in module.globals:
            fronts = (sorted(range(8), key=lambda i, k=k: ~k >> i // 2 & 1) for k in range(16))  # type: ignore[misc]
            table = ir.GlobalVariable(module, ir.ArrayType(_WORDS, 16), "orders")
            table.initializer = table.value_type(list(map(_WORDS, fronts)))
            table.global_constant, table.linkage = True, "internal"
        place = self.builder.gep(module.globals["orders"], [WORD(0), chosen.raw])
        return Value(self, self.builder.load(place))


def generated(write: Callable[..., Value | None]) -> Callable[..., Callable[..., int]]:
    """Make `write(code, *shape, *arguments)` a kernel, called as `kernel(*shape)(*arguments)`.

    It is compiled once in each process for each shape. The arguments are integers, and arrays of
    one or two dimensions. The result is an integer.
    """

    @cache
    def compiled(shape: tuple[object, ...], kinds: str) -> Callable[..., int]:
        return _compiled(_written(write, shape, kinds))

    def run(shape: tuple[object, ...], arguments: Sequence[Argument]) -> int:
        kinds, words = "", []
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                assert argument.itemsize == 8
                assert argument.strides[-1] == 8 or argument.shape[-1] <= 1 or not argument.size
                kinds += argument.dtype.kind
                words += [argument.ctypes.data, argument.strides[0] // 8]
            else:
                kinds += "n"
                words.append(argument)
        with _compiling:
            function = compiled(shape, kinds)
        return function(*words)

    return lambda *shape: lambda *arguments: run(shape, arguments)


def _written(
    write: Callable[..., Value | None], shape: tuple[object, ...], kinds: str
) -> ir.Function:
    pointers = {"f": DOUBLE.as_pointer(), "i": WORD.as_pointer(), "u": WORD.as_pointer()}
    types = [t for kind in kinds for t in ([WORD] if kind == "n" else [pointers[kind], WORD])]
    function = ir.Function(ir.Module(), ir.FunctionType(WORD, types), write.__name__)
    code, words = Code(ir.IRBuilder(function.append_basic_block())), iter(function.args)
    arguments = [
        Value(code, word) if kind == "n" else Memory(code, word, Value(code, next(words)))
        for kind, word in zip(kinds, words)
    ]
    result = write(code, *shape, *arguments)
    code.builder.ret(WORD(0) if result is None else result.raw)
    return function


def _compiled(function: ir.Function) -> Callable[..., int]:
    name, features = _processor()
    target = binding.Target.from_triple(binding.get_process_triple())
    slow = sum(len(block.instructions) for block in function.blocks) > _SLOW_INSTRUCTIONS
    with announced("compiling a kernel", slow):
        module = binding.parse_assembly(str(function.module))
        module.verify()
        machine = target.create_target_machine(name, features, opt=2, jit=True)
        engine = binding.create_mcjit_compiler(module, machine)
        engine.finalize_object()
    shape = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(function.args))
    entry = shape(engine.get_function_address(function.name))
    vars(entry)["engine"] = engine  # It owns the machine code.
    return entry


@cache
def _processor() -> tuple[str, str]:
    """The processor's name and features."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features on every system.
        return "generic", ""
