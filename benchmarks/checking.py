"""The certificate checker, against the same sums in plain Python floats."""

import json
import math
import tempfile
import time
from itertools import combinations
from pathlib import Path

import numpy as np

import exacthdd as hdd
from benchmarks.harness import ROOT, compare, duration, heading, isolated, report, sample, seconds
from exacthdd import checker
from exacthdd.workers import executor_for


def float_loop(points: list[list[float]], qx: float, qy: float) -> tuple[float, float, float]:
    """The depth and its gradient at one place. It proves nothing."""
    depth = gx = gy = 0.0
    for (x, y), (u, v) in combinations(points, 2):
        a, b = v - y, x - u
        length = math.hypot(a, b)
        distance = (a * (qx - x) + b * (qy - y)) / length
        side = 1 if distance > 0 else -1
        gx += side * a / length
        gy += side * b / length
        depth += abs(distance)
    return depth, gx, gy


def check_file(path: str) -> float:
    start = time.perf_counter()
    checker.prove(checker.parse(Path(path).read_text()))
    return time.perf_counter() - start


def against_floats(n: int) -> None:
    points = sample("gaussian", n, 2)
    best = hdd.median(points)
    rows, at = points.tolist(), list(map(float, best.point))
    assert math.isclose(float_loop(rows, *at)[0], float(best.depth))
    theirs = seconds(lambda: float_loop(rows, *at), 5)
    for digits in (40, 10):
        certificate = best.certify(digits)
        ours = seconds(lambda c=certificate: hdd.check_certificate(points, c), 3)
        job = f"Checking {n:,} points in the plane, depth to {digits} digits"
        compare(job, ours, "A Python float loop over the pairs", theirs, "≤ 6×")


def in_a_new_process(n: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        path.write_text(json.dumps(hdd.median(sample("gaussian", n, 2)).certify(40)))
        taken, peak = isolated(__name__, "check_file", str(path))
    report(f"{n:,} points in the plane", 1, duration(taken), f"{peak:.0f} MiB")


def iris(dim: int, jobs: int) -> None:
    points = np.loadtxt(ROOT / "examples/iris.csv", delimiter=",", skiprows=1, usecols=range(dim))
    certificate = hdd.median(points).certificate
    with executor_for(jobs, None) as executor:
        taken = seconds(lambda: hdd.check_certificate(points, certificate, executor=executor), 1)
    report(f"Iris in {dim}-D", jobs, duration(taken), "")


def main() -> None:
    heading("The checker", "Job", "Time", "Peer", "Peer's time", "Ratio", "Target")
    against_floats(1000)
    heading("The checker's memory and processes", "Certificate", "Jobs", "Time", "Peak memory")
    for n in (250, 1500):
        in_a_new_process(n)
    iris(3, 1)
    iris(4, 2)
