import json
import math
import random
from decimal import Decimal
from fractions import Fraction

import jsonschema
import numpy as np
import pytest
from hypothesis import given

import exacthdd as hdd
from benchmarks.peers import blocked_depths, lp_median, unit_rows
from exacthdd import verify
from exacthdd.verify.cases import digest
from exacthdd.verify.strategies import lattice_sets, point_sets
from tests import oracle
from tests.documents import corruptions

SAMPLE = oracle.ROOT / "tests/samples/fixtures-1.json"
DATA = json.loads(SAMPLE.read_text())


def sealed(data):
    return data | {"sha256": digest(data)}


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_fixtures_hold_the_definitions_values(dim):
    data = verify.fixtures(7, None, dim)
    jsonschema.validate(data, verify.fixture_schema())
    assert verify.check_fixtures(data) == (11, 13, 14, 14)[dim - 1]
    for case in data["cases"]:
        points = oracle.fractions(case["points"])
        assert points == oracle.fractions(case["points_double"])
        for query in case["queries"][:: 1 if dim < 3 else 4]:
            [at], depth = oracle.fractions([query["at"]]), query["depth"]
            value = oracle.depth(points, at)
            assert oracle.agrees(hdd.SqrtSum.from_terms(depth["terms"]), value)
            assert Decimal(depth["decimal"]) == Decimal(f"{value:.39e}") and depth[
                "double"
            ] == float(value)
            heights = [
                oracle.dot(map(int, h["normal"]), at) + int(h["offset"])
                for h in case["hyperplanes"]
            ]
            assert query["sign_vector"] == [(h > 0) - (h < 0) for h in heights]


def test_the_stored_sample_opens_and_is_reproduced_to_the_byte(tmp_path):
    assert verify.check_fixtures(SAMPLE) == 13
    verify.fixtures(seed=1, out=tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == SAMPLE.read_bytes()
    assert verify.fixtures(seed=2)["cases"] != DATA["cases"]


@pytest.mark.parametrize(
    "measure",
    ["tukey", "simplicial", "oja", "peeling", "mahalanobis", "l1", "l2", "fermat-weber", "line"],
)
def test_other_measures(measure):
    data = verify.fixtures(1, None, 3, measure=measure)
    jsonschema.validate(data, verify.fixture_schema())
    assert verify.check_fixtures(data) == 14
    own = [
        {
            "depths": [q["depth"]["double"] or q["depth"]["decimal"] for q in c["queries"]],
            "median": (c["median"] or {}).get("point"),
        }
        for c in data["cases"]
    ]
    assert verify.grade(data, own, max_ulps=0.5, max_excess=0).passed


def test_own_points_keep_their_policies_and_size():
    P = hdd.PointSet([(0, 0), ("1/3", 0), (1, 0), (0, 10**5000)], coincident="distinct")
    data = json.loads(json.dumps(verify.fixtures(points=P)))
    assert verify.check_fixtures(data) == 1 and verify.load_fixtures(data)[0].points == P


def test_every_wrong_value_is_caught_even_under_a_new_digest():
    data = verify.fixtures(points=[(0, 0), (2, 0), (1, 3)])
    [case] = data["cases"]
    case["queries"] = case["queries"][-2:-1]
    harmless = []
    for changed in corruptions(case):
        with pytest.raises(hdd.InputError, match="edited"):
            verify.load_fixtures(sealed(data) | {"cases": [changed]})
        try:
            verify.check_fixtures(sealed(data | {"cases": [changed]}))
            harmless.append(changed)
        except hdd.HDDError:
            pass
    assert [len(c["queries"]) for c in harmless] == [0, 2]


def test_damaged_and_newer_files(tmp_path):
    (tmp_path / "cut.json").write_bytes(SAMPLE.read_bytes()[:5000])
    for source, words in (
        (tmp_path / "cut.json", "truncated"),
        (DATA | {"format": "exacthdd-fixtures/2"}, "newer"),
        (DATA | {"cases": DATA["cases"][1:]}, "edited"),
    ):
        with pytest.raises(hdd.InputError, match=words):
            verify.check_fixtures(source)


def test_families_exclude_ordinary_points():
    ordinary = hdd.PointSet([(0, 0, 1), (9, 1, 0), (2, 8, 1), (3, 2, 7), (4, 4, 2)])
    assert [name for name, family in verify.FAMILIES.items() if family.holds(ordinary)] == [
        "general"
    ]
    assert not verify.FAMILIES["general"].holds(
        verify.FAMILIES["collinear"].draw(random.Random(0), 2)
    )


def test_grading_catches_plain_numpy_and_an_lp():
    report = verify.grade(
        DATA,
        depth=lambda P, q: blocked_depths(unit_rows(P), q[None])[0],
        median=lambda P: lp_median(unit_rows(P)),
    )
    failed = {score.family for score in report.scores if score.failed}
    assert {"tiny", "huge", "offset"} <= failed and "general" not in failed and not report.passed


def test_grading_measures_ulps_and_excess():
    data = verify.fixtures(points=[(0, 0), (2, 0), (1, 3)])
    [case] = verify.load_fixtures(data)

    def score(**answer):
        return verify.grade(data, [answer]).scores[0]

    off = [float(x) + 100 * math.ulp(float(x)) for x in case.depths]
    assert 99.5 <= score(depths=off).ulps <= 100.5 and score(depths=off).failed
    assert [score(median=[x, 0]).excess for x in (0, 0.3, "2")] == [0, 0, 0]
    assert score(median=[3, 0]).excess == pytest.approx(1.0)  # D(3, 0) = 12/√10, twice the least.
    assert score(median=[np.nan, 0]).excess == score(depths=[None] * len(off)).ulps == math.inf
    for results in (
        [],
        [{}],
        [{"depths": [1]}],
        [{"depth": off, "median": [0, 0]}],
        {"format": "exacthdd-results/2", "cases": []},
    ):
        with pytest.raises(hdd.InputError):
            verify.grade(data, results)


@given(point_sets(3, ["coplanar", "one-ulp"]), lattice_sets(2))
def test_strategies(P, Q):
    assert P.dim == 3 and all(Fraction(float(x)) == x for p in oracle.fractions(P) for x in p)
    assert Q.hyperplanes
