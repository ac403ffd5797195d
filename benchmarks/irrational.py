"""Points with irrational coordinates."""

import random
import subprocess
import sys
from itertools import combinations

import sympy

import exacthdd as hdd
from benchmarks.harness import ROOT, compare, duration, heading, report, seconds

PATIENCE = 60


def median_in_sympy(n: int) -> object:
    """The definition: the crossing of two lines that has the least depth."""
    corners = [sympy.Point(sympy.cos(a := 2 * sympy.pi * k / n), sympy.sin(a)) for k in range(n)]
    lines = [(p.y - q.y, q.x - p.x, p.x * q.y - p.y * q.x) for p, q in combinations(corners, 2)]
    crossings = {
        (sympy.radsimp((b * f - c * e) / size), sympy.radsimp((c * d - a * f) / size))
        for (a, b, c), (d, e, f) in combinations(lines, 2)
        if (size := sympy.expand(a * e - b * d)) != 0
    }

    def depth(q: tuple[sympy.Expr, sympy.Expr]) -> sympy.Expr:
        return sum(abs(a * q[0] + b * q[1] + c) / sympy.sqrt(a * a + b * b) for a, b, c in lines)

    return min(crossings, key=depth)


def sympy_seconds(n: int) -> float | None:
    code = f"from {__name__} import median_in_sympy; median_in_sympy({n})"
    try:
        command = [sys.executable, "-c", code]
        return seconds(lambda: subprocess.run(command, cwd=ROOT, timeout=PATIENCE, check=True), 1)
    except subprocess.TimeoutExpired:
        return None


def main() -> None:
    heading("Irrational coordinates", "Job", "Time", "Peer", "Peer's time", "Ratio", "Target")
    ours, theirs = seconds(lambda: hdd.median(hdd.regular_polygon(12))), sympy_seconds(12)
    report(
        "Median of the 12-gon",
        duration(ours),
        "The definition in SymPy",
        duration(theirs) if theirs else f"stopped at {PATIENCE} s",
        f"{'over ' * (not theirs)}{(theirs or PATIENCE) / ours:.0f}× faster",
        "≥ 100×",
    )
    rng, root = random.Random(0), hdd.PointSet(["sqrt(2)"])[0][0]
    plain = [[[rng.randint(-50, 50) for _ in "xy"] for _ in range(12)] for _ in range(10)]
    moved = [[[x + rng.randint(-9, 9) * root for x in p] for p in points] for points in plain]
    field, rational = (seconds(lambda s=s: list(map(hdd.median, s))) / 10 for s in (moved, plain))
    compare("Median of 12 points in Q(√2)", field, "12 rational points", rational, "≤ 20×")
    found: list[int] = []
    arrangement = hdd.Arrangement(hdd.regular_polygon(30))
    time = seconds(lambda: found.append(len(arrangement.vertices())), 1)
    report(f"All {found[0]:,} vertices of the 30-gon", duration(time), "", "", "", "≤ 60 s")
    time = seconds(lambda: found.append(len(hdd.median(hdd.regular_polygon(31)).vertices)), 1)
    report(f"Median of the 31-gon, with {found[1]} vertices", duration(time), "", "", "", "≤ 60 s")
