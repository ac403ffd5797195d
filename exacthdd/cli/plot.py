"""exacthdd plot"""

import io
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import exacthdd as hdd
from exacthdd.cli.options import File, notice, reads_table, require_output, table_from
from exacthdd.errors import inert, require_choice
from exacthdd.io.files import write_atomically
from exacthdd.io.tables import Reading

_KINDS = ("contours", "arrangement", "hull", "approximation", "measures", "graph", "space")


@reads_table
def plot(
    file: File,
    out: Annotated[str, Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
    kind: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help=f"{', '.join(_KINDS)}; by default graph, contours or space, by dimension.",
        ),
    ] = None,
    measure: Annotated[
        str | None,
        Option(metavar="NAMES", help="The depth to draw; several, with commas, go side by side."),
    ] = None,
    steps: Annotated[int, Option(metavar="N", help="Halving steps of the approximation.")] = 5,
    *,
    how: Reading,
) -> None:
    """Draw the points with their depth and median.

    Example: exacthdd plot faithful.csv --out faithful.png
    """
    suffix = Path(out).suffix.lower()
    require_choice("the ending of --out", suffix, (".png", ".svg", ".pdf"))
    require_output(out, file)
    from exacthdd import plot as pictures
    from exacthdd.plot.fields import COMPARED, side_by_side

    P = table_from(file, how).points
    if P.dim > 3:
        raise hdd.InputError(
            f"a picture has up to 3 coordinates, not {P.dim}; choose some with --columns"
        )
    names = [name.strip() for name in measure.split(",")] if measure else []
    kind = kind or ("measures" if len(names) > 1 else ("graph", "contours", "space")[P.dim - 1])
    require_choice("--kind", kind, _KINDS)
    if (
        names not in ([], ["hdd"])
        and kind != "measures"
        and (len(names) > 1 or kind not in ("graph", "contours"))
    ):
        raise hdd.InputError(f"--kind {kind} cannot draw --measure {inert(measure or '')}")
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    if kind == "measures":
        names = names or list(COMPARED)
        pictures.measures(P, side_by_side(figure, len(names)), names=names)
    else:
        ax = figure.add_subplot(projection="3d" if kind == "space" else None)
        extra: dict[str, Any] = {"steps": steps} if kind == "approximation" else {}
        if names and kind in ("graph", "contours"):
            extra["measure"] = names[0]
        getattr(pictures, kind)(P, ax, **extra)
    image = io.BytesIO()
    figure.savefig(image, format=suffix[1:], dpi=130)
    write_atomically(out, image.getvalue())
    notice(f"wrote {out}")
