"""Making a witness smaller: fewer points, then smaller integers."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exacthdd.arithmetic.decimals import nearest
from exacthdd.arithmetic.linear import difference
from exacthdd.arithmetic.scalars import Integers, sign
from exacthdd.errors import InputError
from exacthdd.geometry.pointset import Points, prepared, with_rows
from exacthdd.theorems.claim import Witness
from exacthdd.theorems.paper import Conjecture, as_claim

_TRIES = 6000


def shrink(claim: Conjecture, points: Points, *, measure: str = "hdd") -> Witness:
    """A witness with no more points and no larger integers, found greedily. Each step is exact.

    >>> hdd.verify.shrink(lambda P: hdd.median(P).unique, [12, 700, 31, -8])
    Witness((1) (0))
    """
    checked = as_claim(claim, measure)
    best = checked.witness(points)
    if best is None:
        raise InputError(f"these points are no witness for {checked.name}")
    seen: set[tuple[Integers, ...]] = set()
    current, improved = list(prepared(best.points).integers), True
    while improved and len(seen) < _TRIES:
        improved = False
        for rows in _simpler(current):
            if rows and tuple(rows) not in seen and _cost(rows) < _cost(current):
                seen.add(tuple(rows))
                if found := checked.witness(with_rows(best.points, rows)):
                    best, current, improved = found, rows, True
                    break
    return best


def _cost(rows: Sequence[Integers]) -> tuple[int, int, int, int]:
    entries = [x for row in rows for x in row]
    return len(rows), max(map(abs, entries)), sum(map(abs, entries)), sum(x < 0 for x in entries)


def _simpler(rows: list[Integers]) -> Iterator[list[Integers]]:
    """Candidates, the boldest first."""
    dim = len(rows[0])
    for count in (1, 2):
        for i in range(len(rows)):
            yield rows[:i] + rows[i + count :]
    for origin in (
        [(min(c) + max(c)) // 2 for c in zip(*rows)],
        [min(c) for c in zip(*rows)],
        *rows,
    ):
        yield [difference(row, origin) for row in rows]
    size = max(abs(x) for row in rows for x in row)
    targets = sorted(
        {int(1.15**k) for k in range(min(5 * size.bit_length(), 200))} | {size // 2, size - 1}
    )
    for axes in (range(dim), *([j] for j in range(dim))):
        for target in (t for t in targets if 0 < t < size):
            yield [
                tuple(
                    int(nearest(mpq(x * target, size))) if j in axes else x
                    for j, x in enumerate(row)
                )
                for row in rows
            ]
    for j in range(dim):
        yield [(*row[:j], -row[j], *row[j + 1 :]) for row in rows]
    for i, row in enumerate(rows):
        moves = [
            (*row[:j], y, *row[j + 1 :])
            for j, x in enumerate(row)
            for y in (0, x - x // 2, x - x // 8, x - sign(x))
        ]
        # Sliding along a line of the set keeps collinear points collinear.
        for other in rows:
            way = difference(other, row)
            moves += [
                tuple(x + int(nearest(mpq(v, part))) for x, v in zip(row, way))
                for part in (2, 8, -8)
            ]
        for move in moves:
            yield [*rows[:i], move, *rows[i + 1 :]]
