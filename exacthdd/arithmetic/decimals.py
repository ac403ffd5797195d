"""Correctly rounded decimal text for any real number that can decide step functions."""

import math
import re
from collections.abc import Callable
from typing import Protocol, TypeVar

from gmpy2 import mpq, mpz

from exacthdd.arithmetic.scalars import Scalar, sign

T = TypeVar("T")

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<z>z)?(?P<alternate>#)?(?P<zeros>0)?"
    r"(?P<width>[0-9]+)?(?P<group>[,_])?(?:\.(?P<precision>[0-9]+))?(?P<kind>[eEfFgG%])?",
    re.DOTALL,
)


class Decide(Protocol):
    """Applies a step function to a real number; see `ExactReal._decide`."""

    def __call__(self, step: Callable[[mpq], T], bits: int = ...) -> T: ...


def nearest(value: Scalar) -> int:
    """The nearest integer, ties to even."""
    if not isinstance(value, mpq):
        return floor(value + mpq(1, 2))
    whole, rest = divmod(2 * value.numerator + value.denominator, 2 * value.denominator)
    return whole - (whole & 1) if rest == 0 else whole


def floor(value: Scalar) -> int:
    """The greatest integer that is at most the value."""
    return value.numerator // value.denominator if isinstance(value, mpq) else math.floor(value)


def formatted(decide: Decide, spec: str) -> str:
    """The number under a format specification of `float`, rounded once, ties to even."""
    match = _SPEC.fullmatch(spec)
    if match is None:
        raise ValueError(f"invalid format specifier {spec!r} for an exact real number")
    kind = match["kind"] or "g"
    precision = int(match["precision"] or 6)
    exponent = None
    if kind in "fF%":
        scale = mpz(10) ** (precision + 2 * (kind == "%"))
        side, figures = decide(lambda x: (sign(x), abs(nearest(x * scale))), 4 * precision + 96)
        places = precision
    else:
        length = precision + 1 if kind in "eE" else max(precision, 1)
        side, figures, power = decide(lambda x: _significant(x, length), 4 * length + 64)
        if kind in "gG" and -4 <= power < length:
            places = length - 1 - power
        else:
            places, exponent = length - 1, power
    text = str(figures).rjust(places + 1, "0")
    whole, part = text[: len(text) - places], text[len(text) - places :]
    if kind in "gG" and not match["alternate"]:
        part = part.rstrip("0")
    tail = ("." if part or match["alternate"] else "") + part + "%" * (kind == "%")
    if exponent is not None:
        tail += f"{'E' if kind.isupper() else 'e'}{exponent:+03d}"
    negative = side < 0 and not (match["z"] and figures == 0)
    return _padded("-" if negative else match["sign"].strip("-"), whole, tail, match)


def _significant(value: mpq, length: int) -> tuple[int, int, int]:
    """The sign, the first `length` digits and the power of ten of the first one."""
    if not value:
        return 0, mpz(0), 0
    size = abs(value)
    power = size.numerator.num_digits() - size.denominator.num_digits() + 1
    while size < mpq(10) ** power:
        power -= 1
    figures = nearest(size * mpq(10) ** (length - 1 - power))
    if figures == mpz(10) ** length:
        figures, power = figures // 10, power + 1
    return sign(value), figures, power


def _padded(prefix: str, whole: str, tail: str, match: re.Match[str]) -> str:
    width = int(match["width"] or 0)
    fill = match["fill"] or ("0" if match["zeros"] else " ")
    align = match["align"] or ("=" if match["zeros"] else ">")
    if match["group"]:
        if fill == "0" and align == "=":
            whole = whole.zfill(3 * (width - len(prefix) - len(tail)) // 4 + 1)
        whole = match["group"].join(re.findall(".{1,3}", whole[::-1]))[::-1]
    if align == "=":
        return prefix + (whole + tail).rjust(width - len(prefix), fill)
    return format(prefix + whole + tail, f"{fill}{align}{width or ''}")
