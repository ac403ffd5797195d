import math
import pickle
import random
from fractions import Fraction

from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exacthdd as hdd
from exacthdd.geometry.partition import Partition
from tests import oracle


@given(oracle.lattice_sets(), st.data())
def test_queries_inside_on_boundaries_and_far_out(points, data):
    index, q = hdd.DepthIndex(points), data.draw(oracle.queries(len(points[0])))
    queries = [q, points[0], [x * 10**30 + Fraction(1, 3) for x in q]]
    result = index.depths(queries)
    for q, value, error in zip(queries, result.values.tolist(), result.errors.tolist()):
        cell = index.locate(q)
        assert -1 not in map(int.__mul__, cell.sign_vector, index.arrangement.sign_vector(q))
        assert cell in index.arrangement.cells()
        assert oracle.agrees(index.depth(q), oracle.depth(points, q))
        assert abs(index.depth(q) - mpq(value)) <= mpq(error) <= 1e-9 * value
    assert result.exact_queries == 0 or oracle.affine_dim(points) < len(q)
    assert pickle.loads(pickle.dumps(index)).locate(q) == index.locate(q)


def test_a_cell_with_many_sides_takes_logarithmic_tests():
    """Tangents of a parabola bound one cell. A plain search tree tests every one of them."""
    worst = {}
    for count in (30, 120):
        tangents = [(-2 * t, 1, t * t) for t in range(count)]
        inside = [(t, t * t + h, 1) for t in range(count) for h in (1, 50)]
        assert Partition(tangents, lambda *_: 0).locate(inside[0])[1] == count
        search = Partition(tangents, lambda positive, _: positive, max_facets=8)
        assert {search.locate(q)[0] for q in inside} == {2**count - 1}
        worst[count] = max(search.locate(q)[1] for q in inside)
    assert worst[120] <= 8 * math.log2(120) and worst[120] < 2.5 * worst[30]


def test_simplices_locate_correctly_in_space():
    rng = random.Random(0)
    tangents = [(-2 * s, -2 * t, 1, s * s + t * t) for s in range(-2, 3) for t in range(-2, 3)]
    prism = [(-2 * t, 1, 0, t * t) for t in range(30)]
    for keys in (tangents, prism):
        search = Partition(keys, lambda positive, _: positive, max_facets=12)
        for _ in range(500):
            q = (rng.randint(-6, 6), rng.randint(-6, 40), rng.randint(-6, 30), rng.randint(1, 3))
            positive = search.locate(q)[0]
            assert all(
                oracle.dot(key, q) * (1 if positive >> i & 1 else -1) >= 0
                for i, key in enumerate(keys)
            )
