"""The formats of tables. A new one is a file here and a line in `READERS`."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from exacthdd.io.content import Content
from exacthdd.io.formats import (
    arrays,
    cdd,
    counted,
    delimited,
    foreign,
    jsons,
    obj,
    off,
    parquet,
    pasted,
    workbook,
)
from exacthdd.io.reading import Grid

Reader: TypeAlias = Callable[[Content], Grid | None]
ARRAYS: tuple[Reader, ...] = (arrays.read_npy, arrays.read_npz, parquet.read)
"""These give a grid's `arrays`."""
READERS: tuple[Reader, ...] = (
    *ARRAYS,
    workbook.read,
    foreign.refuse_binary,
    foreign.refuse_text,
    off.read,
    obj.read,
    cdd.read,
    jsons.read,
    pasted.read,
    counted.read,
)
"""Each gives None for content that is not of its format. Binary formats come first."""


def recognised(content: Content, readers: Iterable[Reader] = READERS) -> Grid | None:
    """The cells, by the first reader that knows the format."""
    return next(filter(None, (read(content) for read in readers)), None)


def grid_of(content: Content) -> Grid:
    """The cells of a known format, or else those of delimited text."""
    return recognised(content) or delimited.read(content)
