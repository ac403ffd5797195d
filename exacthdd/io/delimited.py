"""Text as rows of cells: line ends, comments, quotes and the delimiter."""

import csv
import re
from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import Any, NamedTuple

from exacthdd.errors import InputError, quoted
from exacthdd.io.numerals import is_missing, is_numeric, plain

DELIMITERS = {"comma": ",", "tab": "\t", "semicolon": ";", "pipe": "|", "space": " "}
_PADDING = " \t\u00a0\u200b\u2009\u202f\u3000\x0b\x0c"
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_PHRASE = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?: \S+)*)')
_SAMPLE = 200


class Row(NamedTuple):
    """The cells of one line, which is counted from 1."""

    line: int
    cells: list[Any]
    text: str = ""


def text_rows(
    text: str, delimiter: str | None, mark: str | None, skip: int, notices: list[str]
) -> tuple[list[Row], str]:
    """The rows after the first `skip` lines, without comments; and the delimiter."""
    lines = re.split("\r\r\n|\r\n|[\r\n\x85\u2028\u2029]", text)
    lines[:skip] = [""] * len(lines[:skip])
    if lines and (declared := re.fullmatch('"?sep=(.)"?', lines[0].strip(" "))):  # Excel's hint
        delimiter, lines[0] = delimiter or declared[1], ""
    comments = {i: line for i, line in enumerate(lines) if _is_comment(line)}
    for i in comments:
        lines[i] = ""
    if comments:
        notices.append(f"skipped as comments: {line_list([i + 1 for i in comments])}")
    delimiter = _detected(lines, mark) if delimiter is None else _named(delimiter)
    return list(_split(lines, delimiter)), delimiter


def line_list(numbers: list[int]) -> str:
    """Such as "lines 2, 5 and 3 more"."""
    more = f" and {len(numbers) - 5:,} more" * (len(numbers) > 5)
    return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"


def _is_comment(line: str) -> bool:
    first = re.split("[,;|\t]", line, maxsplit=1)[0].strip()
    if "|" in line and "---" in line and not line.strip("-:|+ "):  # Under a Markdown header
        return True
    if first in ("#", "%"):  # Alone it is a comment; before a delimiter it is a column's name.
        return line.strip() == first
    is_error_value = first[1:2].isalpha() and is_missing(first.split()[0])  # Such as #N/A
    return first.startswith(("#", "//", "% ", "```")) and not is_error_value


def _named(delimiter: str) -> str:
    found = (DELIMITERS | {"\\t": "\t"}).get(str(delimiter), delimiter)
    if not isinstance(found, str) or len(found) != 1 or found in '"\r\n':
        raise InputError(
            f"the delimiter must be one character or one of {', '.join(DELIMITERS)}; "
            f"got {quoted(delimiter)}"
        )
    return found


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        word = _PHRASE if _has_phrases(lines) else _WORD
        for number, line in enumerate(lines, 1):
            yield Row(number, [(a or b).strip(_PADDING) for a, b in word.findall(line)], line)
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:  # A stray quote would swallow the rows after it.
                swallowed = lines[number : reader.line_num]
                if '"' not in swallowed[-1] or any(
                    _is_unsplit(line) for line in swallowed if '"' not in line
                ):
                    raise InputError(f"line {number}: a quotation mark is not closed")
            yield Row(number, [cell.strip(_PADDING + "\n") for cell in cells], lines[number - 1])
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None


def _has_phrases(lines: list[str]) -> bool:
    """Whether wide gaps make a regular table where single spaces do not, as with "Site 1"."""
    sample = (line for line in lines[:_SAMPLE] if line.strip())
    rows = list(
        dropwhile(
            lambda cells: len(cells) < 2,
            ([a or b for a, b in _PHRASE.findall(line)] for line in sample),
        )
    )
    words = {len(" ".join(cells).split()) for cells in rows}
    return len(set(map(len, rows))) == 1 < len(words) and not any(
        _is_unsplit(cell) for cells in rows for cell in cells
    )


def _detected(lines: list[str], mark: str | None) -> str:
    """The delimiter that leaves the fewest unsplit numbers, then finds most digits and cells."""
    sample = list(islice(filter(str.strip, lines), _SAMPLE))

    if sample and _is_one_column(sample, mark):
        return ";"

    def merit(delimiter: str) -> tuple[int, int, int]:
        try:
            rows = [row.cells for row in _split(sample, delimiter)]
        except InputError:
            rows = [line.split(delimiter) for line in sample]
        numbers = [cell for cells in rows for cell in cells if is_numeric(cell)]
        digits = sum(c.isdigit() for cell in numbers for c in cell)
        return -sum(any(map(_is_unsplit, cells)) for cells in rows), digits, len(numbers)

    return max(DELIMITERS.values(), key=merit)


def _is_unsplit(cell: str) -> bool:
    if is_numeric(cell):
        return False
    parts, words = re.split("[,;|\t]", cell), cell.split()
    by_marks = len(parts) > 1 and any(is_numeric(part.strip(_PADDING + '"')) for part in parts)
    return by_marks or (len(words) > 1 and all(map(is_numeric, words)))


def _is_one_column(sample: list[str], mark: str | None) -> bool:
    """Whether any commas and spaces in these lines belong to their numbers."""
    first, *rest = (line.strip() for line in sample)
    if not all(plain(line, mark) if mark else is_numeric(line) for line in rest):
        return False
    if not is_numeric(first) and not re.search(r"[,;|\s]", first):  # One name
        return mark is not None or not all(re.search("[, ]", line) for line in rest)
    return mark == "," and bool(plain(first, ",")) and " " not in first
