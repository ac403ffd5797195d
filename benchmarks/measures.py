"""Exact planar Tukey and simplicial depth, beside R's ddalpha."""

import math
from functools import partial

import exacthdd as hdd
from benchmarks.harness import duration, heading, report, run_r, sample, seconds

QUERY = (0.1, 0.2)
PEER = """
timed <- function(f) {
  k <- ceiling(2e5 / nrow(P))
  show(system.time(for (i in 1:k) f(c(0.1, 0.2), P, exact = TRUE))[["elapsed"]] / k)
}
timed(depth.halfspace); timed(depth.simplicial)
"""


def main() -> None:
    heading(
        "One planar depth, points already read",
        "Depth",
        "Points",
        "Time",
        "ns / (n·log₂ n)",
        "ddalpha, doubles",
        "Ratio to ddalpha",
    )
    for n in (10**3, 10**4, 10**5):
        points = sample("gaussian", n, 2)
        P, theirs = hdd.PointSet(points), run_r("ddalpha", PEER, P=points)
        for i, (name, depth) in enumerate(
            (("Tukey", hdd.tukey_depth), ("Simplicial", hdd.simplicial_depth))
        ):
            ours = seconds(partial(depth, P, QUERY), 5)
            peer = (
                (duration(theirs[i][0]), f"{ours / theirs[i][0]:.1f}× the time") if theirs else "--"
            )
            report(name, f"{n:,}", duration(ours), f"{1e9 * ours / (n * math.log2(n)):.0f}", *peer)
