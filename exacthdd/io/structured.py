"""JSON, .npy and .xlsx files as rows of cells."""

import io
import math
import warnings
from typing import Any

import numpy as np

from exacthdd.errors import HDDError, InputError, MissingExtraError, inert, quoted
from exacthdd.io.delimited import Row
from exacthdd.io.documents import parsed_json
from exacthdd.io.layout import Layout
from exacthdd.io.numerals import is_missing, is_numeric
from exacthdd.limits import Limits


def json_layout(text: str, notices: list[str]) -> Layout:
    """A list of rows, of records or of numbers; an object of columns; or one with `points`."""
    data = parsed_json(text, parse_float=str, parse_int=str, parse_constant=str)
    names, index = None, None
    if isinstance(data, dict) and (
        key := next((k for k in ("points", "data") if _wraps(data, k)), None)
    ):
        schema = data.get("schema")  # As pandas writes it
        index = schema.get("primaryKey") if isinstance(schema, dict) else None
        names, data = data.get("columns"), data[key]
    if isinstance(data, dict) and all(isinstance(column, dict) for column in data.values()):
        inner = dict.fromkeys(key for entry in data.values() for key in entry)
        if all(map(str.isdecimal, data)) and not all(map(str.isdecimal, inner)):
            data = list(data.values())
        elif all(map(str.isdecimal, inner)):
            data = {name: [column.get(row) for row in inner] for name, column in data.items()}
        else:
            raise InputError(
                "either level of this JSON object could be the rows; save a list of records"
            )
    if isinstance(data, dict) and all(isinstance(column, list) for column in data.values()):
        if len({len(column) for column in data.values()}) > 1:
            raise InputError("the JSON columns have different lengths")
        names, data = list(data), [list(row) for row in zip(*data.values())]
    if not isinstance(data, list):
        raise InputError(
            "the JSON is not a list of rows, a list of records or an object of columns"
        )
    if data and all(isinstance(record, dict) for record in data):
        names = list(dict.fromkeys(name for record in data for name in record))
        data = [[record.get(name) for name in names] for record in data]
    cells = [[_json_cell(x) for x in (row if isinstance(row, list) else [row])] for row in data]
    if isinstance(names, list):
        names = [
            "" if isinstance(index, list) and name in index else _json_cell(name) for name in names
        ]
        return _layout(names, cells)
    if (
        len(cells) > 1
        and all(cells[0])
        and not any(is_numeric(x) or is_missing(x) for x in cells[0])
    ):
        notices.append("row 1 was read as names")
        return Layout(cells[0], _layout(None, cells).rows[1:], unit="row")
    return _layout(None, cells)


def _wraps(data: dict[str, Any], key: str) -> bool:
    """Whether the key holds the whole table, and is not just one column's name."""
    value = data.get(key)
    if not isinstance(value, list | dict):
        return False
    entries = value.values() if isinstance(value, dict) else value
    has_siblings = any(
        type(other) is type(value) and len(other) == len(value)
        for name, other in data.items()
        if name != key
    )
    return any(isinstance(entry, list | dict) for entry in entries) or (
        isinstance(value, list) and not has_siblings
    )


def _json_cell(value: Any) -> str:
    return value.strip() if isinstance(value, str) else "" if value is None else quoted(value)


def npy_layout(data: bytes) -> Layout:
    """An array of one or two dimensions, or a record array. Pickles are never loaded."""
    try:
        with warnings.catch_warnings(action="ignore"):
            file = io.BytesIO(data)
            old = np.lib.format.read_magic(file) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, _, kind = read_header(file)
            if kind.hasobject:
                raise InputError("the .npy file holds pickled objects, which are never loaded")
            if math.prod(max(side, 1) for side in shape) * max(kind.itemsize, 1) > len(data):
                raise InputError("the .npy file is shorter than its header says")
            array = np.load(io.BytesIO(data), allow_pickle=False)
    except HDDError:
        raise
    except Exception as error:  # NumPy's header parser raises many kinds.
        raise InputError(f"the .npy file is damaged: {inert(str(error)[:100])}") from None
    names = array.dtype.names
    if array.ndim not in ((1,) if names else (1, 2)):
        raise InputError(f"the array has {array.ndim} dimensions; a table has one or two")
    rows = [
        [x if isinstance(x, np.integer | np.floating) else str(x) for x in row]
        for row in (array if names or array.ndim == 2 else array[:, None])
    ]
    return _layout(list(names) if names else None, rows)


def _layout(names: list[str] | None, cells: list[list[Any]]) -> Layout:
    return Layout(names, [Row(number, row) for number, row in enumerate(cells, 1)], unit="row")


def sheet_rows(data: bytes, sheet: str | None, limits: Limits, notices: list[str]) -> list[Row]:
    """The stored values of one sheet of a workbook. No formula is evaluated."""
    import zipfile

    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError.of("reading .xlsx", "xlsx") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            unpacked = sum(
                entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()
            )
            limits.require("file_bytes", unpacked, "the workbook unpacks to {} bytes")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = ", ".join(map(quoted, book.sheetnames))
            if sheet is not None and sheet not in book.sheetnames:
                raise InputError(f"there is no sheet {quoted(sheet)}; the sheets are {titles}")
            chosen = book.worksheets[0] if sheet is None else book[sheet]
            if sheet is None and len(book.sheetnames) > 1:
                notices.append(f"read the first of the sheets {titles}; --sheet chooses another")
            chosen.reset_dimensions()  # Some programs state them wrongly.
            rows, size = [], 0
            for number, values in enumerate(chosen.iter_rows(values_only=True), 1):
                size += 8 * (len(values) + 1)
                limits.require("file_bytes", size, "the sheet's cells take at least {} bytes")
                rows.append(Row(number, [_sheet_cell(value) for value in values]))
            return rows
    except HDDError:
        raise
    except Exception as error:  # The zip and XML readers raise many kinds.
        raise InputError(
            f"this is not a readable .xlsx workbook: {inert(str(error)[:100])}"
        ) from None


def _sheet_cell(value: Any) -> Any:
    return value if type(value) in (int, float) else "" if value is None else str(value).strip()
