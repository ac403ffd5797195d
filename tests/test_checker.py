import copy
import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exacthdd as hdd
from exacthdd import checker
from tests import oracle
from tests.documents import corruptions, json_values
from tests.oracle import T


def accepted(certificate):
    try:
        checker.prove(checker.parse(certificate))
    except checker.Rejected:
        return False
    return True


def is_true(certificate):
    P = hdd.PointSet(certificate["points"], **certificate["policies"])
    if certificate["measure"] == "oja":
        return hdd.oja_depth(P, certificate["point"]) == hdd.oja_median(P).depth
    return hdd.depth(P, certificate["point"]) == hdd.median(P, "brute").depth


@pytest.mark.parametrize(
    "case", oracle.SMALL[:10:2] + oracle.SMALL[-2:-1], ids=lambda case: case["name"]
)
def test_no_corruption_proves_a_false_claim(case):
    changed = list(corruptions(hdd.median(case["points"]).certificate))
    survivors = list(filter(accepted, changed))
    assert all(map(is_true, survivors)) and len(survivors) < len(changed) / 4


@given(oracle.lattice_sets((1, 2, 3), spanning=True), st.data())
def test_no_choice_of_signs_certifies_another_vertex(points, data):
    A, m = hdd.Arrangement(points), hdd.median(points, "brute")
    vertex = data.draw(st.sampled_from(A.vertices()))
    planes = [
        list(map(str, (*A.hyperplanes[i].normal, A.hyperplanes[i].offset)))
        for i in vertex.hyperplanes
    ]
    planes, dim = data.draw(st.permutations(planes)), len(points[0])
    signs = [
        {"hyperplane": plane, "sign": data.draw(st.sampled_from([1, -1]))} for plane in planes[dim:]
    ]
    forged = m.certificate | {
        "point": list(map(str, vertex.point)),
        "basis": planes[:dim],
        "signs": signs,
    }
    assert not accepted(forged) or vertex.point in m.vertices


@pytest.mark.parametrize("power", [30, 300])
def test_it_is_exact_on_ties_and_near_ties(power):
    def at_right_corner(apex):
        points = [(-1, 0), (1, 0), (apex, 3)]
        lines = [list(map(str, (*h.normal, h.offset))) for h in hdd.PointSet(points).hyperplanes]
        return hdd.median(points).certificate | {
            "point": ["1", "0"],
            "basis": [lines[0], lines[2]],
            "signs": [],
        }

    assert [accepted(at_right_corner(Fraction(s, 10**power))) for s in (-1, 0, 1)] == [
        False,
        True,
        True,
    ]


def test_hidden_squares_cancel():
    assert checker.exact_sign({2 * 101**2 * 10007**2: 101 * 10007, 2: -1}) == 0
    assert checker.exact_sign({10**60 + 1: 1, 10**60: -1}) == -1


def test_it_must_be_about_the_given_points_and_policy():
    certificate = hdd.median(T).certificate
    assert hdd.check_certificate(T[::-1], json.dumps(certificate))
    for other, words in (
        ([*T, T[0]], "other points"),
        (hdd.PointSet(T, coincident="distinct"), "coincident"),
    ):
        with pytest.raises(hdd.CertificateError, match=words):
            hdd.check_certificate(other, certificate)
    with pytest.raises(hdd.CertificateError, match="measure oja"):
        hdd.check_certificate(T, hdd.oja_median(T).certificate, measure="hdd")
    with pytest.raises(hdd.CertificateError, match="newer"):
        hdd.check_certificate(T, certificate | {"format": "exacthdd-certificate/3"})


@given(st.sampled_from(sorted(hdd.median(T).certificate)), json_values)
def test_any_field_value_is_accepted_or_rejected_cleanly(field, value):
    certificate = copy.deepcopy(hdd.median(T).certificate) | {field: value}
    assert not accepted(certificate) or is_true(certificate)


def test_it_runs_alone_on_the_standard_library(tmp_path):
    (tmp_path / "checker.py").write_bytes((oracle.ROOT / "exacthdd/checker.py").read_bytes())
    sample = (oracle.ROOT / "tests/samples/certificate-1.json").read_text()
    for text, status in ((sample, 0), (sample[:-20], 1), (sample.replace('"1663/400"', '"4"'), 1)):
        (tmp_path / "c.json").write_text(text)
        run = subprocess.run(
            [sys.executable, "-I", "-S", "checker.py", "c.json"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert run.returncode == status and "Traceback" not in run.stderr
        assert ("certificate checked" in run.stdout) == (status == 0)
