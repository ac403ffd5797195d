"""Python containers of numbers as exact points."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exacthdd.arithmetic.rationals import FloatPolicy, Point, to_rational
from exacthdd.errors import InputError, LimitError, quoted
from exacthdd.limits import DEFAULT_LIMITS, Limits


def column_names(table: Any) -> tuple[str, ...] | None:
    """The names of a DataFrame's columns."""
    return tuple(map(str, table.columns)) if hasattr(table, "columns") else None


def raw_rows(table: Any, what: str) -> list[Any]:
    """The rows of a list, an array or a DataFrame, each number still of its own type."""
    if hasattr(table, "columns"):
        # Column by column, since one array for all would round integers and widen float32.
        columns = (
            (column for _, column in table.items())
            if hasattr(table, "items")
            else (table[name] for name in table.columns)
        )
        return list(zip(*(_entries(column) for column in columns)))
    if is_scalar(table) or isinstance(table, Mapping):
        hint = (
            "; read a file with read_points"
            if hasattr(table, "__fspath__") or isinstance(table, str)
            else ""
        )
        raise InputError(f"{what} must be rows of numbers, not {quoted(table)}{hint}")
    if getattr(table, "is_Matrix", False) is True:  # SymPy's iterates over entries.
        return list(table.tolist())
    return _entries(table)


def exact_table(table: Any, floats: FloatPolicy, limits: Limits) -> tuple[Point, ...]:
    """The points of a table. An array of finite doubles needs no test of each number."""
    is_plain = type(table) is np.ndarray and table.dtype == np.float64 and table.ndim == 2
    if (
        is_plain
        and limits == DEFAULT_LIMITS
        and 0 < table.shape[1] <= limits.dimension
        and np.isfinite(table).all()
    ):
        values = table.ravel().tolist()
        exact = map(mpq, map(repr, values) if floats == "decimal" else values)
        return tuple(zip(*[exact] * table.shape[1]))
    return exact_rows(raw_rows(table, "the points"), None, floats, limits)


def exact_rows(
    rows: Iterable[Any], dim: int | None, floats: FloatPolicy, limits: Limits, what: str = "row"
) -> tuple[Point, ...]:
    """The rows as exact points of one length. A bare number is a point on the line."""
    points = []
    for index, row in enumerate(rows):
        point = exact_point(row, dim, floats, limits, f"{what} {index}")
        dim = len(point)
        points.append(point)
    return tuple(points)


def row_entries(row: Any, what: str) -> list[Any]:
    """The numbers of one row."""
    if isinstance(row, Mapping | Set):
        raise InputError(f"{what} is a {type(row).__name__}; give the coordinates in order")
    return [row] if is_scalar(row) else _entries(row)


def exact_point(row: Any, dim: int | None, floats: FloatPolicy, limits: Limits, what: str) -> Point:
    """One row as an exact point. `what` names it in errors."""
    if type(row) not in (list, tuple):
        row = row_entries(row, what)
    if dim is None:
        limits.require("dimension", len(row), "a point has {} coordinates")
        if not row:
            raise InputError(f"{what} has no coordinates")
    elif len(row) != dim:
        column = min(len(row), dim)
        raise InputError(
            f"{what} has {len(row)} coordinate{'s' * (len(row) != 1)} but the points have {dim}: "
            f"column {column} (counting from 0) is {'missing' if len(row) < dim else 'extra'}"
        )
    point = []
    try:
        for value in row:
            point.append(to_rational(value, floats, limits))
    except (InputError, LimitError) as error:
        raise type(error)(f"{what}, column {len(point)} (counting from 0): {error}") from None
    return tuple(point)


def is_scalar(value: Any) -> bool:
    """Whether the value stands for one number, rightly or not, and not for a row."""
    return (
        isinstance(value, str | bytes | bytearray)
        or getattr(value, "ndim", None) == 0
        or not (isinstance(value, Iterable) or getattr(value, "is_Matrix", False) is True)
    )


def _entries(values: Any) -> list[Any]:
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, np.ndarray):
        if values.dtype == np.float64 or values.dtype.kind in "iu":
            return list(values.tolist())
        return list(np.asarray(values) if isinstance(values, np.matrix) else values)
    return list(values)


def double_rows(table: Any, dim: int) -> NDArray[np.float64] | None:
    """The rows as an (m, dim) array, if all are finite doubles or integers that doubles hold."""
    if hasattr(table, "dtypes") and hasattr(table, "columns"):
        if not all(kind in (np.float64, np.int64) for kind in table.dtypes):
            return None
        table = table.to_numpy()
        whole = True
    elif type(table) is np.ndarray:
        whole = table.dtype.kind in "iu"
        if not whole and table.dtype != np.float64:
            return None
    elif type(table) in (list, tuple) and all(type(row) in (list, tuple) for row in table):
        kinds = {type(value) for row in table for value in row}
        whole = int in kinds
        if not kinds <= {int, float} or any(len(row) != dim for row in table):
            return None
    else:
        return None
    try:
        array = np.asarray(table, dtype=np.float64)
    except OverflowError:
        return None
    if dim == 1 and array.ndim == 1:
        array = array[:, None]
    fits = array.shape[1:] == (dim,) and (np.abs(array) < (2.0**53 if whole else np.inf)).all()
    return array if fits else None
