from itertools import combinations

import pytest
from hypothesis import given

import exacthdd as hdd
from tests import oracle


def zaslavsky(A):
    """The numbers of cells and of bounded cells, from the Möbius function of the flats."""
    rows = [[*map(int, h.normal), int(h.offset)] for h in A.hyperplanes]
    levels = [{frozenset(): []}]
    for _ in range(A.points.dim):
        found = {}
        for flat, basis in levels[-1].items():
            for i in set(range(len(rows))) - flat:
                more = [*basis, rows[i]]
                if not any(flat | {i} <= known for known in found) and oracle.gram(
                    [r[:-1] for r in more]
                ):
                    found[
                        frozenset(j for j, r in enumerate(rows) if not oracle.gram([*more, r]))
                    ] = more
        levels.append(found)
    moebius = {}
    for flat in (flat for level in levels for flat in level):
        moebius[flat] = -sum(m for below, m in moebius.items() if below < flat) if flat else 1
    return sum(map(abs, moebius.values())), abs(sum(moebius.values())), set(levels[-1])


@given(oracle.lattice_sets(spanning=True))
def test_counts_obey_zaslavskys_theorem(points):
    A = hdd.Arrangement(points)
    cells, bounded, vertices = zaslavsky(A)
    assert len({cell.sign_vector for cell in A.cells()}) == len(A.cells()) == cells
    assert sum(cell.bounded for cell in A.cells()) == bounded
    assert {frozenset(v.hyperplanes) for v in A.vertices()} == vertices


@given(oracle.lattice_sets())
def test_cells_describe_the_depth(points):
    A = hdd.Arrangement(points)
    signs = {v.point: A.sign_vector(v.point) for v in A.vertices()}
    for cell in A.cells()[::9]:
        assert A.sign_vector(cell.point) == cell.sign_vector
        assert oracle.agrees(
            oracle.dot(cell.gradient, cell.point) + cell.offset, oracle.depth(points, cell.point)
        )
        assert cell.vertices == tuple(
            v for v, s in signs.items() if -1 not in map(int.__mul__, s, cell.sign_vector)
        )


def test_the_papers_eighteen_cells():
    assert len(hdd.Arrangement([(0, 0), (4, 0), (5, 3), (1, 2)]).cells()) == 18
    assert len(hdd.Arrangement([(0, 0), (2, 0), (2, 2), (0, 2)]).cells()) == 16


def test_flat_data_has_two_cells_and_no_vertex():
    A = hdd.Arrangement([(0, 0), (1, 1), (2, 2)])
    assert [(c.bounded, c.vertices) for c in A.cells()] == [(False, ())] * 2 and A.vertices() == ()


@given(oracle.lattice_sets((2, 3)))
def test_intersections(points):
    A = hdd.Arrangement(points)
    for size in range(4):
        for planes in combinations(A.hyperplanes[:5], size):
            flat, normals = A.intersection(planes), oracle.fractions(h.normal for h in planes)
            meets = oracle.rank(normals) == oracle.rank(
                oracle.fractions((*h.normal, h.offset) for h in planes)
            )
            assert flat.dim == (A.points.dim - oracle.rank(normals) if meets else -1)
            for h in planes * meets:
                assert oracle.dot(h.normal, flat.point) + h.offset == 0
                assert not any(oracle.dot(h.normal, v) for v in flat.directions)
    with pytest.raises(hdd.InputError, match="no hyperplane 99"):
        A.intersection([99])
