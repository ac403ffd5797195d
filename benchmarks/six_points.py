"""What can be proved of six-point families near the seven points whose median leaves the hull."""

from benchmarks.families import REAL, seven
from benchmarks.harness import heading, report
from exacthdd import verify


def main() -> None:
    heading("Six points", "Points", "Range", "`median-in-hull`", "Share proved")
    fixed = [(1, 0), (2, 0), (0, 13), (0, 14), (0, 16)]
    families = [(seven()[:i] + seven()[i + 1 :], REAL) for i in range(7)]
    families += [([*fixed, moving], REAL) for moving in ((0, "t"), ("t", 0), ("t", 17))]
    stretched = [(1, 0), ("a", 0), *((0, f"t + {k}") for k in (0, 1, 3, 4))]
    families.append((stretched, {"a": (1, 4), "t": (8, 40)}))
    for points, ranges in families:
        proof = verify.prove("median-in-hull", points, ranges, budget=1000)
        where = ", ".join(f"{low} < {name} < {high}" for name, (low, high) in ranges.items())
        shown = " ".join(f"({x}, {y})" for x, y in points)
        report(shown, where, proof.verdict, f"{proof.share:.3f}")
