import pytest
from hypothesis import example, given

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


@pytest.mark.parametrize("job", [hdd.approximate_median, hdd.level_set])
def test_only_in_the_plane(job):
    with pytest.raises(hdd.InputError, match="in the plane"):
        job([1, 2, 3], 1)
