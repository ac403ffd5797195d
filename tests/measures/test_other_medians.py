from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import exacthdd as hdd
from exacthdd.geometry.pointset import prepared
from exacthdd.measures.flats.median import median_enclosure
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
        probes += oracle.fractions(v.point for v in hdd.Arrangement(P).vertices()[:60])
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
