"""A long seeded run of the compiled float path against exact depths."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from exacthdd.measures.distance import depth_function
from gmpy2 import mpq

import exacthdd as hdd
from benchmarks.harness import heading, report
from exacthdd.floats import evaluation, sources
from tests.hard_data import KINDS, hard_case

SETS, QUERIES = 56, 500


def soaked(kind: str) -> tuple[Counter[str], float]:
    # Small sets keep the exact side affordable, so send even them through the kernels.
    sources.TABLE_SUBSETS = evaluation.TABLE_SUBSETS = 0
    counts: Counter[str] = Counter()
    tightest = 0.0
    for seed, (n, dim) in product(range(SETS), ((9, 2), (6, 3), (6, 4))):
        points, queries = hard_case(kind, seed, n, dim, QUERIES)
        P = hdd.PointSet(points, ("decimal", "binary")[seed % 2])
        if P.affine_dim < dim - 1:
            continue
        result, exact = hdd.depths(P, queries, threads=1), depth_function(P)
        for q, value, error in zip(queries, result.values.tolist(), result.errors.tolist()):
            miss = abs(exact(P._query(q)) - mpq(value))
            counts["violations"] += not miss <= mpq(error) <= mpq(1e-9) * mpq(value)
            if error and not result.exact_queries:
                tightest = max(tightest, float(miss) / error)
        counts.update(values=QUERIES, queries=result.exact_queries, subsets=result.exact_subsets)
    return counts, tightest


def main() -> None:
    heading(
        "Bounds against exact values",
        "Data",
        "Values",
        "Violations",
        "Largest miss / bound",
        "Exact queries",
        "Exact subsets",
    )
    total: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for kind, (counts, tightest) in zip(KINDS, pool.map(soaked, KINDS)):
            total.update(counts)
            report(
                kind,
                f"{counts['values']:,}",
                counts["violations"],
                f"{tightest:.2g}",
                f"{counts['queries']:,}",
                f"{counts['subsets']:,}",
            )
    report(
        "all",
        f"{total['values']:,}",
        total["violations"],
        "",
        f"{total['queries']:,}",
        f"{total['subsets']:,}",
    )
    if total["violations"]:
        raise SystemExit("a bound was violated")
