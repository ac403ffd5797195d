"""exacthdd depth"""

import csv
import sys
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from typer import Option

import exacthdd as hdd
from exacthdd.arithmetic.scalars import Point, point_text
from exacthdd.cli.options import (
    Digits,
    File,
    Json,
    MeasureName,
    Seed,
    Threads,
    notice,
    reads_table,
    table_from,
)
from exacthdd.errors import inert
from exacthdd.geometry.pointset import prepared
from exacthdd.io.documents import dumps, texts
from exacthdd.io.tables import Reading, Table
from exacthdd.measures.hyperplane.depth import depth_function
from exacthdd.measures.measure import Measure
from exacthdd.measures.registry import measure_named
from exacthdd.progress import tracked


@reads_table
def depth(
    file: File,
    at: Annotated[
        list[str] | None,
        Option(metavar="X,Y", help="A query point, such as 1,1/2. It may be repeated."),
    ] = None,
    queries: Annotated[str | None, Option(metavar="FILE", help="A table of query points.")] = None,
    exact: Annotated[
        bool, Option("--exact", help="Exact depths of the rows, instead of doubles with bounds.")
    ] = False,
    rank: Annotated[
        bool, Option("--rank", help="Add each row's exact rank; 1 is most central.")
    ] = False,
    cross_check: Annotated[
        int, Option(metavar="K", min=0, help="Recompute K of the doubles exactly.")
    ] = 0,
    rtol: Annotated[
        float, Option(metavar="R", help="The largest relative error of the doubles.")
    ] = 1e-9,
    measure: MeasureName = "hdd",
    digits: Digits = 40,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    *,
    how: Reading,
) -> None:
    """The exact depth at a point, or the depth of every row as CSV.

    Example: exacthdd depth faithful.csv --at 4,157/2
    """
    chosen = measure_named(measure)
    if (bool(at) + (queries is not None) + rank) > 1:
        raise hdd.InputError("give at most one of --at, --queries and --rank")
    if cross_check and (at or exact or chosen.name != "hdd"):
        notice("these depths are exact, so --cross-check has nothing to check")
    if file == queries == "-":
        raise hdd.InputError("standard input can hold the points or the queries, not both")
    table = table_from(file, how)
    P = table.points
    data: dict[str, Any] = {"measure": chosen.name, "columns": list(P.columns or ())}
    if at:
        points = [prepared(P).query(text.strip("()[] ").split(","), "--at") for text in at]
        rows = [{"at": texts(q)} | depth_at(P, q, chosen, digits, threads, exact) for q in points]
        blocks = (f"at:     {point_text(row['at'])}\n{depth_text(row)}" for row in rows)
        print(
            dumps(data | (rows[0] if len(rows) == 1 else {}) | {"depths": rows})
            if as_json
            else "\n".join(blocks)
        )
        return
    if queries is not None:
        table = _query_table(queries, P, how)
    if exact or chosen.name != "hdd":
        values = _exact_depths(P, table.points.points, chosen)
        rows = [_exact_fields(value, digits) for value in values]
    else:
        result = hdd.depths(
            P,
            None if queries is None else table.points,
            rtol,
            cross_check,
            threads=threads,
            seed=seed,
        )
        rows = [
            {"depth": v, "error": e} for v, e in zip(result.values.tolist(), result.errors.tolist())
        ]
        if cross_check:
            notice(f"cross-checked {min(cross_check, len(rows)):,} depths exactly")
    if rank:
        ranks = (
            hdd.ranking(P, threads=threads).ranks
            if chosen.name == "hdd"
            else _ranks(values, chosen)
        )
        rows = [row | {"rank": place} for row, place in zip(rows, ranks)]
    _print_rows(table, rows, data if as_json else None)


def depth_at(
    P: hdd.PointSet,
    point: Point,
    measure: Measure,
    digits: int,
    threads: int | None,
    exact: bool = False,
) -> dict[str, Any]:
    """The exact depth; or, past the limit on exact work, a double and its proved error."""
    if (
        exact
        or measure.name not in ("hdd", "oja")
        or prepared(P).subset_count <= P.limits.exact_subsets
    ):
        return _exact_fields(measure.depth(prepared(P), point), digits)
    notice("the exact depth is past the limit exact_subsets; --limit exact_subsets=N lifts it")
    if measure.name == "oja":
        return {"depth": None}
    result = hdd.depths(P, [point], threads=threads)
    return {"depth": repr(float(result.values[0])), "error": float(result.errors[0])}


def depth_text(fields: dict[str, Any]) -> str:
    """The fields of `depth_at` for a reader."""
    if "error" in fields:
        return f"depth:  {fields['depth']} ± {fields['error']}"
    shown = fields.get("exact") not in (None, fields["depth"])
    return f"depth:  {fields['depth'] or 'not computed'}" + (
        f"\n        = {fields['exact']}" if shown else ""
    )


def _exact_fields(value: hdd.SqrtSum, digits: int) -> dict[str, Any]:
    return {"depth": f"{value:.{digits}g}", "exact": None if value._is_long() else str(value)}


def _exact_depths(P: hdd.PointSet, points: Sequence[Point], measure: Measure) -> list[hdd.SqrtSum]:
    function = (
        depth_function(prepared(P))
        if measure.name == "hdd"
        else partial(measure.depth, prepared(P))
    )
    return list(map(function, tracked(points, len(points), "exact depths")))


def _ranks(values: list[hdd.SqrtSum], measure: Measure) -> list[int]:
    keys = [-value if measure.high_is_central else value for value in values]
    ordered = sorted(keys)
    return [bisect_left(ordered, key) + 1 for key in keys]


def _query_table(source: str, P: hdd.PointSet, how: Reading) -> Table:
    """Columns are matched by name where the names allow it, and otherwise by position."""
    table = table_from(
        source, how._replace(columns=None, preferred=P.columns or (), skip=0, sheet=None)
    )
    if table.points.dim != P.dim:
        raise hdd.InputError(
            f"the queries have {table.points.dim} numeric columns, and the points {P.dim}"
        )
    return table


def _print_rows(table: Table, rows: list[dict[str, Any]], data: dict[str, Any] | None) -> None:
    if data is not None:
        labels = [
            {"labels": {name: cells[i] for name, cells in table.labels}} if table.labels else {}
            for i in range(len(rows))
        ]
        records = [
            {"row": n, "at": texts(q)} | label | row
            for n, q, label, row in zip(table.rows, table.points, labels, rows)
        ]
        print(dumps(data | {"depths": records}))
        return
    writer = csv.writer(sys.stdout, lineterminator="\n")
    taken = {"row", *rows[0]}
    writer.writerow(
        [
            "row",
            *(_cell(f"{name} (label)" if name in taken else name) for name, _ in table.labels),
            *rows[0],
        ]
    )
    for i, row in enumerate(rows):
        writer.writerow(
            [
                table.rows[i],
                *(_cell(cells[i]) for _, cells in table.labels),
                *map(_cell, row.values()),
            ]
        )


def _cell(value: Any) -> Any:
    """Text that neither a terminal nor a spreadsheet will act on."""
    if not isinstance(value, str):
        return value
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + inert(value)
