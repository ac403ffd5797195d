import json
import pickle
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exacthdd as hdd
from exacthdd.geometry.pointset import prepared
from exacthdd.measures.hyperplane.depth import depth_function
from tests import oracle
from tests.oracle import T


@pytest.mark.parametrize("case", oracle.SMALL, ids=lambda case: case["name"])
def test_small_cases(case):
    P = hdd.PointSet(case["points"])
    assert len(P.hyperplanes) == case["distinct_hyperplanes"]
    assert [f"{hdd.depth(P, q['at']):.40f}" for q in case["depths"]] == [
        q["depth"] for q in case["depths"]
    ]


@given(oracle.lattice_sets(), st.data())
def test_depth_is_the_definition(points, data):
    q = data.draw(oracle.queries(len(points[0])))
    assert oracle.agrees(hdd.depth(points, q), oracle.depth(points, q))


def test_policies():
    line = [(x, 600) for x in (260, 285, 310, 335)]
    assert hdd.depth(line, (0, 601)) == 6
    assert hdd.depth(hdd.PointSet(line, coincident="distinct"), (0, 601)) == 1
    with pytest.raises(hdd.DegenerateError, match=r"n = 3 .* d = 2 .* affine dimension 0"):
        hdd.depth([(7, 7)] * 3, (0, 0))


def test_the_float_policy_can_add_a_whole_term():
    rows = [(0.1, 0.2, 0.3), (0.2, 0.3, 0.4), (0.3, 0.4, 0.5), (1, 0, 0), (0, 1, 0)]
    binary = hdd.PointSet(rows, floats="binary")
    assert (hdd.PointSet(rows).degenerate_subsets, binary.degenerate_subsets) == (1, 0)
    assert oracle.agrees(hdd.depth(binary, (0, 0, 1)), oracle.depth(rows, (0, 0, 1)))


@pytest.mark.parametrize("kind", [Decimal, str, float])
def test_decimals(kind):
    rows = [[kind(x) for x in row] for row in (("0.1", "0.1"), ("0.5", "0.1"), ("0.1", "0.4"))]
    assert hdd.depth(rows, [kind("0.2")] * 2) == Fraction(3, 10)


def test_machine_integers_do_not_overflow():
    rows, q = np.array(T, dtype=np.int64) * 2**40, np.array([2**40] * 2)
    assert (
        hdd.depth(rows, q)
        == hdd.depth([map(Fraction, row) for row in rows], map(Fraction, q))
        == 3 * 2**40
    )


@pytest.mark.parametrize(
    "scale", [10**5000, Fraction(1, 2**600), 2**600], ids=["1e5000", "tiny", "huge"]
)
def test_extreme_scales_compute_print_and_pickle(scale):
    P = hdd.PointSet([[x * scale for x in p] for p in T])
    value, m = hdd.depth(P, (scale, scale)), hdd.median(P)
    assert value == 3 * scale and m.depth == Fraction(12, 5) * scale
    assert hdd.check_certificate(P, json.dumps(m.certificate))
    A = hdd.Arrangement(P)
    for result in (
        value,
        P,
        m,
        P.hyperplanes,
        A.cells(),
        A.vertices(),
        A.intersection([2]),
        hdd.tukey_median(P),
        hdd.ranking(P),
        hdd.approximate_median(P, 2),
        hdd.subdifferential(P, P[1]),
    ):
        assert repr(result) and pickle.loads(pickle.dumps(result)) == result
    assert pickle.loads(pickle.dumps(hdd.median(P))).certificate == m.certificate


def test_the_callers_gmpy2_context_is_neither_used_nor_changed():
    points = np.random.default_rng(0).normal(size=(20, 2))

    def answers():
        value = hdd.depth(points, (0.1, 0.2))
        return (
            float(value),
            f"{value:.50f}",
            hdd.median(points),
            hdd.depths(points).values.tolist(),
            hdd.fermat_weber_median(points),
            hdd.DepthIndex(T).depths([(0.1, 0.3)]).values[0],
        )

    expected = answers()
    with gmpy2.context(precision=10, emax=20, emin=-20) as context:
        before = repr(context)
        assert answers() == expected
        assert repr(gmpy2.get_context()) == before


@given(oracle.lattice_sets((1, 2, 3)), st.data())
def test_subdifferential_gives_the_directional_derivatives(points, data):
    dim = len(points[0])
    q, v = data.draw(st.sampled_from(points) | oracle.queries(dim)), data.draw(oracle.queries(dim))
    S, step = hdd.subdifferential(points, q), Fraction(1, 10**6)
    slope = (hdd.depth(points, [x + step * y for x, y in zip(q, v)]) - hdd.depth(points, q)) / step
    assert S.slope(v) == slope == max(oracle.dot(g, v) for g in S.vertices)
    assert ((0,) * dim in S) == (hdd.depth(points, q) == hdd.median(points).depth)
    top = S.vertices[-1]
    assert top in S and (top[0] + Fraction(1, 10**30), *top[1:]) not in S


@pytest.mark.parametrize("power", range(50, 66))
def test_the_exact_depth_of_many_queries_leaves_machine_integers_in_time(power):
    """Beyond all of range(101), the depth is 101·q − 5050."""
    at = depth_function(prepared(range(101)))
    for q in (2**power - 1, 3 * 2 ** (power - 1)):
        assert at((mpq(q),)) == 101 * q - 5050
