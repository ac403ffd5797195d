"""A sweep of `exacthdd median` over sizes, dimensions and kinds of data, in search of cliffs."""

import io
import math
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import numpy as np

from benchmarks.harness import duration, heading, isolated, report, sample

KINDS = ("gaussian", "lattice", "symmetric", "collinear", "outliers", "derived")
SIZES = {2: (200, 800, 2700), 3: (50, 130), 4: (20, 40), 9: (13,)}
SWITCHES = ((128, 129), (362, 363), (512, 513), (2449, 2450), (2896, 2897))
"""Planar sizes on both sides of each change of method."""
JUMP = 3


def run_command(path: str) -> None:
    from exacthdd.cli import app

    sys.argv = ["exacthdd", "median", path]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), suppress(SystemExit):
        app()


def cost(kind: str, n: int, dim: int) -> tuple[float, float]:
    """Seconds and peak MiB of the command, in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "points.txt"), sample(kind, n, dim), fmt="%.17g")
        start = time.perf_counter()
        peak = isolated(__name__, "run_command", str(path))[1]
        return time.perf_counter() - start, peak


def main() -> None:
    heading("The command over sizes and kinds of data", "Points", "Subsets", *KINDS)
    costs, steps = {}, []
    for dim, sizes in SIZES.items():
        for before, n in zip((None, *sizes), sizes):
            kinds = [kind for kind in KINDS if kind != "symmetric" or n > 2 * dim]  # Or it is flat
            found = {kind: cost(kind, n, dim) for kind in kinds}
            costs |= {(kind, n, dim): pair for kind, pair in found.items()}
            texts = {kind: f"{duration(t)}, {m:.0f} MiB" for kind, (t, m) in found.items()}
            cells = (texts.get(kind, "") for kind in KINDS)
            report(f"{n:,} in {dim}-D", f"{math.comb(n, dim):,}", *cells)
            steps += [((kind, before, dim), (kind, n, dim)) for kind in kinds if before]
            steps += [((KINDS[0], n, dim), (kind, n, dim)) for kind in kinds[1:]]
    for pair in SWITCHES:
        steps.append(tuple((KINDS[0], n, 2) for n in pair))
        costs |= {case: cost(*case) for case in steps[-1]}
    jumps = []
    for old, new in steps:
        work = math.comb(*new[1:]) / math.comb(*old[1:])
        for what, a, b in zip(("time", "memory"), costs[old], costs[new]):
            names = " to ".join(f"{n:,} {kind} in {dim}-D" for kind, n, dim in (old, new))
            jumps.append((b / a / work, f"{what} from {names}"))
    cliffs = [jump for jump in jumps if jump[0] > JUMP]
    print(f"\n{len(cliffs)} of {len(jumps)} steps grow by over {JUMP}× more than the work.")
    for ratio, name in sorted(cliffs, reverse=True) or [max(jumps)]:
        print(f"- {'Cliff' if cliffs else 'Steepest'}: {name}, {ratio:.1f}×")
