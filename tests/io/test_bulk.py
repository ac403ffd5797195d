"""The bulk path gives what the ordinary reader gives, or leaves the file to it."""

import io
import math
import random
from fractions import Fraction

import pytest

import exacthdd as hdd
from exacthdd.io import bulk, tables
from exacthdd.io.reading import Reading

P = hdd.PointSet([(0, 0), (4, 0), (0, 3)], columns=["x", "y"])
COUNT = 30
FORMS = [
    ("x,y\n", "{x},{y}\n"),
    ("\ufeff", "{x}, {y}\r\n"),
    ("A title\ny;w;x\nmm;g;mm\n", "{Y};7;{X}\n"),
    ("# x y\n", "  {x}   {y}\n"),
    ("id\tx\ty\n", "{i}\t{x}\t{y}\n"),
    ('"","x","y","kind"\n', '"{i}",{x},{y},"p{i}"\n'),
]


@pytest.fixture(autouse=True)
def _short_head(monkeypatch):
    monkeypatch.setattr(bulk, "HEAD_LINES", 12)
    monkeypatch.setattr(bulk, "_CHUNK_LINES", 7)


def lines_of(line, rng):
    for i in range(COUNT):
        x, y = f"{rng.gauss(0, 1):.25f}", f"{rng.gauss(0, 1) * 10 ** rng.randint(-300, 300):.18e}"
        yield line.format(i=i, x=x, y=y, X=x.replace(".", ","), Y=y.replace(".", ","))


def outcome(text, **options):
    try:
        table = tables.read_queries(io.BytesIO(text.encode()), P, Reading(**options))
    except hdd.HDDError as error:
        return str(error), None
    queries = table.points
    return (list(queries), list(table.rows), queries.labels, *table[2:]), queries.doubles


def both(text, monkeypatch, **options):
    quick, doubles = outcome(text, **options)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "read_bulk", lambda content: None)
        assert quick == outcome(text, **options)[0], text
    return quick, doubles


@pytest.mark.parametrize(("header", "line"), FORMS)
def test_plain_tables_give_the_nearest_doubles_and_the_exact_text(header, line, monkeypatch):
    (points, *_), doubles = both(header + "".join(lines_of(line, random.Random(1))), monkeypatch)
    texts = [text.split() for text in lines_of("{x} {y}", random.Random(1))]
    assert points == [tuple(map(Fraction, row)) for row in texts]
    assert doubles.tolist() == [[float(Fraction(x)) for x in row] for row in texts]


@pytest.mark.parametrize(
    ("header", "line", "last"),
    [
        *(
            ("x,y\n", "{i}.5,1\n", last)
            for last in ("1,2,3", "1", "1,", "nan,1", "1e999,1", "1e-9999999,1", "1/3,1", "450,30")
        ),
        ("x,y\n", "{i}.5,1\n", "\n1,2"),
        ("x;y\n", "{i};1\n", "1,5;2"),
        ("x;y\n", "{i};1\n", "1.234;2"),
        ("30 2\n", "{i} 1\n", ""),
        ("A title\rx,y\n", "{i}.5,1\n", ""),
        ("id,u,v\n", "{i},{i}.5,1\n", "7,1,1"),
        ("id,u,v\n", "{i},{i}.5,1\n", "77.5,1,1"),
        ("name,u,v\n", "p,{i}.5,1\n", "7,1,1"),
        ("name,x,y\n", "p,{i}.5,1\n", "Mean,15,1"),
    ],
)
def test_a_late_surprise_goes_to_the_ordinary_reader(header, line, last, monkeypatch):
    text = header + "".join(line.format(i=i) for i in range(COUNT)) + last
    assert both(text, monkeypatch)[1] is None


@pytest.mark.parametrize("options", [{"floats": "binary"}, {"limits": hdd.Limits(digits=400)}])
def test_doubles_are_not_offered_where_their_contract_fails(options, monkeypatch):
    assert both("x,y\n" + "0.1,2\n" * COUNT, monkeypatch, **options)[1] is None


def test_damaged_lines(monkeypatch):
    rng = random.Random(2)
    for header, line in FORMS * 8:
        lines = list(lines_of(line, rng))
        row, at = rng.randrange(COUNT), rng.randrange(60)
        lines[row] = lines[row][:at] + rng.choice(',;. -e1"#\n\r\tx') + lines[row][at + 1 :]
        both(header + "".join(lines), monkeypatch)


def test_depths_keep_their_bounds_for_text_that_no_double_holds():
    table = tables.read_queries(
        io.BytesIO(b"y,x\n" + b"1e-400,1.0000000000000001\n" * COUNT), P, Reading()
    )
    assert table.points.doubles is not None
    result = hdd.depths(P, table.points)
    x, y = Fraction("1.0000000000000001"), Fraction("1e-400")
    assert abs(Fraction(result.values[0]) - (x + y + (12 - 3 * x - 4 * y) / 5)) <= result.errors[0]


def test_a_decimal_beside_a_midpoint_is_rounded_once():
    rng, decimals = random.Random(3), []
    doubles = [
        0.0,
        5e-324,
        1.0,
        1 - 2**-53,
        *(rng.random() * 2.0**k for k in range(-1070, 999, 41)),
    ]
    for x in doubles:
        middle = (Fraction(x) + Fraction(math.nextafter(x, math.inf))) / 2 * 10**1100
        decimals += [f"{sign}{middle + step}e-1100" for step in (-1, 0, 1) for sign in "+-"]
    decimals += ["1.", ".5", "-.5E+1", "1e-999"]
    assert bulk.nearest_doubles(" ".join(decimals).encode()).tolist() == [
        float(Fraction(x)) for x in decimals
    ]
