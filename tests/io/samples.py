"""Three point sets, and ways to write them into files."""

import io
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl

import exacthdd as hdd

PLANE = [(0.5, 1.25), (4.5, 0.75), (6.25, 3.5), (3.5, 6.75), (1.25, 4.5), (2.75, 2.5)]
SPACE = [(0.5, 0.25, 0.5), (4.5, 0.75, 1.5), (1.25, 5.5, 0.75), (1.5, 1.75, 6.5), (3.5, 3.25, 3.75)]
WHOLE = [(0, 1), (9, 2), (12, 7), (7, 13), (2, 9), (5, 5)]


def written(line, before="", after="", between="\n", points=PLANE):
    """A text with one line for each point.

    The line may use x, y and z; X and Y with decimal commas; p and q as fractions; the row's number
    i; and its letter c.
    """
    lines = []
    for i, point in enumerate(points):
        names = dict(zip("xyz", point)) | dict(zip("pq", map(Fraction, point)))
        names |= {name: str(x).replace(".", ",") for name, x in zip("XY", point)}
        lines.append(line.format(i=i + 1, c="ABCDEF"[i], **names))
    return before + between.join(lines) + after


def read(content, *columns, **options):
    data = content.encode() if isinstance(content, str) else content
    return hdd.read_points(io.BytesIO(data), *columns, **options)


def saved(save, *values, **named):
    save(buffer := io.BytesIO(), *values, **named)
    return buffer.getvalue()


def npy(array):
    return saved(np.save, array)


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}") if number else book.active
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def edited(workbook, old, new):
    """The workbook with a change to its XML."""
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    members = {name: archive.read(name) for name in archive.namelist()}
    for a, b in zip(old, new):
        assert any(a in data for data in members.values())
        members = {name: data.replace(a, b) for name, data in members.items()}
    return zipped(members)
