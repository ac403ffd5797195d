"""Long plain tables of queries, read into doubles without an exact number for each cell.

The ordinary reader decides everything from the first lines. This path then demands that every
later line has just their plain form, and gives up at any doubt.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, takewhile
from typing import NamedTuple, TypeAlias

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
from exacthdd.workers import Crew

HEAD_LINES = 500
_NUMBER = r"[-+]?+(?:[0-9]{1,99}+(?:\.[0-9]{0,99}+)?+|\.[0-9]{1,99}+)(?:[eE][-+]?+[0-9]{1,3}+)?+"
_MOST_DIGITS = 99 + 99 + 999
_LABEL = r"[\w.:-]{1,99}+"
# Which digits a text has makes no difference to its form, and with ones for all few forms remain.
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
_CHUNK_LINES = 2**14
_Columns: TypeAlias = tuple[NDArray[np.float64], list[list[str]]]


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
    body = _Body(data, start, end, delimiter, mark)
    places, words = ([column.number - 1 for column in some] for some in (chosen, labels))
    found = body.columns(_plain_line(grid, labels, delimiter, mark), places, words)
    if found is None:
        return None
    doubles, texts = found
    if not np.isfinite(doubles).all() or _needs_a_look(grid, doubles, labels, texts):
        return None
    content.notices += sample.notices

    def exact(row: int) -> Point:
        cells = body.cells(row)
        return tuple(to_rational(cells[j], limits=how.limits) for j in places)

    first = tuple(texts[0]) if texts else None
    named = [(column.title, cells) for column, cells in zip(labels, texts)]
    return Bulk(Queries(len(doubles), exact, doubles, first), [c.title for c in chosen], named)


def _plain_line(
    grid: Grid, labels: Sequence[Column], delimiter: str, mark: str
) -> re.Pattern[bytes]:
    """The pattern of a line that holds one bare number or one simple word in each column."""
    number, words = _NUMBER.replace(r"\.", re.escape(mark)), {c.number - 1 for c in labels}
    word = f'(?:{_LABEL}|"{_LABEL}")'
    cells = [word if j in words else number for j in range(len(grid.names or grid.rows[0].cells))]
    gap = r"[ \t]++" if delimiter == " " else re.escape(delimiter) + " *+"
    return re.compile(f" *+{gap.join(cells)} *+\r?".encode())


class _Body:
    """The lines below the header."""

    def __init__(self, data: bytes, start: int, end: int, delimiter: str, mark: str) -> None:
        self._data = data
        self._spaced = bytes.maketrans((delimiter + mark).encode(), b" .")
        ends = np.flatnonzero(np.frombuffer(data, np.uint8, end - start, start) == ord("\n"))
        self._starts = np.concatenate([[0], ends + 1, [end - start + 1]]) + start

    def columns(
        self, line: re.Pattern[bytes], numbers: list[int], words: list[int]
    ) -> _Columns | None:
        """The doubles in some columns, and the texts in others; None if a line has another form."""

        def read(start: int) -> _Columns | None:
            bounds = self._starts[start : start + _CHUNK_LINES + 1]
            chunk = self._data[bounds[0] : bounds[-1] - 1]
            if not all(map(line.fullmatch, set(chunk.translate(_ONES).split(b"\n")))):
                return None
            chunk, width = self._with_spaces(chunk), len(self.cells(start))
            if not words:
                return nearest_doubles(chunk).reshape(-1, width)[:, numbers], []
            cells = chunk.decode().split()
            columns = (" ".join(cells[j::width]).encode() for j in numbers)
            doubles = np.column_stack(list(map(nearest_doubles, columns)))
            return doubles, [cells[j::width] for j in words]

        # NumPy lets other threads run while it parses.
        starts = range(0, len(self._starts) - 1, _CHUNK_LINES)
        parts = list(takewhile(bool, Crew.of(None).map(read, starts, "reading")))
        if len(parts) < len(starts):
            return None
        doubles, texts = zip(*filter(None, parts))
        return np.concatenate(doubles), [list(chain.from_iterable(text)) for text in zip(*texts)]

    def cells(self, row: int) -> list[str]:
        row = range(len(self._starts) - 1)[row]
        line = self._data[self._starts[row] : self._starts[row + 1] - 1]
        return self._with_spaces(line).decode().split()

    def _with_spaces(self, lines: bytes) -> bytes:
        return lines.translate(self._spaced, b'"')


def nearest_doubles(decimals: bytes) -> NDArray[np.float64]:
    """What `float` gives for each word, in half the time for long decimals.

    The C library rounds each to a long double. Every midpoint between doubles is one, and rounding
    is monotone, so a second rounding can err only from a midpoint. There `float` decides. The
    mirror image of `near` in a midpoint is a double, and long doubles compute it exactly.
    """
    with np.errstate(all="ignore"):
        wide = np.fromstring(decimals, np.longdouble, sep=" ")
        near = wide.astype(np.float64)
        mirrored = 2 * wide - near
        doubtful = np.flatnonzero((wide != near) & (mirrored == mirrored.astype(np.float64)))
    if len(doubtful):
        is_word = np.frombuffer(b" " + decimals + b" ", np.uint8) > ord(" ")
        ends = np.flatnonzero(is_word[1:] != is_word[:-1]).reshape(-1, 2)
        near[doubtful] = [float(decimals[start:end]) for start, end in ends[doubtful]]
    return near


def _needs_a_look(
    grid: Grid, doubles: NDArray[np.float64], labels: Sequence[Column], texts: list[list[str]]
) -> bool:
    """Whether the later lines could change what the first ones showed."""
    if not grid.names and str(len(doubles) - 1) in map(str, grid.rows[0].cells[:2]):
        return True  # A count line
    with np.errstate(all="ignore"):
        if all(abs(c[:-1].sum() - c[-1]) < 1e-6 * abs(c).sum() for c in doubles.T):
            return True  # A total
    for column, cells in zip(labels, texts):
        text = " ".join(cells).encode()
        forms = [form.decode() for form in set(text.translate(_ONES).split())]
        if any(map(is_summary_word, forms)):
            return True
        if grid.names and all(map(is_saved_index, grid.names[: column.number])):
            continue
        if not any(map(is_numeric, column.cells)):
            if any(map(is_numeric, forms)):
                return True
        elif not all(form.isdecimal() and len(form) < 19 for form in forms):
            return True
        elif not np.diff(np.sort(np.fromstring(text, np.int64, sep=" "))).all():
            return True  # An identifier must hold distinct integers to the end.
    return False
