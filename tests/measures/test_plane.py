from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import exacthdd as hdd
from tests import oracle

OUTSIDE_THE_BOX = [(13, -1), (26, -2), (13, 169), (14, 182), (16, 208), (17, 221), (18, 234)]
OLD_TEST_STOPS_EARLY = [(0, 0), (0, 2), (1, 0), (2, 1)]


@given(oracle.lattice_sets([2]))
@example(OUTSIDE_THE_BOX)
@example(OLD_TEST_STOPS_EARLY)
@example([(0, 0), (2, 2), (-2, 4)])
def test_each_square_holds_a_median_and_halves(points):
    a, m = hdd.approximate_median(points, 12), hdd.median(points, "brute")
    assert hdd.approximate_median(points, 11).radius == 2 * a.radius > 0
    assert a.point == a.squares[-1][0] and a.radius**2 >= 2 * a.squares[-1][1] ** 2
    for centre, half in a.squares:
        holds_all = m.bounded and all(
            abs(x) <= half for v in m.vertices for x in oracle.minus(v, centre)
        )
        assert holds_all or hdd.depth(points, centre) == m.depth
    assert not a.exact or hdd.depth(points, a.point) == m.depth


def near(corner):
    return [round(x, 60) for x in corner]


@given(oracle.lattice_sets([2], spanning=True), st.data())
def test_level_sets_are_the_polygons_of_the_definition(points, data):
    level = data.draw(oracle.queries(2).map(lambda q: hdd.depth(points, q)) | st.integers(0, 60))
    L, m = hdd.level_set(points, level), hdd.median(points)
    assert L.empty == (level < m.depth) and L.bounded
    corners = list(map(near, L.corners))
    edges = list(zip(corners, corners[1:] + corners[:1]))
    for (
        a,
        b,
    ) in edges:  # A convex function that is level at both ends and between is level throughout.
        for q in (a, [(x + y) / 2 for x, y in zip(a, b)]):
            assert abs(hdd.depth(points, q) - level) < Fraction(1, 10**50)
    if len(corners) > 2:
        for (a, b), (_, c) in zip(edges, edges[1:] + edges[:1]):
            assert oracle.det([oracle.minus(b, a), oracle.minus(c, b)]) > Fraction(1, 10**40)
    else:
        assert L.empty or sorted(L.corners) == list(m.vertices)


def test_an_irrational_corner_and_a_strip():
    L = hdd.level_set([(0, 0), (1, 0), (0, 1)], 2)  # On the x-axis past 1: x + (x − 1)/√2 = 2.
    assert (3 - hdd.sqrt(2), 0) in L.corners
    strip = hdd.level_set([(0, 0), (1, 1), (2, 2)], 3)
    assert not strip.bounded and strip.directions == ((1, 1),)
    assert (1 + hdd.sqrt("1/2"), 1 - hdd.sqrt("1/2")) in strip.corners


@pytest.mark.parametrize("job", [hdd.approximate_median, hdd.level_set])
def test_only_in_the_plane(job):
    with pytest.raises(hdd.InputError, match="in the plane"):
        job([1, 2, 3], 1)
