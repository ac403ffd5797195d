"""The exact values of the chosen columns, row by row."""

from collections.abc import Callable, Sequence
from functools import partial

from gmpy2 import mpq

from exacthdd.arithmetic.rationals import to_rational
from exacthdd.arithmetic.scalars import Point, to_double
from exacthdd.errors import InputError, LimitError, quoted
from exacthdd.geometry.labels import is_expression
from exacthdd.io.columns import Column
from exacthdd.io.numerals import Unreadable, decimal_mark, is_missing, plain
from exacthdd.io.reading import Grid, Reading, line_list
from exacthdd.io.summaries import Printed, summary_rows


def mark_of(grid: Grid, chosen: Sequence[Column], how: Reading, notices: list[str]) -> str:
    """The decimal mark that was stated, or that the cells show."""
    written = (
        (cell, partial(_place, grid, i, column))
        for column in chosen
        for i, cell in enumerate(column.cells)
        if isinstance(cell, str)
    )
    return how.decimal or decimal_mark(written, grid.delimiter == ";", notices)


def exact_points(
    grid: Grid, chosen: Sequence[Column], labels: Sequence[Column], how: Reading, notices: list[str]
) -> dict[int, Point]:
    """The rows that are points, by their place among the data rows."""
    value = partial(_value, mark=mark_of(grid, chosen, how, notices), how=how)
    rows = list(zip(*(_values(grid, column, value) for column in chosen)))
    summaries: set[int] = set()
    if not how.all_rows:
        cells = [label.cells for label in labels]
        summaries = summary_rows(grid, cells, lambda i: list(map(_printed, rows[i])), notices)
    points, dropped = {}, []
    for i, row in enumerate(rows):
        if i in summaries:
            continue
        if None not in row:
            points[i] = row
            continue
        for column, found in zip(chosen, row):
            if found is None and (not how.drop_missing or isinstance(column.cells[i], Unreadable)):
                problem = _problem(column.cells[i], value, i == 0 and bool(grid.delimiter))
                raise InputError(f"{_place(grid, i, column)}: {problem}")
        dropped.append(grid.rows[i].line)
    if dropped:
        notices.append(
            f"dropped {len(dropped):,} row{'s' * (len(dropped) > 1)} with missing or bad numbers: "
            + line_list(dropped, grid.unit)
        )
    if not points:
        raise InputError("no row is complete")
    return points


def _place(grid: Grid, i: int, column: Column) -> str:
    name = f" ({quoted(column.name)})" * bool(column.name)
    return f"{grid.unit} {grid.rows[i].line}, column {column.number}{name}"


def _values(grid: Grid, column: Column, value: Callable[[object], mpq]) -> list[mpq | None]:
    values: list[mpq | None] = []
    for cell in column.cells:
        try:
            values.append(value(cell))
        except LimitError as error:
            raise LimitError(f"{_place(grid, len(values), column)}: {error}") from None
        except InputError:
            values.append(None)
    return values


def _problem(cell: object, value: Callable[[object], mpq], is_first: bool) -> str:
    if isinstance(cell, Unreadable):
        return cell.reason
    try:
        return str(value(cell))
    except InputError as error:
        first = "; --header or --skip passes over leading lines" * is_first
        return f"{error}. --drop-missing drops such rows, and --columns leaves a column out{first}"


def _value(cell: object, mark: str, how: Reading) -> mpq:
    if isinstance(cell, str) and (text := plain(cell, mark)):
        return to_rational(text, how.floats, how.limits)
    if is_missing(cell):
        shown = f" ({quoted(cell)})" if isinstance(cell, str) and cell else ""
        raise InputError(f"the value is missing{shown}")
    if not isinstance(cell, str) or is_expression(cell):
        return to_rational(cell, how.floats, how.limits)
    if plain(cell, ".") or plain(cell, ","):
        raise InputError(f"{quoted(cell)} is not a finite number with the decimal mark '{mark}'")
    if cell[0] + cell[-1] == "()" and (plain(cell[1:-1], mark)):
        raise InputError(f"{quoted(cell)} is in brackets; if it is negative, write a minus sign")
    raise InputError(f"{quoted(cell)} is not a finite number")


def _printed(value: mpq | None) -> Printed | None:
    if not isinstance(value, mpq) or not abs(near := to_double(value)) < 1e100:
        return None
    places = next((k for k in range(16) if 10**k % value.denominator == 0), 16)
    return Printed(near, 10.0**-places)
