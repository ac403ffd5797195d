import math
import operator
import pickle
from decimal import ROUND_HALF_EVEN, Decimal, localcontext
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exacthdd as hdd
from exacthdd import SqrtSum, sqrt
from tests import oracle

rationals = st.fractions(-9, 9, max_denominator=6)
radicands = st.builds(
    lambda a, b: a * b * b, st.integers(0, 15), st.sampled_from([1, 2, 101, 1009, Fraction(1, 3)])
)
terms = st.lists(st.tuples(rationals, radicands), max_size=4)


def factored(pairs):
    """The canonical form by factoring, which SqrtSum never does."""
    form = {}
    for c, r in pairs:
        r = Fraction(r)
        if r:
            free = math.prod(
                p for p, e in sympy.factorint(r.numerator * r.denominator).items() if e % 2
            )
            form[free] = form.get(free, 0) + c * math.isqrt(
                r.numerator * r.denominator // free
            ) / Fraction(r.denominator)
    return {r: c for r, c in form.items() if c}


@given(terms, terms)
def test_arithmetic_and_order_agree_with_decimals(left, right):
    x, y = SqrtSum.from_terms(left), SqrtSum.from_terms(right)
    a, b = (oracle.root_sum((c, r) for r, c in factored(t).items()) for t in (left, right))
    with localcontext(oracle.PRECISE):
        for operation in (operator.add, operator.sub, operator.mul):
            assert oracle.agrees(operation(x, y) + 10**9, operation(a, b) + 10**9)
        assert oracle.agrees(abs(x) ** 3, abs(a) ** 3)
        assert (x == y) == (factored(left) == factored(right))
        assert x == y or (x < y, x >= y) == (a < b, a >= b)
        if b:
            assert oracle.agrees(x / y, a / b)
            assert y**-2 * y * y == 1
            assert 0 <= x % y * y.sign() < abs(y) and x // y * y + x % y == x


@given(terms, st.integers(2, 10**20))
def test_equal_sums_have_equal_hashes(pairs, k):
    x, y = SqrtSum.from_terms(pairs), SqrtSum.from_terms((c / k, r * k * k) for c, r in pairs)
    assert x == y and hash(x) == hash(y) and (x - y).sign() == 0
    assert len(x.terms) == len(factored(pairs))


@given(terms, st.integers(0, 60))
def test_roundings_are_correct(pairs, places):
    assume(set(factored(pairs)) - {1})
    x, value = SqrtSum.from_terms(pairs), oracle.root_sum(pairs)
    assert float(x) == float(value)
    assert (
        f"{x:.{places}f}"
        == f"{value.quantize(Decimal(10) ** -places, ROUND_HALF_EVEN, oracle.PRECISE):f}"
    )
    assert (math.floor(x), math.ceil(x), round(x), int(x)) == (
        math.floor(value),
        math.ceil(value),
        round(value),
        int(value),
    )
    low, high = map(oracle.fraction, x.enclosure(places))
    assert low <= Fraction(value) <= high and (high - low) * 2**places <= abs(Fraction(value))


@pytest.mark.parametrize(
    "spec",
    [
        ".0f",
        ".3f",
        "e",
        ".0e",
        ".12E",
        "g",
        ".3g",
        "#.9g",
        "+012,.2f",
        "08,.0f",
        "*^15.2e",
        " <9.1f",
        "=+10.1f",
        "z.1f",
        "_.2f",
    ],
)
@given(st.floats(-1e12, 1e12).filter(lambda x: x or math.copysign(1, x) > 0))
def test_format_is_that_of_float(spec, value):
    hidden_zero = sqrt(2 * 1009**2) - 1009 * sqrt(2)
    assert format(Fraction(value) + hidden_zero, spec) == format(value, spec)


def test_ties_round_to_even_through_cancelling_roots():
    zero = sqrt(3 * 10007**2) - 10007 * sqrt(3)
    assert [round(zero + Fraction(k, 2)) for k in (-3, -1, 1, 3, 5)] == [-2, 0, 0, 2, 2]
    assert float(zero + 1 + Fraction(1, 2**53)) == 1.0
    assert float(zero + 1 + Fraction(1, 2**53) + sqrt(2) / 10**90) == 1 + 2.0**-52
    assert round(sqrt(2), 3) == Fraction(1414, 1000) and f"{sqrt(2):.1%}" == "141.4%"


def test_hidden_square_of_a_large_prime():
    p, a = gmpy2.next_prime(10**29), gmpy2.next_prime(3 * 10**29)
    assert sqrt(p * p * a) == p * sqrt(a) and hash(sqrt(p * p * a)) == hash(p * sqrt(a))


def test_sign_far_below_double_precision():
    x = sqrt(10**20 + 1) + sqrt(10**20 - 1) - 2 * sqrt(10**20)
    assert x < 0 and f"{x:.1e}" == "-2.5e-31"
    assert (sqrt(10**4000 + 1) + sqrt(10**4000 - 1) - 2 * sqrt(10**4000)).sign() == -1


def test_it_mixes_with_exact_types():
    x = sqrt(8) - 2 * sqrt(2) + Fraction(1, 2)
    for half in (Fraction(1, 2), gmpy2.mpq(1, 2), Decimal("0.5"), 0.5, 0.5 + 0j):
        assert x == half and half == x and hash(x) == hash(half)
    assert Fraction(1, 2) + x == gmpy2.mpq(1, 2) + x == np.int64(2) * x == 1
    assert x == sympy.Float(0.5) and x != 1j and x != Decimal("sNaN")
    assert x < math.inf and x != math.nan and x != "1/2" and SqrtSum("1/10") != 0.1


@pytest.mark.parametrize("value", [0.5, np.float32(1), np.float64(1), gmpy2.mpfr(1), 1j])
def test_arithmetic_with_a_float_raises(value):
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv, operator.pow):
        for pair in ((sqrt(2), value), (value, sqrt(2))):
            with pytest.raises(TypeError):
                operation(*pair)


def test_division_has_a_limit_that_can_be_lifted():
    x = sum(map(sqrt, [2, 3, 5, 7])) + 1
    assert x.inverse(max_roots=4) * x == 1
    with pytest.raises(hdd.LimitError, match="max_roots"):
        x.inverse(max_roots=3)
    with pytest.raises(hdd.LimitError):
        1 / sum(map(sqrt, range(200)))
    with pytest.raises(ZeroDivisionError):
        1 / (sqrt(8) - 2 * sqrt(2))
    with pytest.raises(hdd.InputError, match="negative"):
        sqrt(-1)


@given(terms)
def test_round_trips(pairs):
    x = SqrtSum.from_terms(pairs)
    assert pickle.loads(pickle.dumps(x)) == x == SqrtSum.from_sympy(x.to_sympy())
    assert (
        sympy.expand(x.to_sympy() - sum(c * sympy.sqrt(r) for r, c in factored(pairs).items())) == 0
    )


def test_printing():
    assert str(1 - sqrt(Fraction(18, 5))) == "1 - 3*sqrt(10)/5"
    assert sqrt(8)._repr_latex_().startswith(r"$2 \sqrt{2} \approx 2.828")
    long = sum(map(sqrt, range(500)))
    assert (
        len(repr(long)) < 80
        and len(long._repr_latex_()) < 90
        and f"{oracle.root_sum((1, r) for r in range(500)):.20g}" in str(long)
    )
    assert len(str(SqrtSum(10**5000))) == 5001
    with pytest.raises(OverflowError):
        float(SqrtSum(10**5000))


@given(terms, terms)
def test_quotients(top, bottom):
    assume(factored(bottom))
    x, y = SqrtSum.from_terms(top), SqrtSum.from_terms(bottom)
    assert hdd.Quotient(x * y, y) == x and hdd.Quotient(x * y, y) < x + Fraction(1, 10**40)
    assert float(hdd.Quotient(x * y, y)) == float(x) and round(hdd.Quotient(5 * y, 2 * y)) == 2


@pytest.mark.parametrize("term", [99, "12", b"12", {2, 3}, {2: 0, 3: 0}, (1, 2, 3), np.array(7)])
def test_a_term_that_is_no_pair_is_refused(term):
    with pytest.raises(hdd.InputError, match="must be a pair"):
        SqrtSum.from_terms([term])


def test_terms_come_in_any_ordered_container():
    assert SqrtSum.from_terms(np.array([[3, 4], [1, 9]])) == 9
    assert SqrtSum.from_terms([["1/2", "16"]]) == 2
    with pytest.raises(hdd.InputError, match="terms must be a list"):
        SqrtSum.from_terms(99)
