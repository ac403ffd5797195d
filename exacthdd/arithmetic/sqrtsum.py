"""Sums of rational multiples of square roots, with every comparison decided."""

import math
import numbers
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import is_square, isqrt, mpfr, mpq, mpz

from exacthdd.arithmetic import printing, squareclasses
from exacthdd.arithmetic.decimals import floor
from exacthdd.arithmetic.rationals import as_rational, to_rational
from exacthdd.arithmetic.real import ExactReal
from exacthdd.arithmetic.squareclasses import Terms, collected
from exacthdd.errors import InputError, LimitError, quoted, require_integer, require_iterable

_PRINTED_TERMS = 8
_MERGED_FOR_PRINTING = 2000


def _arithmetic(
    operation: Callable[["SqrtSum", "SqrtSum"], Any], reflected: bool = False
) -> Callable[["SqrtSum", Any], Any]:
    def method(self: "SqrtSum", other: Any) -> Any:
        operand = _operand(other)
        if operand is None:
            return NotImplemented
        return operation(operand, self) if reflected else operation(self, operand)

    return method


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[["SqrtSum", Any], bool]:
    def method(self: "SqrtSum", other: Any) -> Any:
        if isinstance(other, complex):
            return (
                method(self, other.real)
                if test is operator.eq and not other.imag
                else NotImplemented
            )
        if _is_float(other) or isinstance(other, Decimal):
            try:
                other = to_rational(other, "binary")
            except InputError:  # An infinity or a NaN
                return test(0.0, math.nan if getattr(other, "is_snan", bool)() else float(other))
        operand = _operand(other)
        return NotImplemented if operand is None else test(self._minus(operand).sign(), 0)

    return method


class SqrtSum(ExactReal):
    """An exact real number Σ cᵢ·√rᵢ with rational cᵢ and rᵢ. It is used like `Fraction`.

    Equality and order are always decided. Arithmetic with a float raises `TypeError`; comparison
    with one is exact. `float`, `round` and `format` round once, correctly.

    >>> x = hdd.sqrt(8) - 2 * hdd.sqrt(2) + 1
    >>> x == 1, hash(x) == hash(1)
    (True, True)
    >>> y = 1 / (hdd.sqrt(2) + hdd.sqrt(3))
    >>> print(y, f"{y:.30f}")
    -sqrt(2) + sqrt(3) 0.317837245195782244725757617296
    """

    __slots__ = ("_merged", "_terms")
    _terms: Terms
    _merged: bool

    def __new__(cls, value: Any = 0) -> "SqrtSum":
        if isinstance(value, SqrtSum):
            return value
        return _wrap(collected([(1, _exact(value))]))

    @staticmethod
    def from_terms(terms: Iterable[tuple[Any, Any]]) -> "SqrtSum":
        """The sum of c·√r over pairs (c, r) of rationals."""
        pairs = []
        for term in require_iterable("terms", terms):
            c, r = map(_exact, _pair(term))
            if r < 0:
                raise InputError(f"{quoted(str(r))} is negative and has no real square root")
            if r:
                pairs.append((r.numerator * r.denominator, c / r.denominator))
        return _wrap(collected(pairs))

    @staticmethod
    def from_sympy(expression: Any) -> "SqrtSum":
        """The value of a SymPy expression in rationals, +, ×, ÷, powers and roots of rationals."""
        if not hasattr(expression, "is_Rational"):
            raise InputError(f"{quoted(expression)} is not a SymPy expression")
        if expression.is_Rational:
            return SqrtSum(expression)
        if expression.is_Add:
            return total(map(SqrtSum.from_sympy, expression.args))
        if expression.is_Mul:
            return math.prod(map(SqrtSum.from_sympy, expression.args), start=SqrtSum(1))
        if expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
            base = SqrtSum.from_sympy(expression.base)
            return (base if expression.exp.q == 1 else sqrt(base)) ** int(expression.exp.p)
        raise InputError(f"{quoted(expression)} is not a sum of square roots of rationals")

    def to_sympy(self) -> Any:
        """The same number in SymPy."""
        import sympy

        return sympy.Add(
            *(
                sympy.Rational(int(c.numerator), int(c.denominator)) * sympy.sqrt(int(r))
                for c, r in self.terms
            )
        )

    _sympy_ = to_sympy

    @property
    def terms(self) -> tuple[tuple[mpq, mpz], ...]:
        """Pairs (c, r), one for each square class, by increasing integer r."""
        tidy = (squareclasses.tidied(r, c) for r, c in self._classes().items())
        return tuple(sorted(tidy, key=operator.itemgetter(1)))

    @property
    def is_rational(self) -> bool:
        """Whether the roots cancel."""
        return self._rational() is not None

    def to_rational(self) -> mpq:
        """The value as an `mpq`; an `InputError` if it is irrational."""
        if (value := self._rational()) is None:
            raise InputError(f"{quoted(self)} is not a rational number")
        return value

    def inverse(self, max_roots: int = 8) -> "SqrtSum":
        """1 / self. With k independent roots it has up to 2**k terms, so k is limited."""
        terms, max_roots = self._classes(), require_integer("max_roots", max_roots)
        if not terms:
            raise ZeroDivisionError("division by zero")
        top = {next(iter(terms)): mpq(1)}
        bottom = squareclasses.merged(squareclasses.product(terms, top))
        roots = squareclasses.independent_roots(bottom, stop=max_roots + 1)
        if roots > max_roots:
            raise LimitError(
                f"the divisor has at least {roots} independent square roots, over the limit of "
                f"{max_roots}. Lift it by multiplying with divisor.inverse(max_roots=N)"
            )
        while radicand := next((r for r in bottom if r != 1), None):
            # c·√r → χ(r)·c·√r is a field automorphism σ. It fixes x·σ(x), which therefore has no
            # term with χ(r) = −1: the rank falls.
            prime = squareclasses.separating_prime(radicand)
            conjugate = {r: c * squareclasses.character(r, prime) for r, c in bottom.items()}
            top = squareclasses.merged(squareclasses.product(top, conjugate))
            bottom = squareclasses.merged(squareclasses.product(bottom, conjugate))
        return _wrap({r: c / bottom[1] for r, c in top.items()})

    def _classes(self) -> Terms:
        if not self._merged:
            self._terms = squareclasses.merged(self._terms)
            self._merged = True
        return self._terms

    def _rational(self) -> mpq | None:
        terms = self._classes()
        return terms.get(1, mpq(0)) if terms.keys() <= {1} else None

    def _bounds(self, bits: int) -> tuple[mpq, mpq]:
        # In units of 2**-shift, a term's size has the floor isqrt(floor(c²·r·4**shift)), so the
        # term lies between two neighbouring integers.
        terms = self._terms
        rational = terms.get(1, mpq(0))
        parts = [(c.numerator, c.denominator, r) for r, c in terms.items() if r != 1]
        if not parts:
            return rational, rational
        # Any unit is sound. A few terms suggest one, which can only be finer than is needed.
        size = max(p.bit_length() - q.bit_length() + r.bit_length() // 2 for p, q, r in parts[:16])
        shift = bits + len(parts).bit_length() - size
        up, down = max(2 * shift, 0), max(-2 * shift, 0)
        low = mpz(0)
        for p, q, r in parts:
            whole = isqrt((p * p * r << up) // (q * q << down))
            low += whole if p > 0 else ~whole
        unit = mpq(2) ** -shift
        return rational + low * unit, rational + (low + len(parts)) * unit

    def _plus(self, other: "SqrtSum") -> "SqrtSum":
        terms = dict(self._terms)
        for radicand, coefficient in other._terms.items():
            if combined := terms.pop(radicand, 0) + coefficient:
                terms[radicand] = combined
        return _wrap(terms)

    def _minus(self, other: "SqrtSum") -> "SqrtSum":
        return _wrap({}) if self._terms == other._terms else self._plus(-other)

    def _times(self, other: "SqrtSum") -> "SqrtSum":
        for scaled, factor in ((self._terms, other._terms), (other._terms, self._terms)):
            if factor.keys() == {1}:
                return _wrap({r: c * factor[1] for r, c in scaled.items()})
        return _wrap(squareclasses.product(self._classes(), other._classes()))

    def _over(self, other: "SqrtSum") -> "SqrtSum":
        return self._times(other.inverse())

    def _floor_over(self, other: "SqrtSum") -> int:
        if not other:
            raise ZeroDivisionError("division by zero")
        bits = 64
        while True:  # Tighten until the estimate is within 1; exact signs then settle it.
            estimate = self.enclosure(bits)[0] / other.enclosure(bits)[0]
            if abs(estimate) < 2 ** (bits - 4):
                break
            bits *= 2
        whole = int(floor(estimate)) + 1
        while (self - other * whole).sign() * other.sign() < 0:
            whole -= 1
        return whole

    def _modulo(self, other: "SqrtSum") -> "SqrtSum":
        return self._minus(other._times(SqrtSum(self._floor_over(other))))

    def _divmod(self, other: "SqrtSum") -> tuple[int, "SqrtSum"]:
        return self._floor_over(other), self._modulo(other)

    __add__ = __radd__ = _arithmetic(_plus)
    __mul__ = __rmul__ = _arithmetic(_times)
    __sub__, __rsub__ = _arithmetic(_minus), _arithmetic(_minus, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(_over), _arithmetic(_over, reflected=True)
    __floordiv__, __rfloordiv__ = _arithmetic(_floor_over), _arithmetic(_floor_over, reflected=True)
    __mod__, __rmod__ = _arithmetic(_modulo), _arithmetic(_modulo, reflected=True)
    __divmod__, __rdivmod__ = _arithmetic(_divmod), _arithmetic(_divmod, reflected=True)
    __eq__ = _comparison(operator.eq)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __pow__(self, exponent: Any) -> "SqrtSum":
        whole = as_rational(exponent)
        if whole is None or whole.denominator != 1:
            raise TypeError("a SqrtSum has integer powers only; sqrt() takes roots of rationals")
        base = self if whole >= 0 else self.inverse()
        result = SqrtSum(1)
        for bit in abs(whole.numerator).digits(2):
            result = result._times(result)
            if bit == "1":
                result = result._times(base)
        return result

    def __neg__(self) -> "SqrtSum":
        return _wrap({r: -c for r, c in self._terms.items()})

    def __pos__(self) -> "SqrtSum":
        return self

    def __abs__(self) -> "SqrtSum":
        return -self if self.sign() < 0 else self

    def __hash__(self) -> int:
        if (value := self._rational()) is not None:
            return hash(value)
        # c·|c|·r does not depend on which radicand stands for the class.
        return hash(frozenset(c * abs(c) * r for r, c in self._classes().items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return SqrtSum.from_terms, ([(c, mpz(r)) for r, c in self._terms.items()],)

    def _is_long(self) -> bool:
        return len(self._terms) > _MERGED_FOR_PRINTING or len(self._classes()) > _PRINTED_TERMS

    def __str__(self) -> str:
        if self._is_long():
            return f"about {self:.20g} (a sum of {len(self._terms):,} square roots)"
        return printing.plain(self.terms)

    def __repr__(self) -> str:
        return f"SqrtSum({self})"

    def _repr_latex_(self) -> str:
        if not self._is_long() and self.is_rational:
            return f"${printing.latex(self.terms)}$"
        figures, _, power = f"{self:.12g}".partition("e")
        value = rf"\approx {figures}" + (rf" \cdot 10^{{{int(power)}}}" if power else "")
        if self._is_long():
            return rf"${value} \quad \text{{(a sum of {len(self._terms):,} square roots)}}$"
        return f"${printing.latex(self.terms)} {value}$"

    @property
    def real(self) -> "SqrtSum":
        """The number itself."""
        return self

    @property
    def imag(self) -> int:
        """Zero."""
        return 0

    def conjugate(self) -> "SqrtSum":
        """The complex conjugate: the number itself."""
        return self


numbers.Real.register(SqrtSum)


def sqrt(value: Any) -> SqrtSum:
    """The square root of a rational that is not negative.

    >>> hdd.sqrt("18/5")
    SqrtSum(3*sqrt(10)/5)
    """
    return SqrtSum.from_terms([(1, value)])


def total(values: Iterable[SqrtSum]) -> SqrtSum:
    """The sum, in time linear in the terms."""
    return _wrap(collected(chain.from_iterable(value._terms.items() for value in values)))


def over_roots(numerators: Mapping[int, int], denominator: int = 1) -> SqrtSum:
    """The sum of numerators[r] / (denominator·√r): the form that distances take."""
    terms = {r: mpq(top, denominator * r) for r, top in numerators.items() if top}
    squares = [(r, terms.pop(r)) for r in list(filter(is_square, terms))]
    return _wrap(terms | collected(squares))


def _wrap(terms: Terms) -> SqrtSum:
    number = object.__new__(SqrtSum)
    number._terms = terms
    number._merged = len(terms) < 2
    return number


def _is_float(value: Any) -> bool:
    return (
        isinstance(value, float | np.floating | mpfr) or getattr(value, "is_Float", False) is True
    )


def _refuse_float(value: Any) -> None:
    if _is_float(value) or isinstance(value, complex):
        raise TypeError(
            f"exact arithmetic does not mix with the float {value}: give it as text, an integer "
            "or a Fraction, or round the exact number with float() first"
        )


def _pair(term: Any) -> Sequence[Any]:
    """Text, sets and mappings would unpack too, but not into a coefficient and a radicand."""
    pair = list(term) if isinstance(term, np.ndarray) and term.ndim else term
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"a term must be a pair (coefficient, radicand); got {quoted(term)}")
    return pair


def _exact(value: Any) -> mpq:
    _refuse_float(value)
    exact = as_rational(value)
    return to_rational(value) if exact is None else exact


def _operand(value: Any) -> SqrtSum | None:
    if isinstance(value, SqrtSum):
        return value
    _refuse_float(value)
    if isinstance(value, numbers.Rational | Decimal):
        return SqrtSum(int(value) if isinstance(value, bool) else value)
    return None
