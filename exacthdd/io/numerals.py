"""Numbers as people write them in cells: decimal commas, digit groups and missing values."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from exacthdd.arithmetic.rationals import is_number
from exacthdd.errors import InputError, quoted

_MISSING = re.compile(
    r"|n/?a|<na>|nan|null|none|missing|[-–—.?]|#(n/a|div/0!|value!|ref!|num!|name\?|null!|#+)", re.I
)
_INFINITE = re.compile(r"[-+−]?inf(inity)?", re.I)
_SPACES = " \u00a0\u2009\u202f'’"
_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－＋–", "0123456789.,-+-")
_GROUPED = {
    mark: re.compile(
        rf"[-+−]?[1-9][0-9]{{0,2}}([{other}{_SPACES}])[0-9]{{3}}(\1[0-9]{{3}})*(\{mark}[0-9]*)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def is_missing(cell: Any) -> bool:
    """Whether the cell is empty, or holds a usual word for no value."""
    return cell is None or (
        bool(_MISSING.fullmatch(cell)) if isinstance(cell, str) else bool(cell != cell)
    )


def is_numeric(cell: Any) -> bool:
    """Whether the cell is a number under some decimal mark."""
    if not isinstance(cell, str):
        return not is_missing(cell)
    return bool(plain(cell, ".") or plain(cell, ",") or _INFINITE.fullmatch(cell))


def plain(cell: str, mark: str) -> str | None:
    """The number with a decimal point and no digit groups; None if it is none under this mark."""
    if mark == "." and is_number(cell):
        return cell
    cell = cell.translate(_LOOKALIKES)
    if grouped := _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    elif mark == "," and "." in cell:
        return None
    cell = cell.replace(mark, ".")
    return cell if is_number(cell) else None


def decimal_mark(
    cells: Iterable[tuple[str, Callable[[], str]]], semicolons: bool, notices: list[str]
) -> str:
    """The mark that the cells (text, place) show. A cell such as 1,234 shows none.

    It is read as a decimal if another cell shows that mark, and as grouped digits only if another
    cell shows such groups. Without either, 1.234 has its usual meaning and 1,234 is refused.
    """
    shown: dict[str, tuple[str, Callable[[], str]]] = {}
    unclear: dict[str, tuple[str, Callable[[], str]]] = {}
    groups = False
    for text, place in cells:
        if "." in text or "," in text:
            marks = [mark for mark in ".," if plain(text, mark)]
            if len(marks) == 2:
                unclear.setdefault("." if "." in text else ",", (text, place))
            elif marks:
                shown.setdefault(marks[0], (text, place))
                groups = groups or {".": ",", ",": "."}[marks[0]] in text
    if len(shown) == 2:
        (point, first), (comma, second) = shown["."], shown[","]
        raise InputError(
            f"the decimal marks disagree: {quoted(point)} at {first()}, "
            f"and {quoted(comma)} at {second()}"
        )
    mark = next(iter(shown), ".")
    other = "," if mark == "." else "."
    if other in unclear and not groups:
        text, place = unclear[other]
        raise InputError(
            f"{place()}: {quoted(text)} is ambiguous, since '{other}' could be a decimal mark or a "
            "thousands separator. Name the decimal mark with --decimal . or --decimal ,"
        )
    if semicolons and unclear and not shown:
        text, place = unclear["."]
        notices.append(
            f"{place()}: {quoted(text)} was read with a decimal point; --decimal , reads thousands"
        )
    return mark
