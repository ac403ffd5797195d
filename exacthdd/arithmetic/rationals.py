"""The exact value of every accepted kind of rational number."""

import math
import numbers
import re
from decimal import Decimal
from typing import Literal, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from exacthdd.errors import InputError, quoted
from exacthdd.limits import DEFAULT_LIMITS, Limits

FloatPolicy: TypeAlias = Literal["decimal", "binary"]

_NUMBER = re.compile(
    r"(?P<sign>[-+−]?)(?:(?P<top>[0-9]+)\s*/\s*(?P<bottom>[0-9]+)"
    r"|(?=\.?[0-9])(?P<whole>[0-9]*)(?:\.(?P<part>[0-9]*))?(?:[eE](?P<power>[-+−]?[0-9]+))?)"
)
_DOUBLE_DIGITS = 1100  # No double needs more.


def to_rational(
    value: object, floats: FloatPolicy = "decimal", limits: Limits = DEFAULT_LIMITS
) -> mpq:
    """The exact value of a number or of its text. Text is parsed, never evaluated."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise InputError(f"{float(value)} is not a finite number")
        if floats == "binary":
            return mpq(*value.as_integer_ratio())
        if limits.digits >= _DOUBLE_DIGITS:
            return mpq(float.__repr__(value))
        return parse_rational(float.__repr__(value), limits)
    if isinstance(value, str | Decimal):
        return parse_rational(str(value), limits)
    exact = as_rational(value)
    if exact is None:
        return _from_other_float(value, floats, limits)
    require_digits(max(exact.numerator.bit_length(), exact.denominator.bit_length()), limits)
    return exact


def as_rational(value: object) -> mpq | None:
    """The value if it is of an integer or a fraction type, and otherwise None."""
    if type(value) is int or isinstance(value, mpq | mpz):
        return mpq(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool | np.timedelta64):
        # int() keeps machine integers, even inside a Fraction, out of the arithmetic.
        return mpq(int(value.numerator), int(value.denominator))
    return None


def is_float(value: object) -> bool:
    """Whether the value is of a binary floating-point type."""
    return (
        isinstance(value, float | np.floating | gmpy2.mpfr)
        or getattr(value, "is_Float", False) is True
    )


def is_number(text: str) -> bool:
    """Whether the text has the form of a decimal or a fraction."""
    return _NUMBER.fullmatch(text.strip()) is not None


def parse_rational(text: str, limits: Limits = DEFAULT_LIMITS) -> mpq:
    """The value of text such as 12, -0.5, 1e-3 or 1/3."""
    match = _NUMBER.fullmatch(text.strip())
    if match is None:
        infinite = text.strip().lstrip("+-").lower() in ("nan", "snan", "inf", "infinity")
        raise InputError(f"{quoted(text)} is not a {'finite ' * infinite}number")
    sign = -1 if match["sign"] in ("-", "−") else 1
    if match["top"]:
        digits = max(len(match["top"]), len(match["bottom"]))
        limits.require("digits", digits, "a number has {} digits")
        if not mpz(match["bottom"]):
            raise InputError(f"{quoted(text)} divides by zero")
        return mpq(sign * mpz(match["top"]), mpz(match["bottom"]))
    part = match["part"] or ""
    figures = match["whole"] + part
    power = mpz((match["power"] or "0").replace("−", "-").lstrip("+")) - len(part)
    limits.require("digits", max(len(figures) + max(power, 0), -power), "a number has {} digits")
    if power >= 0:
        return mpq(sign * mpz(figures) * 10**power)
    return mpq(sign * mpz(figures), 10**-power)


def require_digits(bits: int, limits: Limits, what: str = "a number") -> None:
    """Refuse an integer of this many bits if it surely has too many digits."""
    if bits > 3 * limits.digits:
        limits.require("digits", (bits - 1) * 30102 // 100000 + 1, what + " has {} digits")


def _from_other_float(value: object, floats: FloatPolicy, limits: Limits) -> mpq:
    if isinstance(value, np.floating):
        if not np.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        if floats == "binary":
            return mpq(*map(int, value.as_integer_ratio()))
        return parse_rational(np.format_float_scientific(value, unique=True), limits)
    if isinstance(value, gmpy2.mpfr):
        if not gmpy2.is_finite(value):
            raise InputError(f"{value} is not a finite number")
        mantissa, exponent = value.as_mantissa_exp()
        return _from_mantissa(mantissa, exponent, value.precision, floats, limits)
    if hasattr(value, "_mpf_") and hasattr(value, "_prec"):  # SymPy's
        negative, mantissa, exponent, _ = value._mpf_
        return _from_mantissa(
            -mantissa if negative else mantissa, exponent, value._prec, floats, limits
        )
    if hasattr(value, "is_rational") and hasattr(value, "to_rational"):  # A SqrtSum
        return mpq(value.to_rational())
    raise InputError(f"{quoted(value)} is not a rational number")


def _from_mantissa(
    mantissa: int, exponent: int, precision: int, floats: FloatPolicy, limits: Limits
) -> mpq:
    """A multiple-precision float: its binary value, or the shortest decimal that rounds to it."""
    require_digits(abs(exponent), limits)
    exact = mpq(mantissa) * mpq(2) ** int(exponent)
    if floats == "binary" or not exact:
        return exact
    with gmpy2.context(precision=precision):
        value = gmpy2.mpfr(exact)
        for length in range(1, precision + 2):
            text = format(value, f".{length - 1}e")
            if gmpy2.mpfr(text) == value:
                return parse_rational(text, limits)
    return exact
