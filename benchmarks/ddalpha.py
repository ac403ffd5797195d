"""Values beside the exact modes of R's ddalpha."""

import numpy as np

import exacthdd as hdd
from benchmarks.harness import ROOT, heading, report, run_r, sample
from benchmarks.measures import scaled
from exacthdd.arithmetic.scalars import homogeneous
from exacthdd.geometry.polyhedra import Hull

PEER = """
show(depth.halfspace(Q, P, exact = TRUE))
show(depth.simplicial(Q, P, exact = TRUE))
show(depth.Mahalanobis(Q, P, mah.estimate = "moment"))
show(depth.simplicialVolume(Q, P, exact = TRUE, mah.estimate = "none"))
peeled <- tryCatch(depth.qhpeeling(Q, P), error = function(e) rep(NaN, nrow(Q)))
show(peeled); show(peeled)
"""
NAMES = ("Tukey", "Simplicial", "Mahalanobis", "Oja", "Peeling", "Peeling, by their rule")


def on_their_scale(P: hdd.PointSet, queries: np.ndarray) -> np.ndarray:
    names = ("tukey", "simplicial", "mahalanobis", "oja", "peeling")
    ours = [
        scaled(name, hdd.depths(P, queries, measure=name).values, len(P), P.dim) for name in names
    ]
    hulls, places = corner_layers(P), map(homogeneous, hdd.PointSet(queries))
    return np.array([*ours, [sum(hull.holds(q) for hull in hulls) / len(P) for q in places]]).T


def corner_layers(P: hdd.PointSet) -> list[Hull]:
    """ddalpha's rule, exactly: peel one copy of each corner while over d + 1 points remain."""
    remaining, hulls = list(P), []
    while len(remaining) > P.dim + 1:
        hulls.append(Hull.of(list(map(homogeneous, remaining))))
        for corner in hulls[-1].within().vertices():
            remaining.remove(corner)
    return hulls


def main() -> None:
    def table(name: str, *columns: int) -> np.ndarray:
        return np.loadtxt(ROOT / "examples" / name, delimiter=",", skiprows=1, usecols=columns)

    faithful, iris, trees = (
        table("faithful.csv", 0, 1),
        table("iris.csv", 2, 3),
        table("trees.csv", 0, 1, 2),
    )
    heading("Queries whose values differ from ddalpha's by over 1e-9", "Data", "Queries", *NAMES)
    for name, points, queries in (
        ("Gaussian 2-D, new queries", sample("gaussian", 60, 2), sample("gaussian", 30, 2, 1)),
        ("Gaussian 3-D, new queries", sample("gaussian", 25, 3), sample("gaussian", 30, 3, 1) / 2),
        ("Gaussian 2-D, own rows", sample("gaussian", 60, 2), sample("gaussian", 60, 2)),
        (
            "Old Faithful, rows moved off all lines",
            faithful,
            faithful[:40] + sample("gaussian", 40, 2) / 50,
        ),
        ("Old Faithful, own rows", faithful, faithful),
        ("Iris petals, own rows", iris, iris),
        ("Iris petals in mm, own rows", np.round(10 * iris), np.round(10 * iris)),
        ("Trees 3-D, rows moved off all planes", trees, trees + sample("gaussian", 31, 3) / 50),
        ("Trees 3-D, own rows", trees, trees),
    ):
        theirs = run_r("ddalpha", PEER, P=points, Q=queries)
        if theirs is None:
            return
        P = hdd.PointSet(points)
        gaps = np.array(theirs).T - on_their_scale(P, queries)
        counts = zip((gaps < -1e-9).sum(axis=0), (gaps > 1e-9).sum(axis=0))
        cells = (
            ", ".join(f"{k} {way}" for k, way in zip(pair, ("lower", "higher")) if k) or 0
            for pair in counts
        )
        report(
            name,
            len(queries),
            *("R fails" if failed else c for c, failed in zip(cells, np.isnan(gaps[0]))),
        )
