"""Sums of square roots as plain text and as LaTeX."""

from collections.abc import Callable, Sequence

from gmpy2 import mpq, mpz


def plain(terms: Sequence[tuple[mpq, mpz]]) -> str:
    """Such as 1 - 3*sqrt(10)/5."""
    return _joined(terms, "sqrt({})".format, "*", "{}/{}".format)


def latex(terms: Sequence[tuple[mpq, mpz]]) -> str:
    r"""Such as 1 - \frac{3 \sqrt{10}}{5}."""
    return _joined(terms, r"\sqrt{{{}}}".format, " ", r"\frac{{{}}}{{{}}}".format)


def _joined(
    terms: Sequence[tuple[mpq, mpz]],
    root: Callable[[str], str],
    times: str,
    over: Callable[[str, str], str],
) -> str:
    text = ""
    for coefficient, radicand in terms:
        top = str(abs(coefficient.numerator))
        if radicand != 1:
            top = ("" if top == "1" else top + times) + root(str(radicand))
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        text += top if coefficient.denominator == 1 else over(top, str(coefficient.denominator))
    return text or "0"
