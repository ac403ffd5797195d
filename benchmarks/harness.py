"""Timing, peak memory, data and reporting for the benchmarks."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).parent.parent
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # New processes start as an installed one does.


def seconds(job: Callable[[], object], repeats: int = 7) -> float:
    """The median time of a job. With more than one repeat, an untimed run warms it up."""
    if repeats > 1:
        job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def duration(time: float) -> str:
    return f"{time:.3g} s" if time >= 1 else f"{1000 * time:.3g} ms"


def report(*cells: object) -> None:
    """One row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    report(*columns)
    report(*["---"] * len(columns))


def compare(job: str, ours: float, peer: str, theirs: float, target: str) -> None:
    """A row with the ratio that the target speaks of: a speed-up for ≥, and a cost for ≤."""
    ratio, way = (
        (ours / theirs, "the time") if target.startswith("≤") else (theirs / ours, "faster")
    )
    report(
        job,
        duration(ours),
        peer,
        duration(theirs),
        f"{ratio:.3g}× {way}" if ratio < 999 else f"{ratio:.0f}× {way}",
        target,
    )


def sample(kind: str, n: int, dim: int, seed: int = 0) -> Any:
    """Seeded points: gaussian, heavy-tailed, clustered, lattice, symmetric, collinear and more.

    Of the collinear ones, 15 in 16 lie on a line, or in more dimensions on a hyperplane. The
    derived ones have a last column that doubles worked out from the others; a total is rounded.
    """
    rng = np.random.default_rng([seed, n, dim])
    if kind == "heavy-tailed":
        return rng.standard_cauchy((n, dim))
    if kind == "clustered":
        return (
            rng.normal(size=(5, dim))[rng.integers(5, size=n)] * 10 + rng.normal(size=(n, dim)) / 10
        )
    if kind == "lattice":
        return rng.integers(math.ceil(n ** (1 / dim)), size=(n, dim)).astype(float)
    if kind in ("symmetric", "collinear"):
        points = rng.integers(-(10**6), 10**6, (n, dim)).astype(float)
        if kind == "symmetric":
            return np.vstack([points[: n // 2], -points[: n // 2], np.zeros((n % 2, dim))])
        flat = points[math.ceil(n / 16) :]
        flat[:, -1] = 2 * flat[:, 0] + 1
        return points
    points = rng.normal(size=(n, dim))
    if kind in ("derived", "total"):
        points[:, -1] = 1.1 * points[:, :-1].sum(axis=1)
        return points.round(2) if kind == "total" else points
    if kind == "outliers":
        points[:3] *= [[1e6], [1e30], [1e99]]
    return points


def isolated(module: str, function: str, *arguments: object) -> tuple[Any, float]:
    """The result of a function in a new process, and that process's peak memory in MiB."""
    code = (
        f"import json; from benchmarks.harness import peak_mib; from {module} import {function};"
        f"print(json.dumps([{function}(*{arguments!r}), peak_mib()]))"
    )
    output = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    result, peak = json.loads(output.stdout)
    return result, peak


def peak_mib() -> float:
    """This process's peak resident memory. Linux's ru_maxrss would include the parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def run_r(package: str, script: str, **tables: Any) -> list[list[float]] | None:
    """The numbers on each line that an R script prints; None if R or the package is absent."""
    probe = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print(f"Skipped: R with {package} is absent (Debian: r-cran-{package}).")
        return None
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"suppressMessages(library({package}))"]
        for name, table in tables.items():
            np.savetxt(Path(folder, name), table, fmt="%.17g")
            lines.append(f'{name} <- as.matrix(read.table("{name}"))')
        lines.append('show <- function(x) cat(sprintf("%.17g", x), "\\n")')
        Path(folder, "run.R").write_text("\n".join([*lines, script]))
        output = subprocess.run(
            ["Rscript", "run.R"], cwd=folder, check=True, stdout=subprocess.PIPE
        )
    return [list(map(float, line.split())) for line in output.stdout.splitlines()]
