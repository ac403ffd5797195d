"""FLINT's balls, and the way between its numbers and gmpy2's. Importing this loads python-flint.

A ball encloses its number at any precision, so the precision decides only whether a ball is tight
enough, never whether it is true. It is one setting for the whole process: `precision` restores it.
"""

import threading

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq

_setting = threading.RLock()


class precision:
    """A context that computes with this many bits, and this many terms of a series."""

    def __init__(self, bits: int, terms: int = 10) -> None:
        self._other = bits, terms

    def __enter__(self) -> None:
        _setting.acquire()
        self._swap()

    def __exit__(self, *details: object) -> None:
        self._swap()
        _setting.release()

    def _swap(self) -> None:
        self._other, (ctx.prec, ctx.cap) = (ctx.prec, ctx.cap), self._other


def to_fmpq(value: mpq | int) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def to_mpq(value: fmpq) -> mpq:
    return mpq(int(value.p), int(value.q))


def ends(ball: arb) -> tuple[mpq, mpq]:
    """The ends of a finite ball."""
    middle, radius = _dyadic(ball.mid()), _dyadic(ball.rad())
    return middle - radius, middle + radius


def _dyadic(exact: arb) -> mpq:
    mantissa, exponent = map(int, exact.man_exp())
    return mpq(mantissa << exponent) if exponent >= 0 else mpq(mantissa, 1 << -exponent)


def around(low: mpq, high: mpq) -> arb:
    """A ball that holds an interval."""
    return arb(to_fmpq(low)).union(arb(to_fmpq(high)))


def opposite(ball: arb) -> arb:
    """The negative, unrounded. In python-flint 0.8, `neg(exact=True)` leaves the sign as it is."""
    with precision(ball.bits() + 2):
        return -ball


def ball_sign(ball: arb) -> int:
    """The sign of every number in the ball; 0 if they differ."""
    return 1 if ball > 0 else -1 if ball < 0 else 0


def value_at(polynomial: fmpq_poly, ball: arb) -> arb:
    """A ball around the polynomial's values on a ball."""
    return arb(polynomial.numer()(ball)) / polynomial.denom()


def whole_coefficients(polynomial: fmpz_poly) -> tuple[int, ...]:
    """The coefficients from the constant up."""
    return tuple(map(int, polynomial.coeffs()))
