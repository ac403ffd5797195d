"""Reading a million query rows, beside pandas."""

import tempfile
from pathlib import Path

import numpy as np

import exacthdd as hdd
from benchmarks.harness import duration, heading, isolated, report, sample, seconds
from exacthdd.io.tables import Reading, read_queries

ROWS = 10**6
LINES = {
    "17 digits": ("x,y", "{x!r},{y!r}"),
    "6 places": ("x,y", "{x:.6f},{y:.6f}"),
    "6 places, with an id": ("id,x,y", "{i},{x:.6f},{y:.6f}"),
    "6 places, with a name": ("name,x,y", "p{i},{x:.6f},{y:.6f}"),
    "6 places, with a quoted place": ("place,x,y", '"São Paulo, {i}",{x:.6f},{y:.6f}'),
}


def ours(path: str) -> float:
    P = hdd.PointSet([(0, 0), (4, 0), (0, 3)], columns=["x", "y"])
    return seconds(lambda: read_queries(path, P, Reading()), 3)


def main() -> None:
    import pandas as pd

    columns = "Cells", "Ours", "pandas.read_csv", "Ratio", "Peak", "Target"
    heading(f"Reading {ROWS:,} planar queries", *columns)
    points = np.asarray(sample("gaussian", ROWS, 2)).tolist()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "queries.csv")
        for name, (header, line) in LINES.items():
            rows = (line.format(i=i, x=x, y=y) for i, (x, y) in enumerate(points))
            path.write_text("\n".join([header, *rows, ""]), "utf-8")
            theirs = seconds(lambda: pd.read_csv(path), 3)
            time, peak = isolated("benchmarks.reading", "ours", str(path))
            cost = f"{time / theirs:.1f}×", f"{peak:.0f} MiB"
            report(name, duration(time), duration(theirs), *cost, "≤ 10×, 300 MiB")


if __name__ == "__main__":
    main()
