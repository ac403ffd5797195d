"""Count the packed-double instructions in freshly compiled kernels (x86-64)."""

import os
import re
import tempfile

import exacthdd as hdd
from benchmarks.harness import heading, isolated, report, sample


def counted() -> dict[str, list[int]]:
    with tempfile.TemporaryDirectory() as os.environ[
        "NUMBA_CACHE_DIR"
    ]:  # Cached code has no listing.
        hdd.depths(sample("gaussian", 200, 2))
    from exacthdd.floats import query_kernel, subset_kernel

    kernels = (
        subset_kernel._cofactors,
        subset_kernel._rows,
        subset_kernel._fold,
        query_kernel.sweep,
    )
    listings = {k.__name__: k.inspect_asm(k.signatures[0]) for k in kernels}
    return {
        name: [len(re.findall(rf"pd\s.*{size}mm", text)) for size in "zyx"]
        for name, text in listings.items()
    }


def main() -> None:
    heading("Packed-double instructions", "Kernel", "512-bit", "256-bit", "128-bit")
    for name, counts in isolated(__name__, "counted")[0].items():
        report(f"`{name}`", *counts)
