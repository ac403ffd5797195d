"""Cells, point location and the three median methods."""

import math
import random
from functools import partial

import exacthdd as hdd
from benchmarks.harness import duration, heading, isolated, report, seconds


def general(n: int, dim: int) -> list[list[int]]:
    rng = random.Random(n)
    return [[rng.randrange(10**6) for _ in range(dim)] for _ in range(n)]


def cells(n: int, dim: int) -> tuple[int, float]:
    A, found = hdd.Arrangement(general(n, dim)), []
    time = seconds(
        lambda: found.extend((c.sign_vector[0], c.point, c.bounded, c.vertices) for c in A.cells()),
        1,
    )
    return len(found), time


def located(n: int) -> tuple[float, float, int]:
    points, built, rng = general(n, 2), [], random.Random(0)
    time = seconds(lambda: built.append(hdd.DepthIndex(points)), 1)
    queries = [
        [rng.randint(-reach, reach + 10**6) for _ in "xy"]
        for reach in (0, 0, 10**6, 10**12)
        for _ in range(2000)
    ]
    queries += [[(x + y) / 2 for x, y in zip(a, b)] for a in points for b in points]
    tests = list(map(built[0].predicate_tests, queries))
    return time, sum(tests) / len(tests), max(tests)


def main() -> None:
    heading(
        "All cells, with sign vectors, interior points and vertices",
        "Points",
        "Cells",
        "Time",
        "µs per cell",
        "Peak MiB",
    )
    for n, dim in [(10, 2), (15, 2), (20, 2), (25, 2), (5, 3), (6, 3), (7, 3), (8, 3)]:
        (count, time), peak = isolated(__name__, "cells", n, dim)
        report(
            f"{n} in {dim}-D",
            f"{count:,}",
            duration(time),
            f"{1e6 * time / count:.0f}",
            f"{peak:.0f}",
        )
    heading(
        "Tests per `locate` in the plane",
        "Points",
        "Lines",
        "Mean",
        "Worst seen",
        "Mean / log₂ n",
        "Build",
        "Peak MiB",
    )
    for n in (5, 10, 20, 40):
        (time, mean, worst), peak = isolated(__name__, "located", n)
        report(
            n,
            n * (n - 1) // 2,
            f"{mean:.1f}",
            worst,
            f"{mean / math.log2(n):.1f}",
            duration(time),
            f"{peak:.0f}",
        )
    heading("The three median methods", "Points", "auto", "lines", "brute")
    for n, dim in [(6, 2), (12, 2), (18, 2), (6, 3), (7, 3)]:
        points = general(n, dim)
        results, times = [], []
        for method in ("auto", "lines", "brute"):
            job = partial(lambda p, m, out: out.append(hdd.median(p, m)), points, method, results)
            times.append(duration(seconds(job, 5 if method == "auto" else 1)))
        assert len(set(results)) == 1
        report(f"{n} in {dim}-D", *times)
