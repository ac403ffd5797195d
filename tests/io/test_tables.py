from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exacthdd as hdd
from tests import oracle
from tests.io.samples import npy, read, xlsx

POINTS = oracle.fractions([("1.5", "-2"), ("3.125", "40"), ("0.25", "6")])
CLEAN = "x,y\n1.5,-2\n3.125,40\n0.25,6\n"
ROWS = CLEAN[4:]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "windows-1252": "Größe €,y\n".encode("cp1252") + ROWS.encode(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN[:-1],
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "semicolons": SEMICOLONS,
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "aligned": "  petal length   petal width\n   1.5     -2\n   3.125   40\n   0.25     6\n",
    "quoted and padded": '"x" , "y"\n "1.5" , -2 \n3.125,\u00a040\n"0.25","6"\n',
    "quoted decimal commas": 'x,y\n"1,5",-2\n"3,125",40\n"0,25",6\n',
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "comments": "# made in 2020, by hand\n" + CLEAN.replace("-2\n", "-2\n# 7,7\n"),
    "title": "Survey of 2020\n" + CLEAN,
    "padded title": "Survey,\n,\n" + CLEAN,
    "title with a comma": "Old Faithful, Yellowstone\n" + CLEAN,
    "title with a number": "Survey,2020\n\n" + CLEAN,
    "title above spaces": "Data from run 7\n" + CLEAN.replace(",", " "),
    "title and no header": "Survey\n" + ROWS,
    "no header": ROWS,
    "fractions and exponents": "x,y\n3/2,−2\n25/8,4E+1\n2.5e−1,+6.\n",
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "labels": 'name,x,y\n"Doe, J.",1.5,-2\n"two\nlines",3.125,40\nNew York 3,0.25,6\n',
    "a total": "name,x,y\na,1.5,-2\nb,3.125,40\nc,0.25,6\nTotal,4.875,44\n",
    "pandas": pd.DataFrame(POINTS, columns=["x", "y"], dtype=float).to_csv(),
    "pandas without names": pd.DataFrame(POINTS, dtype=float).to_csv(),
    "R write.csv": '"","x","y"\n"1",1.5,-2\n"5",3.125,40\n"9",0.25,6\n',
    "R write.table": '"x" "y"\n"1" 1.5 -2\n"5" 3.125 40\n"9" 0.25 6\n',
    "R print": "      x   y\n1 1.5    -2\n2 3.125  40\n3 0.25    6\n",
    "sorted print": "      x   y\n3 1.5    -2\n7 3.125  40\n1 0.25    6\n",
    "aligned labels": "name    x      y\nSite 1  1.5    -2\nSite 2  3.125  40\nSite 3  0.25   6\n",
    "saved twice": ",Unnamed: 0,x,y\n0,0,1.5,-2\n1,1,3.125,40\n2,2,0.25,6\n",
    "Markdown": "| x | y |\n|---|--:|\n| 1.5 | -2 |\n| 3.125 | 40 |\n| 0.25 | 6 |\n",
    "JSON column called points": '{"points": [1.5, 3.125, 0.25], "data": [-2, 40, 6]}',
    "JSON header row": '[["x", "y"], [1.5, -2], [3.125, 40], [0.25, 6]]',
    "JSON rows": '[[1.5, -2], ["25/8", 4e1], [0.25, 6]]',
    "JSON points": '{"points": [[1.5, -2], [3.125, 40], [0.25, 6]], "note": 1}',
    **{
        f"JSON {kind}": pd.DataFrame(POINTS, columns=["x", "y"], dtype=float).to_json(orient=kind)
        for kind in ("records", "columns", "split", "index", "table", "values")
    },
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(name):
    assert list(read(SAME[name])) == POINTS


def test_binary_formats():
    array = np.array(POINTS, dtype=float)
    assert (
        list(read(npy(array))) == list(read(npy(np.rec.fromarrays(array.T, names="a,b")))) == POINTS
    )
    assert read(npy(np.float32([0.1])))[0] == (Fraction(1, 10),)
    assert read(npy([0.1]), floats="binary")[0] == (Fraction(0.1),)
    sheet = read(
        xlsx([["A title"], [], [None, "x", "y"], *([None, *row] for row in array.tolist())])
    )
    assert list(sheet) == POINTS and sheet.columns == ("x", "y")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x,y\n1,2\n3,\n", r"line 3, column 2 \('y'\): the value is missing"),
        ("x,y\n1,2\n3\n4,5\n", "line 3, column 2"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3 has 3 cells"),
        ("x,y\n1,2,3\n4,5,6\n", "line 2 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells"),
        ("x,y\n1,oops\n3,no\n5,6\n", "line 2, column 2.*'oops'"),
        ("x,y\noops,NA\n3,4\n5,6\n", "line 2, column 1"),
        ("Site name,Sepal length,Sepal width\nA,n.d.,n.d.\nB,3,4\nC,5,9\n", "line 2, column 2"),
        ('{"A": {"u": 0, "v": 0}, "B": {"u": 4, "v": 0}}', "could be the rows"),
        ("1,oops\n3,4\n5,6\n", "line 1, column 2"),
        ("NA,NA\n3,4\n5,6\n", "line 1, column 1"),
        ("x,y\n#N/A,2\n3,4\n", "line 2, column 1"),
        ("x,y\n1,inf\n3,4\n", "not a finite number"),
        ("x,y\n1,2\n3,=1+1\n", "line 3, column 2"),
        ("x,y\n1,2\n3,\x1b[31m\n", r"'\\x1b\[31m'"),
        ('n,x\n"a,1\nb,2\nc,3\n', "line 2: a quotation mark"),
        ("x;y\n1,234;5\n2;3\n", "line 2, column 1.*'1,234' is ambiguous.*--decimal"),
        ('x,y\n"1,234",5.5\n2,3\n', "ambiguous.*--decimal"),
        ("x;y\n1.234;5,5\n2;3\n", "ambiguous.*--decimal"),
        ("x\n1,234\n5,678\n", "ambiguous.*--decimal"),
        ("x\n1,234\n5\n7\n", "ambiguous.*--decimal"),
        ("x;y\n1,5;2.5\n", "marks disagree"),
        ("", "empty"),
        ("x,y\n", "no numbers"),
        ("[[1, 2], [3", "truncated"),
        ("[[1, 2], [3, null]]", "row 2, column 2"),
        ('[{"x": 1, "x": 2}]', "twice"),
        ("[" * 100_000, "nested too deeply"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"PK\x03\x04junk", "not a readable .xlsx"),
        (npy(np.array([{}], dtype=object)), "pickled"),
        (npy(np.zeros((50, 50)))[:200], "shorter"),
        (npy(np.zeros((2, 2, 2))), "3 dimensions"),
        (npy([[1, np.nan], [1, 2]]), "row 1, column 2"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_errors_name_the_cause(content, words):
    with pytest.raises(hdd.InputError, match=words):
        read(content)


def test_flags_settle_what_is_ambiguous():
    for content in ("x;y\n1,234;5\n", "x\n1,234\n5,678\n"):
        assert read(content, decimal=".")[0][0] == 1234 and read(content, decimal=",")[0][
            0
        ] == Fraction("1.234")
    assert read("x;y\n1.234,5;1.000\n")[0] == (Fraction("1234.5"), 1000)
    assert read("2019,2020\n1,2\n", header=True).points == ((1, 2),)
    assert read("1,2\nx,y\n3,4\n", skip=1).points == ((3, 4),)
    assert read("ж,y\n1,2\n".encode("cp1251"), encoding="cp1251").columns == ("ж", "y")


def test_whatever_is_passed_over_is_reported(caplog):
    P = read(
        "A title\n,name,x,y,z\n0,a,1,2,\n# note\n1,b,NA,4,\n2,c,5,?!,\n3,d,7,8,\n",
        drop_missing=True,
    )
    assert P.points == ((1, 2), (7, 8))
    for words in (
        "titles: line 1",
        "comments: line 4",
        "labels, not coordinates: 'index', 'name'",
        "no values, so left out: 'z'",
        "dropped 2 rows with missing or bad numbers: lines 5, 6",
    ):
        assert words in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,10,20\na,1,2\n", "line 1 was read as data; --header"),
        ("0,1\n1.5,2.5\n", "line 1 was read as data; --header"),
        ("x\ty\n1\t2\n\t\n3\t4\n", "skipped as empty: line 3"),
        ("\t0\t1\n\t3\t4\n", ""),
    ],
    ids=range(4),
)
def test_doubtful_rows_are_reported(content, words, caplog):
    assert len(read(content)) == 2 and words in caplog.text


def test_choosing_columns():
    for columns in (["Y", "X"], "y, x", [1, 0], "2,1"):
        assert read(CLEAN, columns).points[0] == (-2, 1.5)
    assert read("a,b\n1,oops\n2,3\n", "a").dim == 1
    for columns, words in (("z", "no column 'z'; the columns are 'x', 'y'"), ("x,X", "twice")):
        with pytest.raises(hdd.InputError, match=words):
            read(CLEAN, columns)


def test_limits(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(2**31)
    for job in (
        lambda: hdd.read_points(tmp_path / "big.csv"),
        lambda: read(CLEAN, limits=hdd.Limits(file_bytes=9)),
        lambda: read(xlsx([["a" * 30000, 1]]), limits=hdd.Limits(file_bytes=20000)),
    ):
        with pytest.raises(hdd.LimitError, match="file_bytes"):
            job()
    with pytest.raises(hdd.LimitError, match="line 2, column 1"):
        read("x\n1e999999999\n")


@settings(max_examples=settings.default.max_examples * 3)
@given(
    st.integers(1, 3).flatmap(
        lambda d: st.lists(
            st.lists(st.decimals(-2000, 2000, places=2), min_size=d, max_size=d),
            min_size=1,
            max_size=4,
        )
    ),
    st.sampled_from(
        [
            (",", "."),
            (", ", "."),
            ("\t", "."),
            ("\t", ","),
            (";", ","),
            (";", "."),
            ("   ", "."),
            ("|", "."),
        ]
    ),
    st.booleans(),
    st.booleans(),
)
def test_written_tables_read_back(rows, marks, header, labels):
    cells = [
        [f"p{i}"] * labels + [str(x).replace(".", marks[1]) for x in row]
        for i, row in enumerate(rows)
    ]
    text = "\n".join(marks[0].join(row) for row in [list("abcd"[: len(cells[0])])] * header + cells)
    if len(cells[0]) == 1 and marks[1] == ",":  # One column of decimal commas needs the flag.
        assert list(read(text, decimal=",")) == oracle.fractions(rows)
    else:
        assert list(read(text)) == oracle.fractions(rows)
