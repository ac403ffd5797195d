"""The exact centre-outward order of the rows."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from exacthdd.geometry.pointset import Points, prepared
from exacthdd.measures.hyperplane.batch import at_own_rows, source_for
from exacthdd.measures.hyperplane.depth import depth_function
from exacthdd.progress import tracked
from exacthdd.scheduling import thread_count


@dataclass(frozen=True)
class Ranking:
    """Rows, counted from 0, in `groups` of exactly equal depth, the most central group first.

    `exact_rows` counts the distinct points whose place floats could not prove.

    >>> r = hdd.ranking([0, 1, 3, 4])
    >>> r.groups, r.order, r.ranks
    (((1, 2), (0, 3)), (1, 2, 0, 3), (3, 1, 1, 3))
    """

    groups: tuple[tuple[int, ...], ...]
    exact_rows: int = field(default=0, compare=False, kw_only=True)

    @property
    def order(self) -> tuple[int, ...]:
        """The rows from the centre outward."""
        return tuple(row for group in self.groups for row in group)

    @property
    def ranks(self) -> tuple[int, ...]:
        """For each row, 1 + the number of rows that are strictly more central."""
        ranks: dict[int, int] = {}
        for group in self.groups:
            ranks |= dict.fromkeys(group, len(ranks) + 1)
        return tuple(ranks[row] for row in range(len(ranks)))

    def __repr__(self) -> str:
        order = self.order
        shown = ", ".join(map(str, order[:8])) + ", ..." * (len(order) > 8)
        return f"Ranking({len(order)} rows in {len(self.groups)} groups, order=({shown}))"


def ranking(points: Points, *, threads: int | None = None) -> Ranking:
    """The rows by increasing depth, with true ties. Exact arithmetic settles what floats cannot.

    >>> hdd.ranking([(0, 0), (4, 0), (2, 5), (2, 1)]).groups
    ((3,), (0, 1), (2,))
    """
    P = prepared(points)
    values, errors = at_own_rows(source_for(P, 1e-12), 1e-12, thread_count(threads))
    lows, highs = np.nextafter(values - errors, -np.inf), np.nextafter(values + errors, np.inf)
    copies = defaultdict(list)
    for row, point in enumerate(P.scaled):
        copies[point].append(row)
    # A cluster ends where every interval so far lies below every later one.
    clusters: list[list[list[int]]] = []
    reach = -np.inf
    for rows in sorted(copies.values(), key=lambda rows: lows[rows[0]]):
        if not clusters or lows[rows[0]] > reach:
            clusters.append([])
        clusters[-1].append(rows)
        reach = max(reach, highs[rows[0]])
    doubtful = sum(len(cluster) for cluster in clusters if len(cluster) > 1)
    if not doubtful:
        return Ranking(tuple(tuple(cluster[0]) for cluster in clusters))
    exact_depth = depth_function(P)
    groups = []
    for cluster in tracked(clusters, len(clusters), "exact ties"):
        if len(cluster) == 1:
            groups.append(tuple(cluster[0]))
            continue
        ordered = sorted(
            ((exact_depth(P.points[rows[0]]), rows) for rows in cluster), key=lambda x: x[0]
        )
        for _, tied in groupby(ordered, key=lambda x: x[0]):
            groups.append(tuple(sorted(row for _, rows in tied for row in rows)))
    return Ranking(tuple(groups), exact_rows=doubtful)
