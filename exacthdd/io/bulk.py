"""Long plain tables of queries, read into doubles without an exact number for each cell.

The ordinary reader decides everything from the first lines. This path then demands that every
later line has just their plain form, and gives up at any doubt.
"""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exacthdd.arithmetic.rationals import to_rational
from exacthdd.arithmetic.scalars import Point
from exacthdd.errors import HDDError
from exacthdd.geometry.labels import is_saved_index
from exacthdd.geometry.queries import Queries
from exacthdd.io.columns import Column, sorted_out
from exacthdd.io.content import Content
from exacthdd.io.formats import grid_of
from exacthdd.io.numerals import is_numeric, shown_mark
from exacthdd.io.reading import Grid
from exacthdd.io.summaries import is_summary_word
from exacthdd.io.values import mark_of

HEAD_LINES = 500
_NUMBER = r"[-+]?+(?:[0-9]{1,99}+(?:\.[0-9]{0,99}+)?+|\.[0-9]{1,99}+)(?:[eE][-+]?+[0-9]{1,3}+)?+"
_MOST_DIGITS = 99 + 99 + 999
_LABEL = r"[\w.:-]{1,99}+"
_ONES = str.maketrans("0123456789", "1" * 10)


class Bulk(NamedTuple):
    """The queries, the names of their coordinates, and the columns of labels."""

    queries: Queries
    names: list[str]
    labels: list[tuple[str, list[str]]]


def read_bulk(content: Content) -> Bulk | None:
    """What the ordinary reader would give; or None, and no notices, if it has to be asked."""
    data, how = content.data, content.how
    head = re.match(rb"(?:[^\n]*+\n){%d}" % (HEAD_LINES + min(how.skip, 10**6)), data)
    if not head or how.floats != "decimal" or how.encoding or how.limits.digits < _MOST_DIGITS:
        return None
    sample = replace(content, data=head[0], notices=[])
    try:
        grid = grid_of(sample)
        chosen, labels = sorted_out(grid, how, sample.notices)
        mark = mark_of(grid, chosen, how, sample.notices)
    except HDDError:
        return None
    lines = head[0].split(b"\n")
    delimiter = grid.delimiter
    is_regular = len(sample.lines) == len(lines) and 2 * len(grid.rows) > HEAD_LINES
    is_regular = is_regular and not any(column.groups for column in (*chosen, *labels))
    if not is_regular or delimiter not in (",", ";", "\t", " ", "|") or delimiter == mark:
        return None
    cells = (str(cell) for column in chosen for cell in column.cells)
    if delimiter == ";" and not how.decimal and not any(map(shown_mark, cells)):
        return None  # A later 1.234 could be thousands.
    start = sum(len(line) + 1 for line in lines[: grid.rows[0].line - 1])
    start += 3 * data.startswith(b"\xef\xbb\xbf") * (start == 0)
    end = len(data)
    while data[end - 1] in b"\r\n":
        end -= 1
    if not _plain_lines(grid, labels, delimiter, mark).fullmatch(data, start, end):
        return None
    body = _Body(data, start, end, delimiter, mark)
    places = [column.number - 1 for column in chosen]
    doubles = body.doubles(places)
    texts = [body.texts(column.number - 1) for column in labels]
    if not np.isfinite(doubles).all() or _needs_a_look(grid, doubles, labels, texts):
        return None
    content.notices += sample.notices

    def exact(row: int) -> Point:
        cells = body.cells(row)
        return tuple(to_rational(cells[j], limits=how.limits) for j in places)

    first = tuple(texts[0]) if texts else None
    named = [(column.title, cells) for column, cells in zip(labels, texts)]
    return Bulk(Queries(len(doubles), exact, doubles, first), [c.title for c in chosen], named)


def _plain_lines(
    grid: Grid, labels: Sequence[Column], delimiter: str, mark: str
) -> re.Pattern[bytes]:
    """The pattern of lines that hold one bare number or one simple word in each column."""
    number, words = _NUMBER.replace(r"\.", re.escape(mark)), {c.number - 1 for c in labels}
    word = f'(?:{_LABEL}|"{_LABEL}")'
    cells = [word if j in words else number for j in range(len(grid.names or grid.rows[0].cells))]
    gap = r"[ \t]++" if delimiter == " " else re.escape(delimiter) + " *+"
    line = f" *+{gap.join(cells)} *+"
    return re.compile(rf"{line}(?:\r?+\n{line})*+".encode())


class _Body:
    """Lines that are known to be plain."""

    def __init__(self, data: bytes, start: int, end: int, delimiter: str, mark: str) -> None:
        self._data = data if mark == "." else data.replace(b",", b".")
        self._delimiter = None if delimiter == " " else delimiter
        ends = np.flatnonzero(np.frombuffer(data, np.uint8, end - start, start) == ord("\n"))
        self._starts = np.concatenate([[0], ends + 1, [end - start]]) + start

    def doubles(self, places: list[int]) -> NDArray[np.float64]:
        """NumPy rounds each number to the nearest double, as `float` does."""
        return np.loadtxt(self._file(), float, None, self._delimiter, usecols=places, ndmin=2)

    def texts(self, place: int) -> list[str]:
        cells = np.loadtxt(self._file(), object, None, self._delimiter, usecols=place)
        return [cell.strip(' "') for cell in cells.tolist()]

    def _file(self) -> io.TextIOWrapper:
        file = io.BytesIO(self._data)
        file.seek(self._starts[0])
        return io.TextIOWrapper(file, "ascii")

    def cells(self, row: int) -> list[str]:
        row = range(len(self._starts) - 1)[row]
        return self._data[self._starts[row] : self._starts[row + 1]].decode().split(self._delimiter)


def _needs_a_look(
    grid: Grid, doubles: NDArray[np.float64], labels: Sequence[Column], texts: list[list[str]]
) -> bool:
    """Whether the later lines could change what the first ones showed."""
    if not grid.names and str(len(doubles) - 1) in map(str, grid.rows[0].cells[:2]):
        return True  # A count line
    with np.errstate(all="ignore"):
        if (abs(doubles[:-1].sum(axis=0) - doubles[-1]) < 1e-6 * abs(doubles).sum(axis=0)).all():
            return True  # A total
    for column, cells in zip(labels, texts):
        # Which digits a label has makes no difference to its kind, and few shapes remain.
        shapes = set("\n".join(cells).translate(_ONES).split("\n"))
        if any(map(is_summary_word, shapes)):
            return True
        if grid.names and all(map(is_saved_index, grid.names[: column.number])):
            continue
        if not any(map(is_numeric, column.cells)):
            if any(map(is_numeric, shapes)):
                return True
        elif not all(map(str.isdecimal, shapes)) or len(set(map(int, cells))) < len(cells):
            return True  # An identifier must hold distinct integers to the end.
    return False
