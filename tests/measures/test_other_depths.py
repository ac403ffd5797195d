from fractions import Fraction
from itertools import combinations, product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exacthdd as hdd
from tests import oracle


@st.composite
def cases(draw):
    dim = draw(st.integers(1, 4))
    points = draw(oracle.lattice_points(dim, 7 if dim < 4 else 6))[: draw(st.integers(1, 14))]
    a, b = draw(st.sampled_from(points)), draw(st.sampled_from(points))
    middle = tuple(Fraction(x + y, 2) for x, y in zip(a, b))
    return points, draw(st.sampled_from([middle, (0,) * dim]) | oracle.queries(dim))


@given(cases())
def test_tukey_is_the_fewest_points_whose_removal_uncovers_the_query(case):
    points, q = case
    kept = next(
        size
        for size in range(len(points), -1, -1)
        if any(not oracle.in_hull(s, q) for s in combinations(points, size))
    )
    assert hdd.tukey_depth(points, q) == len(points) - kept


@given(cases())
def test_simplicial(case):
    points, q = case
    assert hdd.simplicial_depth(points, q) == sum(
        oracle.in_hull(s, q) for s in combinations(points, len(q) + 1)
    )


@given(
    st.integers(1, 2).flatmap(lambda d: st.tuples(oracle.lattice_points(d, 12), oracle.queries(d)))
    | cases().filter(lambda c: len(c[1]) < 4)
)
def test_peeling(case):
    (points, q), layers = case, 0
    dim = len(q)
    while oracle.in_hull(points, q):
        layers += 1
        around = [
            [Fraction(sign * (i == j), 1000) for j in range(dim)]
            for i, sign in product(range(dim), (1, -1))
        ]
        points = [
            p for p in points if all(oracle.in_hull(points, oracle.minus(p, v)) for v in around)
        ]
    assert hdd.peeling_depth(*case) == layers


@given(cases())
def test_sums(case):
    points, q = case
    offsets = [oracle.minus(p, q) for p in points]
    assert hdd.oja_depth(points, q) == oracle.oja(points, q)
    assert hdd.l1_depth(points, q) == sum(abs(x) for v in offsets for x in v)
    assert hdd.l2_depth(points, q) == sum(x * x for v in offsets for x in v)
    assert oracle.agrees(hdd.fermat_weber_depth(points, q), oracle.flat_depth(points, q, 0))
    for k in range(len(q)):
        if k <= oracle.affine_dim(points):
            assert oracle.agrees(hdd.flat_depth(points, q, k), oracle.flat_depth(points, q, k))
        else:
            with pytest.raises(hdd.DegenerateError):
                hdd.flat_depth(points, q, k)


@given(cases())
def test_mahalanobis(case):
    points, q = case
    X = sympy.Matrix(points)
    mean = sympy.ones(1, len(points)) * X / len(points)
    centred, away = X - sympy.ones(len(points), 1) * mean, sympy.Matrix([q]) - mean
    if (centred.T * centred).det() == 0:
        with pytest.raises(hdd.DegenerateError, match="singular"):
            hdd.mahalanobis_depth(points, q)
    else:
        distance = (away * (centred.T * centred / (len(points) - 1)).inv() * away.T)[0]
        assert hdd.mahalanobis_depth(points, q) == oracle.fraction(1 / (1 + distance))


def test_ties_on_a_boundary():
    square = [(0, 0), (2, 0), (2, 2), (0, 2)]
    assert [f(square, (1, 1)) for f in (hdd.depth, hdd.tukey_depth, hdd.simplicial_depth)] == [
        4,
        2,
        4,
    ]
    nearly = (1, 1 + Fraction(1, 10**40))
    assert (hdd.tukey_depth(square, nearly), hdd.simplicial_depth(square, nearly)) == (1, 2)


def test_flats_follow_the_policies():
    line = [(x, 0, 0) for x in range(3)]
    assert hdd.flat_depth(line, (0, 3, 4), 1) == 15
    assert hdd.flat_depth(hdd.PointSet(line, coincident="distinct"), (0, 3, 4), 1) == 5
    with pytest.raises(hdd.DegenerateError, match="rows 0, 3"):
        hdd.flat_depth(hdd.PointSet([*line, line[0]], degenerate="raise"), (0, 0, 0), 1)
    with pytest.raises(hdd.InputError, match="below the dimension"):
        hdd.flat_depth(line, (0, 0, 0), 3)
