"""The formats of tables. A new one is a file here and a line in `READERS`."""

from collections.abc import Callable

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

READERS: tuple[Callable[[Content], Grid | None], ...] = (
    arrays.read_npy,
    arrays.read_npz,
    workbook.read,
    parquet.read,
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


def grid_of(content: Content) -> Grid:
    """The cells, by the first reader that knows the format; or else as delimited text."""
    return next(filter(None, (read(content) for read in READERS)), None) or delimited.read(content)
