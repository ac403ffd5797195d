"""exacthdd median"""

from functools import partial
from typing import Annotated, Any, cast

from typer import Option

import exacthdd as hdd
from exacthdd.arithmetic.scalars import point_text
from exacthdd.cli.depth import depth_at, depth_text
from exacthdd.cli.options import (
    Digits,
    File,
    Json,
    MeasureName,
    Threads,
    notice,
    reads_table,
    require_output,
    table_from,
)
from exacthdd.geometry.pointset import prepared
from exacthdd.io.documents import dumps, texts, write_json
from exacthdd.io.tables import Reading
from exacthdd.measures.registry import measure_named


@reads_table
def median(
    file: File,
    certificate: Annotated[
        str | None, Option(metavar="OUT", help="Write a certificate, for exacthdd check.")
    ] = None,
    measure: MeasureName = "hdd",
    method: Annotated[
        str, Option(metavar="NAME", help="auto, or the paper's brute or lines.")
    ] = "auto",
    digits: Digits = 40,
    threads: Threads = None,
    as_json: Json = False,
    *,
    how: Reading,
) -> None:
    """The exact median set of a table, and its depth.

    Example: exacthdd median iris.csv --columns Petal.Length,Petal.Width --certificate proof.json
    """
    chosen = measure_named(measure)
    if method != "auto" and chosen.name != "hdd":
        raise hdd.InputError("--method goes with the measure hdd only")
    if certificate is not None:
        if chosen.name not in ("hdd", "oja"):
            raise hdd.InputError("only the measures hdd and oja have certificates")
        require_output(certificate, file)
    P = table_from(file, how).points
    solver: Any = {
        "hdd": partial(hdd.median, method=cast(Any, method), threads=threads),
        "oja": partial(hdd.oja_median, threads=threads),
    }
    best: Any = solver[chosen.name](P) if chosen.name in solver else chosen.median(prepared(P))
    if certificate is not None:
        write_json(certificate, best.certificate)
        notice(f"wrote the certificate {certificate}")
    data: dict[str, Any] = {
        "measure": chosen.name,
        "columns": list(P.columns or ()),
        "point": texts(best.point),
    }
    data |= depth_at(P, best.point, chosen, digits, threads)
    lines = [f"median: {point_text(best.point)}"]
    if any(x.denominator != 1 for x in best.point):
        lines.append(f"        about {point_text(f'{hdd.SqrtSum(x):.10g}' for x in best.point)}")
    if isinstance(best, hdd.Median):
        data |= {
            "unique": best.unique,
            "bounded": best.bounded,
            "vertices": list(map(texts, best.vertices)),
            "directions": list(map(texts, best.directions)),
        }
        lines += _shape(best)
    else:
        data |= {"unique": None, "vertices": [], "excess": str(best.excess)}
        lines.append(f"excess: at most {hdd.SqrtSum(best.excess):.4g} above the least depth")
    print(dumps(data) if as_json else "\n".join([*lines, depth_text(data)]))


def _shape(best: hdd.Median[object]) -> list[str]:
    if best.unique:
        return ["unique: yes"]
    if best.bounded:
        heading = "unique: no, the medians are the hull of these vertices"
    else:
        heading = "unique: no, the medians fill the flat through it along these directions"
    return [heading, *(f"        {point_text(v)}" for v in best.vertices or best.directions)]
