import re

import pytest
from matplotlib.image import imread

FLAGS = [
    (f"plot examples/triangle.csv --out p.svg {flag}", "wrote p.svg")
    for flag in (
        "--kind depth-depth",
        "--measure tukey",
        "--steps 2",
        "--fractions 0.5",
        "--named 1",
        "--query 1,1",
        "--whole",
        "--near",
        "--labels row",
        "--size 9x8cm",
        "--dpi 50",
    )
]


@pytest.fixture
def towns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("town,x,y\nAyr,0,0\nBath,4,0\nCork,4,3\nDeal,0,3\nElgin,30,1\n")
    return tmp_path


@pytest.mark.parametrize(("flags", "name"), [((), "Elgin"), (("--labels", "row"), "5")])
def test_an_outlier_is_named_as_in_its_table(run, towns, flags, name):
    run("plot", "t.csv", "--out", "p.pgf", "--fractions", "4/5", *flags)
    texts = re.findall(r"def%\{\\%\}(.*)\}\}", (towns / "p.pgf").read_text())
    assert texts.count(name) == 1 + name.isdigit() and "Ayr" not in texts  # 5 is a tick too.


def test_the_size_is_the_file_s(run, towns):
    run("plot", "t.csv", "--out", "p.png", "--kind", "hull", "--size", "127x76.2mm", "--dpi", 40)
    assert imread(towns / "p.png").shape[:2] == (120, 200)
    run("plot", "t.csv", "--out", "p.eps", "--kind", "hull", "--size", "3x2.5")
    assert "%%BoundingBox: 0 0 216 180" in (towns / "p.eps").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--size big", "3.3x3"),
        ("--size 1x1cm", "2 to 50 inches"),
        ("--labels city", "row, town"),
        ("--kind hull --named 2", "goes with --kind bagplot or depth-depth"),
        ("--kind hull --measure oja", "cannot draw"),
        ("--kind depth-depth --measure oja", "two measures"),
        ("--fractions 50", "at most 1"),
    ],
)
def test_flags_that_do_not_fit(run, towns, flags, words):
    assert words in run("plot", "t.csv", "--out", "p.png", *flags.split(), status=1)
    assert not (towns / "p.png").exists()
