import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import gmpy2
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exacthdd as hdd
from tests import oracle
from tests.oracle import T

TENTH = [
    0.1,
    "0.1",
    " 1/10",
    "1e-1",
    ".1",
    Decimal("0.1"),
    Fraction(1, 10),
    gmpy2.mpq(1, 10),
    sympy.Rational(1, 10),
    sympy.Float(0.1),
    gmpy2.mpfr("0.1", 53),
    np.float64(0.1),
    np.float32(0.1),
    np.float16(0.1),
    np.longdouble("0.1"),
    Fraction(gmpy2.mpq(1, 10)),
    Fraction(np.int64(1), np.int64(10)),
    hdd.SqrtSum("1/10"),
]


@pytest.mark.parametrize("value", TENTH, ids=repr)
def test_every_type_of_one_tenth(value):
    assert hdd.PointSet([[value]]).points == ((Fraction(1, 10),),)


@pytest.mark.parametrize("kind", [float, np.float32, np.longdouble])
def test_binary_floats(kind):
    P = hdd.PointSet(np.array([[0.1]], dtype=kind), floats="binary")
    assert P[0][0] == Fraction(*kind(0.1).as_integer_ratio())
    assert hdd.depth(P, [kind(0.1)]) == 0


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_arrays_of_doubles(values):
    column = np.array(values)[:, None]
    assert [x for [x] in hdd.PointSet(column)] == [Fraction(repr(x)) for x in values]
    assert [x for [x] in hdd.PointSet(column, "binary")] == list(map(Fraction, values))


def test_a_data_frame_keeps_each_columns_type():
    frame = pd.DataFrame({"a": [2**60 + 1, 0], "b": np.array([0.1, 2], dtype=np.float32)})
    P = hdd.PointSet(frame)
    assert P.columns == ("a", "b") and P[0] == (2**60 + 1, Fraction(1, 10))


@pytest.mark.parametrize(
    "bad",
    [
        np.nan,
        -np.inf,
        "nan",
        "1/0",
        "1+",
        "__import__('os')",
        "",
        None,
        True,
        1j,
        sympy.pi,
        Decimal("NaN"),
        np.float32("inf"),
        [1],
        "1_0",
        "٣",
        pd.NA,
        np.ma.masked,
    ],
    ids=repr,
)
def test_a_bad_cell_is_named(bad):
    with pytest.raises(hdd.InputError, match="row 2, column 1"):
        hdd.PointSet([(0, 0), (1, 0), (0, bad)])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "no points"),
        ([()], "no coordinates"),
        ([(0, 0), (1,)], "row 1 has 1 coordinate .* column 1"),
        ("a.csv", "read_points"),
        (7, "rows of numbers"),
        ([{1, 2}], "in order"),
    ],
)
def test_bad_shapes(rows, words):
    with pytest.raises(hdd.InputError, match=words):
        hdd.PointSet(rows)


def test_bad_arguments():
    with pytest.raises(hdd.InputError, match="query has 3 coordinates"):
        hdd.depth(T, (1, 1, 1))
    with pytest.raises(ValueError, match="decimal, binary"):
        hdd.PointSet(T, floats="double")


@pytest.mark.parametrize(
    ("job", "name"),
    [
        (lambda: hdd.PointSet(["1e999999999"]), "digits"),
        (lambda: hdd.PointSet([Decimal("1e-999999999")]), "digits"),
        (lambda: hdd.PointSet([1 << 10**6]), "digits"),
        (lambda: hdd.PointSet([range(100)]), "dimension"),
        (lambda: hdd.PointSet([(i, i * i) for i in range(3000)]).hyperplanes, "exact_subsets"),
        (lambda: hdd.median([(i, i**2, i**3, i**4) for i in range(3000)]), "subsets"),
        (lambda: hdd.median([(i, i * i) for i in range(300)], "brute"), "steps"),
        (lambda: hdd.median([(i, i * i) for i in range(300)], "lines"), "steps"),
        (lambda: hdd.Arrangement([(i, i * i) for i in range(300)]).cells(), "cells"),
        (lambda: hdd.DepthIndex([(i, i * i) for i in range(300)]), "cells"),
        (
            lambda: hdd.DepthIndex(hdd.PointSet(T, limits=hdd.Limits(memory_bytes=100))),
            "memory_bytes",
        ),
        (lambda: hdd.piecewise_formula([(i, i * i) for i in range(30)]), "formula_terms"),
    ],
)
def test_limits_name_what_lifts_them(job, name):
    with pytest.raises(hdd.LimitError, match=rf"over the limit of .*Limits\({name}=N\)"):
        job()


@given(oracle.lattice_sets())
def test_hyperplanes_hold_their_subsets(points):
    P, dim = hdd.PointSet(points), len(points[0])
    regular = [
        s
        for s in combinations(range(len(P)), dim)
        if oracle.affine_dim([points[i] for i in s]) == dim - 1
    ]
    assert sorted(s for h in P.hyperplanes for s in h.subsets) == regular
    assert P.degenerate_subsets == len(list(combinations(P, dim))) - len(regular)
    assert len({(h.normal, h.offset) for h in P.hyperplanes}) == len(P.hyperplanes)
    for h in P.hyperplanes:
        assert h.multiplicity == len(h.subsets) and gmpy2.gcd(h.offset, *h.normal) == 1
        assert all(oracle.dot(h.normal, points[i]) + h.offset == 0 for s in h.subsets for i in s)


@pytest.mark.parametrize("extra", [0, 12, 60])
@pytest.mark.parametrize("job", [hdd.median, hdd.depths, lambda P: hdd.depth(P, P[0])])
@pytest.mark.parametrize("third", [1, Fraction(1, 3) + Fraction(1, 10**30)])
def test_raise_names_the_dependent_rows(job, extra, third):
    curve = [(i, i**2, i**3 + third) for i in range(5, 6 + extra)]
    P = hdd.PointSet([(9, 9, 1), (0, 0, 0), (1, 1, 1), (2, 2, 2), *curve], degenerate="raise")
    with pytest.raises(hdd.DegenerateError, match="rows 1, 2, 3"):
        job(P)
    with pytest.raises(hdd.DegenerateError, match="rows 1, 3"):
        job(hdd.PointSet([*T, (4, 0)], degenerate="raise"))


def test_it_is_an_immutable_value():
    P = hdd.PointSet(T, coincident="distinct")
    assert pickle.loads(pickle.dumps(P)) == P != hdd.PointSet(T)
    assert hash(P) == hash(hdd.PointSet(np.array(T), coincident="distinct"))
    with pytest.raises(AttributeError):
        P.dim = 3
