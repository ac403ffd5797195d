"""Which columns of a table are coordinates, and which are labels."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from exacthdd.errors import InputError, quoted, require_integer
from exacthdd.io.layout import Layout
from exacthdd.io.numerals import is_missing, is_numeric

_INDEX_NAME = re.compile(r"(Unnamed: [0-9]+)?")


class Column(NamedTuple):
    """A column's number from 1, its name or "", and its cells."""

    number: int
    name: str
    cells: list[Any]

    @property
    def title(self) -> str:
        return self.name or f"column {self.number}"


def sorted_out(
    layout: Layout,
    wanted: str | Iterable[str | int] | None,
    preferred: Sequence[str],
    notices: list[str],
) -> tuple[list[Column], list[Column]]:
    """The coordinates and the labels. One number makes a column numeric: no bad cell hides it."""
    columns = _columns(layout)
    if preferred and set(map(_folded, preferred)) <= {_folded(c.name) for c in columns}:
        wanted = preferred
    unnamed = sum(1 for _ in takewhile(lambda c: _INDEX_NAME.fullmatch(c.name), columns))
    indices = unnamed if unnamed < len(columns) else 0
    numeric = [c for c in columns[indices:] if any(map(is_numeric, c.cells))]
    chosen = (
        numeric
        if wanted is None
        else [columns[j] for j in _selected(wanted, [c.title for c in columns])]
    )
    if not chosen:
        raise InputError("no column holds numbers" if wanted is None else "no column is chosen")
    columns[:indices] = [c._replace(name="index") for c in columns[:indices] if any(c.cells)]
    taken = {c.number for c in (*numeric, *chosen)}
    labels = [c for c in columns if c.number not in taken and (c.name or any(c.cells))]
    for what, empty in (("labels, not coordinates", False), ("no values, so left out", True)):
        titles = [quoted(c.title) for c in labels if all(map(is_missing, c.cells)) == empty]
        if titles and wanted is None:
            notices.append(f"{what}: {', '.join(titles)}")
    return chosen, labels


def _columns(layout: Layout) -> list[Column]:
    """The columns. Short rows are filled with empty cells."""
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
    return [
        Column(j + 1, name, [row.cells[j] if j < len(row.cells) else "" for row in layout.rows])
        for j, name in enumerate(layout.names or [""] * width)
    ]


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
