"""The depth of many queries at once."""

from exacthdd.errors import require_integer
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.measures.bounded import Depths, Queries, require_rtol
from exacthdd.measures.hyperplane.batch import bounded_depths
from exacthdd.scheduling import thread_count


def depths(
    points: Points,
    queries: Points = None,
    rtol: float = 1e-9,
    cross_check: int = 0,
    *,
    threads: int | None = None,
    seed: int = 0,
) -> Depths:
    """The depth at many queries, or at the points' own rows, in doubles with proved error bounds.

    The bounds hold for the exact input. `cross_check=k` recomputes k queries, chosen by `seed`, in
    exact arithmetic. The result does not depend on `threads`, which defaults to all cores.

    >>> hdd.depths([(0, 0), (4, 0), (0, 3)], cross_check=3).values.round(9)
    array([2.4, 4. , 3. ])
    """
    P, rtol, threads = prepared(points), require_rtol(rtol), thread_count(threads)
    checks = require_integer("cross_check", cross_check)
    seed = require_integer("seed", seed, None)
    checked = None if queries is None else Queries.of(P, queries)
    return bounded_depths(P, checked, rtol, checks, threads, seed)
