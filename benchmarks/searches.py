"""Counterexamples to the hull claim from scratch, by the command and seed by seed."""

import json
import subprocess
import sys
import time

from benchmarks.harness import duration, heading, report


def main() -> None:
    heading(
        "`exacthdd search median-in-hull`, seeds 1 to 10",
        "Search",
        "Found",
        "Median time",
        "Longest",
        "Fewest points",
    )
    for dim, size in ((3, 5), (2, 8)):
        times, witnesses = [], []
        for seed in range(1, 11):
            flags = f"search median-in-hull --dim {dim} --size {size} --seed {seed} --json".split()
            start = time.perf_counter()
            witnesses.append(
                json.loads(subprocess.check_output([sys.executable, "-m", "exacthdd", *flags]))[
                    "points"
                ]
            )
            times.append(time.perf_counter() - start)
        found = list(filter(None, witnesses))
        report(
            f"`--dim {dim} --size {size}`",
            f"{len(found)} of 10",
            duration(sorted(times)[5]),
            duration(max(times)),
            min(map(len, found), default="-"),
        )
