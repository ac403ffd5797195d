"""What every exact real number can do, given enclosures: round, print and convert."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar, overload

from gmpy2 import mpq

from exacthdd.arithmetic.decimals import floor, formatted, nearest
from exacthdd.arithmetic.rationals import sign, to_double
from exacthdd.errors import require_integer

T = TypeVar("T")


class ExactReal(ABC):
    """A real number with arbitrarily tight rational enclosures and a decidable rationality."""

    __slots__ = ()

    @abstractmethod
    def _bounds(self, bits: int) -> tuple[mpq, mpq]:
        """Rationals around the number. The gap tends to 0 as `bits` grows."""

    @abstractmethod
    def _rational(self) -> mpq | None:
        """The number if it is rational, and otherwise None."""

    def _decide(self, step: Callable[[mpq], T], bits: int = 96) -> T:
        """step(self), where `step` is constant on intervals and jumps only at isolated rationals.

        An irrational number lies inside one such interval, so a tight enclosure does too.
        """
        irrational = False
        while True:
            low, high = self._bounds(bits)
            if (answer := step(low)) == step(high):
                return answer
            if not irrational and (exact := self._rational()) is not None:
                return step(exact)
            irrational = True
            bits *= 2

    def sign(self) -> int:
        """-1, 0 or 1, always decided."""
        return self._decide(sign)

    def enclosure(self, bits: int = 64) -> tuple[mpq, mpq]:
        """Rationals with low ≤ self ≤ high and high − low ≤ |self| / 2**bits."""
        bits = require_integer("bits", bits)
        if not self.sign():
            return mpq(0), mpq(0)
        working = bits + 32
        while True:
            low, high = self._bounds(working)
            if (high - low) * 2**bits <= max(low, -high):
                return low, high
            working *= 2

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __float__(self) -> float:
        side, value = self._decide(lambda x: (sign(x), to_double(x)))
        if math.isinf(value):
            raise OverflowError("the number is too large for a float")
        return math.copysign(value, side)

    def __floor__(self) -> int:
        return int(self._decide(floor))

    def __ceil__(self) -> int:
        return -int(self._decide(lambda x: floor(-x)))

    def __trunc__(self) -> int:
        return math.floor(self) if self.sign() >= 0 else math.ceil(self)

    def __int__(self) -> int:
        return math.trunc(self)

    @overload
    def __round__(self, ndigits: None = None) -> int: ...
    @overload
    def __round__(self, ndigits: int) -> Fraction: ...
    def __round__(self, ndigits: int | None = None) -> int | Fraction:
        if ndigits is None:
            return int(self._decide(nearest))
        scale = mpq(10) ** int(ndigits)
        rounded = self._decide(lambda x: nearest(x * scale)) / scale
        return Fraction(int(rounded.numerator), int(rounded.denominator))

    def __format__(self, spec: str) -> str:
        return formatted(self._decide, spec) if spec else str(self)
