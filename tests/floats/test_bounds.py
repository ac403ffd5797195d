"""Each float bound against exact values."""

from fractions import Fraction
from itertools import combinations

import numpy as np
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exacthdd as hdd
from exacthdd.floats.folding import Box
from exacthdd.floats.frame import Frame
from exacthdd.floats.sources import Stream, Table
from tests import oracle
from tests.hard_data import KINDS, hard_case


@st.composite
def frames(draw):
    dim = draw(st.integers(1, 5))
    points, queries = hard_case(
        draw(st.sampled_from(KINDS)), draw(st.integers(0, 999)), dim + 3, dim, 4
    )
    P = hdd.PointSet(points, draw(st.sampled_from(["decimal", "binary"])))
    assume(P.affine_dim == dim)
    return Frame(P), queries


def true_rows(frame, weighting, subsets):
    """(a, b) of each subset by the definition, in frame units, with roots to 150 digits."""
    for subset in subsets:
        first, *rest = ([Fraction(x, 2**frame.exponent) for x in frame.points[i]] for i in subset)
        edges = [oracle.minus(p, first) for p in rest]
        normal = [
            (-1) ** j * oracle.det([e[:j] + e[j + 1 :] for e in edges]) for j in range(frame.dim)
        ]
        length = (
            1
            if weighting == "volume"
            else Fraction(oracle.root_sum([(1, oracle.dot(normal, normal))]))
        )
        weight = int(np.prod([frame.counts[i] for i in subset]))
        yield [
            weight * Fraction(x) / length if any(normal) else 0
            for x in (*normal, -oracle.dot(normal, first))
        ]


@given(frames(), st.sampled_from(["count", "volume"]))
def test_rows_keep_their_contract(case, weighting):
    frame, dim = case[0], case[0].dim
    source = Stream(frame, weighting, 2.0**-20)
    fold = source.part(0, source.size, None)[0]
    kept, everything = (
        list(map(tuple, fold.names.T.tolist())),
        list(combinations(range(len(frame.points)), dim)),
    )
    assert kept == [
        s for s, row in zip(everything, true_rows(frame, weighting, everything)) if any(row)
    ]
    for row, true in zip(oracle.fractions(fold.rows.T.tolist()), true_rows(frame, weighting, kept)):
        near, bounds = row[: dim + 1], row[dim + 1 :]
        spare = [(dim + 1) * abs(x) / 2**53 for x in near]  # What evaluation may add.
        assert any(
            all(abs(x - s * y) + e <= b for x, y, e, b in zip(near, true, spare, bounds))
            for s in (1, -1)
        )


@given(frames(), st.sampled_from([Stream, Table]), st.sampled_from([0.0, 1e-12, 0.1]))
def test_folds_enclose_the_gradient(case, kind, size):
    frame, dim = case[0], case[0].dim
    source = Stream(frame, "count", 2.0**-20) if kind is Stream else Table(frame, "count")
    box = Box(frame.doubles[0][:, 1].copy(), size * frame.spread)
    fold = source.fold(Box(box.centre, 2 * box.radius), 1).onto(box)
    kept = source.exact(fold.names)
    centre, radius = oracle.fractions([box.centre.tolist(), box.radius.tolist()])
    terms = []
    for key, weight in source.weights.items():
        if missing := weight - kept.get(key, 0):
            value = oracle.dot(key, centre) + Fraction(key[-1], 2**frame.exponent)
            assert abs(value) > oracle.dot(map(abs, key), radius)
            terms.append((missing if value > 0 else -missing, key[:-1]))
    for j in range(dim):
        exact = oracle.root_sum((w * a[j], Fraction(1, oracle.dot(a, a))) for w, a in terms)
        assert abs(Fraction(exact) - Fraction(fold.gradient[j])) <= Fraction(fold.error[j])


@given(frames())
def test_frames_are_similarities_and_convert_within_bounds(case):
    frame, queries = case
    exact = [frame.source._query(q) for q in queries]
    assert [frame.from_frame(frame.to_frame(q)) for q in exact] == exact
    gap, image = oracle.minus(*exact[:2]), oracle.minus(*map(frame.to_frame, exact[:2]))
    assert (
        oracle.dot(image, image)
        == oracle.dot(gap, gap) * (frame.stretch * frame.source._scale) ** 2
    )
    for near, doubts in (frame.converted(queries), frame.rounded(exact)):
        for q, ys, bounds in zip(exact, near.T.tolist(), doubts.T.tolist()):
            for x, y, bound in zip(frame.to_frame(q), ys, bounds):
                assert bound == np.inf or abs(x / 2**frame.exponent - mpq(y)) <= mpq(bound)


@settings(max_examples=settings.default.max_examples // 2)
@given(st.integers(1, 4), st.integers(0, 999), st.integers(1, 50))
def test_streams_split_anywhere(dim, seed, step):
    source = Stream(
        Frame(hdd.PointSet(hard_case("gaussian", seed, 9, dim, 1)[0])), "count", 2.0**-20
    )
    parts = [
        source.part(i, min(i + step, source.size), None)[0].names.T.tolist()
        for i in range(0, source.size, step)
    ]
    assert [tuple(s) for part in parts for s in part] == list(combinations(range(9), dim))
