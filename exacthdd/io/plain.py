"""Plain lines of delimited text, read by NumPy in bulk: bare decimals, gaps and simple labels."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, takewhile
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from exacthdd.floats.bounds import Doubles
from exacthdd.io.reading import OnDemand, Row
from exacthdd.workers import Crew

Kind: TypeAlias = Literal["number", "label", "empty"]
MOST_DIGITS = 99 + 99 + 999
"""No plain number has more."""
ONES = bytes.maketrans(b"0123456789", b"1" * 10)
"""Which digits a text has makes no difference to its form. With ones for all, few forms remain."""

_NUMBER = r"[-+]?+(?:[0-9]{1,99}+(?:\.[0-9]{0,99}+)?+|\.[0-9]{1,99}+)(?:[eE][-+]?+[0-9]{1,3}+)?+"
_GAP = "(?i:nan|n/?a|null|none)"
_GAPS = re.compile(rb"\n(?:[nN][^\n]*+)?+(?=\n|\Z)")
# No comment, quotation or point can begin with these, and no line ends with a comma of theirs.
_LETTER = r"(?:[\w\x80-\xff.:'&+@]|/(?!/)|-(?!-))"
_EMPTY = {b"", b"\r"}
_CHUNK = 2**19
_SHORT = 16
"""A word this long is an integer, or has at most 15 digits around its point."""
_TENS = np.array([float(10**k) for k in range(_SHORT)])


class Plain(NamedTuple):
    """The rows, whose labels are left empty, and the doubles of some columns, with NaN for a gap.

    `labels` has each column of labels as lines, and `forms` some lines that show all their forms.
    """

    rows: Sequence[Row]
    doubles: Doubles
    labels: list[bytes]
    forms: list[bytes]


class _Part(NamedTuple):
    lines: int
    doubles: Doubles
    labels: list[bytes]
    forms: list[bytes]


class PlainLines:
    """The form of lines that are empty, or else have a cell of each of these kinds."""

    def __init__(self, kinds: Sequence[Kind], delimiter: str, mark: str) -> None:
        self._kinds, self._delimiter, self._mark = kinds, delimiter, mark.encode()
        number = _NUMBER.replace(r"\.", re.escape(mark))
        self._full = self._pattern(number)
        self._gappy = self._pattern(f"{number}|{_GAP}" + "|" * (delimiter != " "))

    def read(self, data: bytes, start: int, line: int, places: Sequence[int]) -> Plain | None:
        """The columns at these places, from a line on; None if some line has another form."""
        cuts = [start - 1]
        while cuts[-1] < len(data):
            cuts.append(data.find(b"\n", cuts[-1] + _CHUNK) % (len(data) + 1))

        def chunk(k: int) -> bytes:
            return data[cuts[k] + 1 : cuts[k + 1]]

        # NumPy lets other threads run while it parses.
        chunks = range(len(cuts) - 1)
        found = Crew.of(None).map(lambda k: self._part(chunk(k), places), chunks, "reading")
        parts = list(filter(None, takewhile(bool, found)))
        if len(parts) < len(chunks):
            return None
        first_lines = list(accumulate((part.lines for part in parts), initial=line))
        first_rows = list(accumulate((len(part.doubles) for part in parts), initial=0))

        @lru_cache(maxsize=2)
        def filled(k: int) -> list[tuple[int, bytes]]:
            lines = enumerate(chunk(k).split(b"\n"), first_lines[k])
            return [(number, text) for number, text in lines if text not in _EMPTY]

        def row(place: int) -> Row:
            k = bisect_right(first_rows, place) - 1
            number, text = filled(k)[place - first_rows[k]]
            cells = self._gappy.fullmatch(text)
            assert cells
            return Row(number, [cell.decode().strip('"') for cell in cells.groups()])

        labels, forms = _joined(p.labels for p in parts), _joined(p.forms for p in parts)
        doubles = np.concatenate([part.doubles for part in parts])
        return Plain(OnDemand(len(doubles), row), doubles, labels, forms)

    def _part(self, chunk: bytes, places: Sequence[int]) -> _Part | None:
        lines = chunk.translate(ONES).split(b"\n")
        if not (forms := set(lines)).isdisjoint(_EMPTY):
            chunk = b"\n".join([line for line in chunk.split(b"\n") if line not in _EMPTY])
            forms -= _EMPTY
        if not forms:
            nothing = [b""] * self._kinds.count("label")
            return _Part(len(lines), np.empty((0, len(places))), nothing, nothing)
        others = [form for form in forms if not self._full.fullmatch(form)]
        if not all(map(self._gappy.fullmatch, others)):
            return None
        numbers, *labels = self._dealt(chunk)
        _, *shown = self._dealt(b"\n".join(forms))
        numbers = _without(b'"\r ', numbers).replace(self._mark, b".")
        numeric = [j for j, kind in enumerate(self._kinds) if kind == "number"]
        doubles = nearest_doubles(_GAPS.sub(b"\nnan", numbers) if others else numbers)
        doubles = doubles.reshape(-1, len(numeric))[:, list(map(numeric.index, places))]
        return _Part(len(lines), doubles, list(map(_unpadded, labels)), list(map(_unpadded, shown)))

    def _pattern(self, number: str) -> re.Pattern[bytes]:
        if self._delimiter == " ":
            between, label = r"[ \t]++", f'{_LETTER}{{1,99}}+|"(?:{_LETTER}|[ ,]){{0,99}}+"'
        else:
            between, letter = f" *+{re.escape(self._delimiter)} *+", rf"{_LETTER}| |\([\w ]*+\)"
            label = f'"(?:{letter}|,){{0,99}}+"|(?:{letter}){{0,99}}+'
        cells = {"number": f'("(?:{number})"|{number})', "label": f"(?:{label})()", "empty": "()"}
        line = between.join(cells[kind] for kind in self._kinds)
        return re.compile(rf"(?=.*\w) *+{line} *+\r?".encode())

    def _dealt(self, chunk: bytes) -> list[bytes]:
        """All numbers, then each column of labels: with a line break before each cell."""
        text = np.frombuffer(bytearray(b"\n" + chunk), np.uint8)
        if self._delimiter == " ":
            is_break = (text <= ord(" ")) & np.append(text[1:] > ord(" "), False)
        else:
            is_break = (text == ord(self._delimiter)) | (text == ord("\n"))
        if b'"' in chunk:
            is_break &= ~np.logical_xor.accumulate(text == ord('"'))
        if self._delimiter == " ":
            text[text < ord(" ")] = ord(" ")
        text[breaks := np.flatnonzero(is_break)] = ord("\n")
        labels = [j for j, kind in enumerate(self._kinds) if kind == "label"]
        parts = [text := text[breaks[0] :]]
        if set(self._kinds) != {"number"}:
            groups = np.array([-(kind == "empty") for kind in self._kinds])
            groups[labels] = range(1, len(labels) + 1)
            groups = groups.astype(np.min_scalar_type(-len(groups)))
            turns = np.tile(groups, len(breaks) // len(groups))
            owners = turns.repeat(np.diff(breaks - breaks[0], append=len(text)))
            parts = [text[owners == group] for group in range(len(labels) + 1)]
        return [part.tobytes() for part in parts]


def _joined(parts: Iterable[list[bytes]]) -> list[bytes]:
    """Each column's lines from all the parts, without the line break before the first."""
    return [b"".join(column)[1:] for column in zip(*parts)]


def _without(letters: bytes, text: bytes) -> bytes:
    return text.translate(None, letters) if any(x in text for x in letters) else text


def _unpadded(lines: bytes) -> bytes:
    lines = _without(b'"\r', lines)
    if b" " in lines and (b"\n " in lines or b" \n" in lines + b"\n"):
        return b"\n".join([line.strip(b" ") for line in lines.split(b"\n")])
    return lines


def nearest_doubles(decimals: bytes) -> Doubles:
    """What `float` gives for each word. Each has a line break before it."""
    text = np.frombuffer(decimals + b"\n", np.uint8)
    marks = np.flatnonzero((text == ord("\n")) | (text == ord(".")))
    is_point = text[marks] == ord(".")
    breaks, points = marks[~is_point], np.flatnonzero(is_point)
    if text.max() <= ord("9") and np.diff(breaks).max() <= _SHORT + 1:
        # An integer is rounded once. Otherwise both operands are exact, and the division rounds.
        places = np.zeros(len(breaks) - 1, np.intp)
        places[points - np.arange(len(points)) - 1] = marks[points + 1] - marks[points] - 1
        digits = np.fromstring(decimals.replace(b".", b""), np.int64, sep=" ")
        near: Doubles = digits / _TENS[places]
        return near
    # The C library rounds each to a long double, in half the time that it takes for a double. Every
    # midpoint between doubles is one, and rounding is monotone, so a second rounding can err only
    # from a midpoint. There `float` decides. The mirror image of `near` in a midpoint is a double,
    # and long doubles compute it exactly.
    with np.errstate(all="ignore"):
        wide = np.fromstring(decimals, np.longdouble, sep=" ")
        near = wide.astype(np.float64)
        mirrored = 2 * wide - near
        doubtful = np.flatnonzero((wide != near) & (mirrored == mirrored.astype(np.float64)))
    near[doubtful] = [float(decimals[breaks[i] : breaks[i + 1]]) for i in doubtful]
    return near
