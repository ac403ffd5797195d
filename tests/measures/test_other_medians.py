from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import exacthdd as hdd
from exacthdd.geometry.pointset import prepared
from exacthdd.measures.flats.median import _Smoothed, median_enclosure
from tests import oracle
from tests.oracle import T

any_points = st.integers(1, 3).flatmap(oracle.lattice_points)


@pytest.mark.parametrize(
    ("median", "depth", "way"),
    [
        (hdd.tukey_median, hdd.tukey_depth, 1),
        (hdd.peeling_median, hdd.peeling_depth, 1),
        (hdd.l1_median, hdd.l1_depth, -1),
        (hdd.l2_median, hdd.l2_depth, -1),
    ],
)
@given(any_points)
def test_the_median_set_is_exactly_the_deepest_points(median, depth, way, points):
    P, dim = hdd.PointSet(points), len(points[0])
    m = median(P)
    corners = oracle.fractions(m.vertices)
    probes = [
        *corners,
        *points,
        *(tuple(Fraction(x + y, 2) for x, y in zip(a, b)) for a, b in combinations(points, 2)),
    ]
    probes += [
        tuple(x + Fraction(s, 1000) for x, s in zip(v, step))
        for v in corners[:2]
        for step in product((-1, 1), repeat=dim)
    ]
    if P.affine_dim == dim:
        probes += oracle.fractions(v.point for v in hdd.Arrangement(P).vertices()[:20])
    for q in set(probes):
        assert way * depth(P, q) <= way * m.depth
        assert (depth(P, q) == m.depth) == oracle.in_hull(corners, q)
    assert not any(oracle.in_hull(set(corners) - {v}, v) for v in corners)


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**200), 10**200])
def test_fermat_weber_against_closed_forms(scale):
    for points, least in (
        ([(0, 0), (2, 0), (1, 5)], 5 + hdd.sqrt(3)),  # Torricelli's point
        ([(0, 0), (4, 0), (2, 1)], 2 * hdd.sqrt(5)),  # A data point
        ([(0, 0), (0, 0), (3, 4), (-3, 4), (0, 0)], 10),
        ([(0, 0), (1, 0), (-1, 0), (0, 1)], 3),  # A data point whose pull is exactly balanced
        ([(0, 0), (3, 4), (6, 8), (12, 16)], 25),  # A segment
        ([(7, 7)], 0),
    ):
        m = hdd.fermat_weber_median(
            [[(x + 10**6) * scale for x in p] for p in points], rtol="1e-20"
        )
        assert 0 <= m.depth - least * scale <= m.excess <= m.depth / 10**20


@settings(max_examples=settings.default.max_examples // 2)
@given(oracle.lattice_sets([3, 4]), st.integers(0, 2))
def test_no_optimiser_beats_the_proved_excess(points, k):
    P = hdd.PointSet(points)
    m = hdd.flat_median(P, k)
    assert (
        oracle.agrees(m.depth, oracle.flat_depth(points, m.point, k))
        and m.excess <= m.depth / 10**12
    )
    found = minimize(
        lambda q: float(hdd.flat_depth(P, q, k)),
        np.array(m.point, dtype=float),
        method="Nelder-Mead",
        options={"maxfev": 60},
    ).x
    assert all(hdd.flat_depth(P, q, k) >= m.depth - m.excess for q in [found, *points])


def test_enclosures_hold_the_medians():
    corners = oracle.fractions(median_enclosure(prepared([(0, 0), (4, 0), (5, 3), (1, 2)]), 0))
    assert oracle.in_hull(
        corners, (Fraction(40, 19), Fraction(24, 19))
    )  # Where the diagonals cross
    assert all(abs(x - Fraction(40, 19)) < 0.1 for x, _ in corners)


def test_mahalanobis_median():
    assert hdd.mahalanobis_median(T).vertices == ((Fraction(4, 3), 1),)
    with pytest.raises(hdd.DegenerateError):
        hdd.mahalanobis_median([(0, 0), (1, 1)])


def test_a_point_that_is_not_stationary_is_never_certified(monkeypatch):
    def stay(problem):
        problem.blur /= 10

    monkeypatch.setattr(_Smoothed, "tighten", stay)  # The mean is 3% worse than (2, 1).
    with pytest.raises(hdd.LimitError, match="no point could be proved"):
        hdd.fermat_weber_median([(0, 0), (4, 0), (2, 1)])


def crossings(points):
    for (a, b), (c, d) in combinations(combinations(sorted(set(points)), 2), 2):
        along, other = oracle.minus(b, a), oracle.minus(d, c)
        if turn := oracle.det([along, other]):
            share = Fraction(oracle.det([oracle.minus(c, a), other]), turn)
            yield tuple(x + share * step for x, step in zip(a, along))


def assert_simplicial_median(points):
    P = hdd.PointSet(points)
    m, probes = hdd.simplicial_median(P), {*points, *crossings(points)}
    pieces = list(map(oracle.fractions, m.pieces))
    assert m.depth == max(hdd.simplicial_depth(P, q) for q in probes) and m.point in m
    for a, b in combinations(oracle.fractions(m.vertices), 2):
        probes.add(tuple((x + y) / 2 for x, y in zip(a, b)))
    for q in probes:
        holders = sum(oracle.in_hull(piece, q) for piece in pieces)
        assert holders == (hdd.simplicial_depth(P, q) == m.depth) == (q in m)
    assert not any(oracle.in_hull(set(piece) - {v}, v) for piece in pieces for v in piece)
    return m


@settings(max_examples=settings.default.max_examples // 2)
@given(oracle.lattice_points(2, 7))
def test_the_simplicial_median_is_the_deepest_of_all_crossings(points):
    assert_simplicial_median(points)


def test_the_shapes_of_the_simplicial_median():
    assert assert_simplicial_median(T).pieces == (((0, 0), (0, 3), (4, 0)),)
    assert assert_simplicial_median([(k, k) for k in range(4)]).pieces == (((1, 1), (2, 2)),)
    pentagon = assert_simplicial_median([(0, 0), (4, 0), (5, 3), (2, 5), (-1, 3)])
    assert (len(pentagon.pieces), pentagon.depth) == (5, 7) and "5 separate" in repr(pentagon)
    # Three collinear points cross the diagonal: their flat triangle counts once.
    assert_simplicial_median([(0, 0), (9, 1), (4, -3), (4, 3), (4, 9), (0, 0), (9, 1), (4, -3)])
    for points, error in (
        (T[:2], hdd.DegenerateError),
        ([1, 2, 3], hdd.InputError),
        ([(k, k * k) for k in range(99)], hdd.LimitError),
    ):
        with pytest.raises(error):
            hdd.simplicial_median(points)


def test_the_simplicial_median_of_a_regular_hexagon_is_its_centre():
    m = hdd.simplicial_median(hdd.regular_polygon(6))
    assert m.vertices == ((0, 0),) and m.depth == 3 * 4 + 2
