"""Tables of points from files: which columns are coordinates, and their exact values."""

import os
import re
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
from exacthdd.io.columns import Column, sorted_out
from exacthdd.io.delimited import line_list, text_rows
from exacthdd.io.files import decoded, name_of, read_bytes
from exacthdd.io.layout import Layout, laid_out
from exacthdd.io.numerals import decimal_mark, is_missing, plain
from exacthdd.io.structured import json_layout, npy_layout, sheet_rows
from exacthdd.limits import DEFAULT_LIMITS, Limits

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[-0-9\[\]{"])')
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median|all):?", re.I)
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
        how = how._replace(decimal=_MARKS[how.decimal])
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
    if how.sheet is not None:
        raise InputError("this is not a workbook, so it has no sheets")
    if kind := next((kind for mark, kind in _FOREIGN.items() if data.startswith(mark)), None):
        raise InputError(f"this is {kind}; save the table as CSV, JSON, .npy or .xlsx")
    text = decoded(data, how.encoding, notices)
    if is_json or _JSON_START.match(text):
        return json_layout(text, notices), None
    rows, delimiter = text_rows(text, how.delimiter, how.decimal, how.skip, notices)
    return laid_out(rows, how.header, delimiter, notices), delimiter


def _table(layout: Layout, semicolons: bool, how: Reading, notices: list[str]) -> Table:
    chosen, labels = sorted_out(layout, how.columns, how.preferred, notices)
    points = _points(layout, chosen, semicolons, how, notices)
    if dropped := [row.line for i, row in enumerate(layout.rows) if i not in points]:
        notices.append(
            f"dropped {len(dropped):,} row{'s' * (len(dropped) > 1)} with missing or bad numbers: "
            + line_list(dropped).replace("line", layout.unit)
        )
    if not points:
        raise InputError("no row is complete")
    *others, last = points
    if others and any(_SUMMARY.fullmatch(str(label.cells[last])) for label in labels):
        is_total = points[last] == tuple(map(sum, zip(*(points[i] for i in others))))
        fate = "left out: it totals the others" if is_total else "kept, though it may be a summary"
        notices.append(f"{layout.unit} {layout.rows[last].line} was {fate}")
        if is_total:
            del points[last]
    policies, titles = (how.floats, how.coincident, how.degenerate), [c.title for c in chosen]
    return Table(
        PointSet(points.values(), *policies, columns=titles, limits=how.limits),
        [i + 1 for i in points],
        [(label.title, [str(label.cells[i]) for i in points]) for label in labels],
        notices,
    )


def _points(
    layout: Layout, chosen: list[Column], semicolons: bool, how: Reading, notices: list[str]
) -> dict[int, Point]:
    """The complete rows, by their place among the data rows."""

    def place(i: int, column: Column) -> str:
        name = f" ({quoted(column.name)})" * bool(column.name)
        return f"{layout.unit} {layout.rows[i].line}, column {column.number}{name}"

    written = (
        (cell, partial(place, i, column))
        for column in chosen
        for i, cell in enumerate(column.cells)
        if isinstance(cell, str)
    )
    mark = how.decimal or decimal_mark(written, semicolons, notices)
    points = {}
    for i in range(len(layout.rows)):
        point = []
        try:
            for column in chosen:
                point.append(_value(column.cells[i], mark, how))
            points[i] = tuple(point)
        except LimitError as error:
            raise LimitError(f"{place(i, column)}: {error}") from None
        except InputError as error:
            if not how.drop_missing:
                first = "; --header or --skip passes over leading lines" * (i == 0)
                raise InputError(
                    f"{place(i, column)}: {error}. --drop-missing drops such rows, "
                    f"and --columns leaves a column out{first}"
                ) from None
    return points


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
