"""Which rows of a sheet are titles, which is the header, and which are data."""

import re
from collections import Counter
from itertools import dropwhile
from typing import Any, NamedTuple

from exacthdd.errors import InputError, quoted
from exacthdd.io.delimited import Row, line_list
from exacthdd.io.numerals import is_missing, is_numeric


class Layout(NamedTuple):
    """The column names, if there are any, and the data rows. `unit` is what their numbers count."""

    names: list[str] | None
    rows: list[Row]
    unit: str = "line"


def laid_out(
    rows: list[Row], header: bool | None, delimiter: str | None, notices: list[str]
) -> Layout:
    """Set the titles and the header apart. A row that may be data is never taken for a title."""
    below_top = dropwhile(lambda row: not _filled(row), rows)
    hollow = [r.line for r in below_top if not _filled(r) and (len(r.cells) > 1 or r.text.strip())]
    if hollow:
        notices.append(f"skipped as empty: {line_list(hollow)}")
    rows = [row for row in rows if _filled(row)]
    with_numbers = [row for row in rows if any(map(is_numeric, row.cells))]
    if not with_numbers:
        raise InputError("the table holds no numbers" if rows else "the table is empty")
    if header is False:
        return Layout(None, rows)
    if header or (
        rows[0].cells[0] == "" and _counts_up(rows[0].cells[1:]) and rows[-1].cells[0] != ""
    ):  # pandas' own
        return Layout(_names(rows[0], rows[1:], delimiter), rows[1:])
    titles, names = _heading(rows, with_numbers, delimiter)
    body = rows[titles + (names is not None) :]
    if titles:
        notices.append(f"skipped as titles: {line_list([row.line for row in rows[:titles]])}")
    if names is None and _may_be_names(body):
        notices.append(f"line {body[0].line} was read as data; --header reads it as names")
    may_be_one_column = delimiter in (",", " ") and all(is_numeric(r.text.strip()) for r in body)
    if titles and names is None and may_be_one_column:
        raise InputError(
            f"line {body[0].line}: {quoted(body[0].text.strip())} is ambiguous: it could be one "
            "number under a header, or several under a title. For one, name its decimal mark with "
            f"--decimal; for several, use --skip {body[0].line - 1}"
        )
    return Layout(names, body)


def _heading(
    rows: list[Row], with_numbers: list[Row], delimiter: str | None
) -> tuple[int, list[str] | None]:
    """The number of title rows, and the names in the row after them if it is a header."""
    sample = with_numbers[-200:]
    width = Counter(_extent(row) for row in reversed(sample)).most_common(1)[0][0]
    numeric = {j for row in sample for j, cell in enumerate(row.cells[:width]) if is_numeric(cell)}
    clean = (i for i, row in enumerate(rows) if _is_data(row, numeric))
    start = next(clean, rows.index(with_numbers[0]))
    place = _header_place(rows[:start], rows[start:], width, delimiter)
    if place is not None:
        return place, _names(rows[place], rows[place + 1 :], delimiter)
    return next((i for i in range(start) if _may_be_data(rows[i], delimiter)), start), None


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _extent(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    return max((j + 1 for j, cell in enumerate(row.cells) if cell != ""), default=0)


def _is_data(row: Row, numeric: set[int]) -> bool:
    cells = [row.cells[j] for j in numeric if j < len(row.cells)]
    return (
        bool(cells)
        and all(is_numeric(cell) or is_missing(cell) for cell in cells)
        and (any(map(is_numeric, cells)) or (any(cells) and len(cells) == len(numeric)))
    )


def _may_be_data(row: Row, delimiter: str | None) -> bool:
    is_sentence = delimiter == " " and 2 * sum(map(is_numeric, row.cells)) < len(row.cells)
    return _filled(row) > 1 and not is_sentence


def _counts_up(cells: list[Any]) -> bool:
    return list(map(str, cells)) == list(map(str, range(len(cells))))


def _may_be_names(rows: list[Row]) -> bool:
    """Whether the first row holds a word, or is pandas' 0, 1, 2 above decimals."""
    first, *rest = rows
    if not all(is_numeric(cell) or is_missing(cell) for cell in first.cells):
        return True
    return _counts_up(first.cells) and any("." in str(x) for row in rest[:50] for x in row.cells)


def _header_place(top: list[Row], body: list[Row], width: int, delimiter: str | None) -> int | None:
    """The first row of names that is not a title above a later one."""
    places = []
    for i, row in enumerate(top):
        names = _names(row, body, delimiter)
        full = sum(map(bool, names)) >= min(width - 1, 2) and len(names) >= width
        has_last = _extent(Row(0, names)) == width or (
            i == len(top) - 1 and delimiter != " " and len(names) > 1 and _filled(row) > 1
        )
        if full and has_last and not any(map(is_numeric, row.cells)):
            places.append(i)
    while len(places) > 1 and _is_title(
        top[places[0]], top[places[0] + 1], top[places[1]], delimiter
    ):
        places.pop(0)
    return places[0] if places else None


def _is_title(row: Row, following: Row, later: Row, delimiter: str | None) -> bool:
    """Set off by a blank line, or written as prose where the later row of names is not."""
    if following.line > row.line + 1:
        return True
    if _filled(row) > 1 and delimiter != " ":
        return f"{delimiter} " in row.text and f"{delimiter} " not in later.text
    return len(" ".join(row.cells).split()) > len(" ".join(later.cells).split())


def _names(row: Row, body: list[Row], delimiter: str | None) -> list[str]:
    """A header's cells. Aligned names may hold spaces, and R's header leaves out the row names."""
    names = [" ".join(str(cell).split()) for cell in row.cells]
    width = len(body[0].cells) if body else len(names)
    if delimiter == " " and len(names) > width:
        aligned = re.split(r"\s{2,}", row.text.strip())
        names = aligned if len(aligned) in (width, width - 1) and len(aligned) > 1 else names
    return (
        ["", *names] if len(names) == width - 1 and _has_row_names(row, body, delimiter) else names
    )


def _has_row_names(header: Row, body: list[Row], delimiter: str | None) -> bool:
    first, line = [row.cells[0] for row in body], body[0].text.strip()
    if header.text.lstrip().startswith('"') and line.startswith('"') and not line.endswith('"'):
        return True  # R quotes its row names, but not its numbers.
    if delimiter == " " and header.text.startswith("  ") and not body[0].text.startswith(" "):
        return True  # Printed by R or pandas, with nothing above the index.
    if len(header.cells) == 1:  # More likely a title.
        return False
    counted = any(first == [str(i + base) for i in range(len(first))] for base in (0, 1))
    return counted or not any(map(is_numeric, first))
