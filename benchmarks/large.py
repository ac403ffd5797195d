"""Certified medians of very large sets, each in a new process, with its compilation."""

import math

import exacthdd as hdd
from benchmarks.harness import duration, heading, isolated, report, sample, seconds


def timed(kind: str, n: int, dim: int) -> tuple[float, int, int]:
    points, results = sample(kind, n, dim), []
    time = seconds(
        lambda: results.append(hdd.median(points)), 1 if math.comb(n, dim) > 10**7 else 3
    )
    return time, results[0].effort.exact_subsets, results[0].effort.exact_signs


def main() -> None:
    heading(
        "Large medians",
        *("Points", "Subsets", "Time", "Peak MiB", "ns per subset", "At a tenth of the points"),
        *("Exact subsets", "Exact signs"),
    )
    jobs = [("gaussian", 20_000, 2), ("gaussian", 1000, 3), ("gaussian", 200, 4)]
    jobs += [(kind, 20_000, 2) for kind in ("heavy-tailed", "clustered", "lattice")]
    for kind, n, dim in [*jobs, ("gaussian", 100_000, 2)]:
        (time, hard, signs), peak = isolated(__name__, "timed", kind, n, dim)
        tenth = timed(kind, n // 10, dim)[0] / math.comb(n // 10, dim)
        report(
            *(
                f"{n:,} {kind} in {dim}-D",
                f"{math.comb(n, dim):.2g}",
                duration(time),
                f"{peak:.0f}",
            ),
            *(f"{1e9 * time / math.comb(n, dim):.3g}", f"{1e9 * tenth:.0f}", hard, signs),
        )
