"""Tables of points from files: which columns are coordinates, and their exact values."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from exacthdd.arithmetic.rationals import FloatPolicy, Point, to_rational
from exacthdd.errors import (
    HDDError,
    InputError,
    LimitError,
    MissingExtraError,
    quoted,
    require_choice,
    require_integer,
)
from exacthdd.geometry.pointset import PointSet
from exacthdd.io.delimited import line_list, text_rows
from exacthdd.io.files import decoded, name_of, read_bytes
from exacthdd.io.layout import Layout, laid_out
from exacthdd.io.numerals import decimal_mark, is_missing, is_numeric, plain
from exacthdd.io.structured import json_layout, npy_layout, sheet_rows
from exacthdd.limits import DEFAULT_LIMITS, Limits

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[-0-9\[\]{"])')
_INDEX_NAME = re.compile(r"(Unnamed: [0-9]+)?")
_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
_FOREIGN = {
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel file",
    b"PAR1": "a Parquet file",
}


class Reading(NamedTuple):
    """How to read a file; `read_points` explains the fields."""

    columns: str | Iterable[str | int] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | None = None
    drop_missing: bool = False
    floats: FloatPolicy = "decimal"
    coincident: Literal["count", "distinct"] = "count"
    degenerate: Literal["skip", "raise"] = "skip"
    limits: Limits = DEFAULT_LIMITS
    preferred: Sequence[str] = ()
    """Names to use as `columns` if the header has them all."""


class Table(NamedTuple):
    """The points, each row's place among the data rows (from 1), its labels, and the notices."""

    points: PointSet
    rows: list[int]
    labels: list[tuple[str, list[str]]]
    notices: list[str]


def read_points(
    path: Any,
    columns: str | Iterable[str | int] | None = None,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    sheet: str | None = None,
    drop_missing: bool = False,
    floats: FloatPolicy = "decimal",
    coincident: Literal["count", "distinct"] = "count",
    degenerate: Literal["skip", "raise"] = "skip",
    limits: Limits = DEFAULT_LIMITS,
) -> PointSet:
    """The points in a text table, or a JSON, .npy or .xlsx file; "-" is standard input.

    `columns` holds names, in any letter case, or positions from 0; the default is every numeric
    column. `delimiter`, `decimal`, `encoding` and `header` are detected unless given. `skip` passes
    over leading lines, and `drop_missing` over rows with a missing or bad number. Whatever is
    passed over is reported as a warning on the logger "exacthdd".

    >>> hdd.read_points("examples/iris.csv", ["petal.length", "petal.width"])
    PointSet(150 points in 2-D, columns=('Petal.Length', 'Petal.Width'))
    """
    import logging

    form = delimiter, decimal, encoding, header, skip, sheet, drop_missing
    table = read_table(path, Reading(columns, *form, floats, coincident, degenerate, limits))
    for notice in table.notices:
        logging.getLogger("exacthdd").warning("%s: %s", name_of(path), notice)
    return table.points


def read_table(source: Any, how: Reading) -> Table:
    """The table in a file. Errors name the file."""
    if how.decimal is not None:
        require_choice("the decimal mark", how.decimal, _MARKS)
    require_integer("skip", how.skip)
    data = read_bytes(source, how.limits)
    notices: list[str] = []
    try:
        is_json = isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(
            ".json"
        )
        layout, delimiter = _layout(data, is_json, how, notices)
        return _table(layout, delimiter == ";", how, notices)
    except MissingExtraError:
        raise
    except HDDError as error:
        raise type(error)(f"{name_of(source)}: {error}") from None


def _layout(
    data: bytes, is_json: bool, how: Reading, notices: list[str]
) -> tuple[Layout, str | None]:
    if data.startswith(b"\x93NUMPY"):
        return npy_layout(data), None
    if data.startswith(b"PK\x03\x04"):
        rows = sheet_rows(data, how.sheet, how.limits, notices)[how.skip :]
        return laid_out(rows, how.header, None, notices), None
    if kind := next((kind for mark, kind in _FOREIGN.items() if data.startswith(mark)), None):
        raise InputError(f"this is {kind}; save the table as CSV, JSON, .npy or .xlsx")
    text = decoded(data, how.encoding, notices)
    if is_json or _JSON_START.match(text):
        return json_layout(text), None
    rows, delimiter = text_rows(text, how.delimiter, how.decimal is not None, how.skip, notices)
    return laid_out(rows, how.header, delimiter, notices), delimiter


def _table(layout: Layout, semicolons: bool, how: Reading, notices: list[str]) -> Table:
    names, cells = _columns(layout)
    titles = [name or f"column {j + 1}" for j, name in enumerate(names)]
    has_index = (
        layout.names is not None and len(names) > 1 and bool(_INDEX_NAME.fullmatch(names[0]))
    )
    numeric = [j for j in range(has_index, len(names)) if any(map(is_numeric, cells[j]))]
    is_preferred = how.preferred and set(map(_folded, how.preferred)) <= set(map(_folded, names))
    wanted = how.preferred if is_preferred else how.columns
    chosen = numeric if wanted is None else _selected(wanted, titles)
    labels = [
        j for j in range(len(names)) if j not in (*numeric, *chosen) and (names[j] or any(cells[j]))
    ]
    if has_index and 0 in labels:
        titles[0] = "index"
    if labels and wanted is None:
        notices.append(f"labels, not coordinates: {', '.join(quoted(titles[j]) for j in labels)}")
    if not chosen:
        raise InputError("no column holds numbers")

    def place(i: int, j: int) -> str:
        return (
            f"{layout.unit} {layout.rows[i].line}, column {j + 1}"
            + f" ({quoted(names[j])})" * bool(names[j])
        )

    written = (
        (cell, partial(place, i, j))
        for j in chosen
        for i, cell in enumerate(cells[j])
        if isinstance(cell, str)
    )
    mark = _MARKS[how.decimal] if how.decimal else decimal_mark(written, semicolons, notices)
    points: dict[int, Point] = {}
    for i in range(len(layout.rows)):
        point = []
        for j in chosen:
            try:
                point.append(_value(cells[j][i], mark, how))
            except LimitError as error:
                raise LimitError(f"{place(i, j)}: {error}") from None
            except InputError as error:
                if not how.drop_missing:
                    first = "; --header or --skip passes over leading lines" * (i == 0)
                    raise InputError(
                        f"{place(i, j)}: {error}. --drop-missing drops such rows, "
                        f"and --columns leaves a column out{first}"
                    ) from None
        if len(point) == len(chosen):
            points[i] = tuple(point)
    if dropped := [row.line for i, row in enumerate(layout.rows) if i not in points]:
        where = line_list(dropped).replace("line", layout.unit)
        notices.append(
            f"dropped {len(dropped):,} row{'s' * (len(dropped) > 1)} "
            f"with missing or bad numbers: {where}"
        )
    if not points:
        raise InputError("no row is complete")
    columns = [titles[j] for j in chosen]
    P = PointSet(
        list(points.values()),
        how.floats,
        how.coincident,
        how.degenerate,
        columns=columns,
        limits=how.limits,
    )
    return Table(
        P,
        [i + 1 for i in points],
        [(titles[j], [str(cells[j][i]) for i in points]) for j in labels],
        notices,
    )


def _columns(layout: Layout) -> tuple[list[str], list[list[Any]]]:
    """The names and cells of each column. Short rows are filled with empty cells."""
    if not layout.rows:
        raise InputError("the table has no data rows")
    width = len(layout.names or layout.rows[0].cells)
    for row in layout.rows:
        if any(cell != "" for cell in row.cells[width:]):
            raise InputError(
                f"{layout.unit} {row.line} has {len(row.cells)} cells, but the "
                f"{'header' if layout.names else 'first row'} has {width}: "
                f"column {width + 1} is extra"
            )
    cells = [
        [row.cells[j] if j < len(row.cells) else "" for row in layout.rows] for j in range(width)
    ]
    return layout.names or [""] * width, cells


def _selected(wanted: str | Iterable[str | int], titles: Sequence[str]) -> list[int]:
    if isinstance(wanted, str):
        wanted = [wanted] if wanted in titles else [name.strip() for name in wanted.split(",")]
    chosen = []
    for name in wanted if isinstance(wanted, Iterable) else [wanted]:
        if isinstance(name, str):
            found = [j for j, title in enumerate(titles) if title == name]
            found = found or [
                j for j, title in enumerate(titles) if _folded(title) == _folded(name)
            ]
            found = found or [j for j in range(len(titles)) if str(j + 1) == name]
        else:
            found = [j for j in [require_integer("a column's position", name)] if j < len(titles)]
        if len(found) != 1:
            problem = "more than one column is called" if found else "there is no column"
            raise InputError(
                f"{problem} {quoted(name)}; the columns are {', '.join(map(quoted, titles[:30]))}"
            )
        if found[0] in chosen:
            raise InputError(f"the column {quoted(name)} is chosen twice")
        chosen.append(found[0])
    return chosen


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _value(cell: Any, mark: str, how: Reading) -> Any:
    if is_missing(cell):
        raise InputError(
            "the value is missing"
            + (f" ({quoted(cell)})" if isinstance(cell, str) and cell else "")
        )
    if isinstance(cell, str):
        if (text := plain(cell, mark)) is None:
            raise InputError(
                f"{quoted(cell)} is not a finite number"
                + f" with the decimal mark '{mark}'" * bool(plain(cell, ".") or plain(cell, ","))
            )
        cell = text
    return to_rational(cell, how.floats, how.limits)
