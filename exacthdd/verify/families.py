"""Families of small point sets, each with a defining property that is checked exactly.

Every coordinate is exactly a double, so a float program sees the same points.
"""

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from exacthdd.arithmetic.linear import difference, dot, independent, negated
from exacthdd.arithmetic.rationals import to_double
from exacthdd.errors import InputError, require_choice, require_integer, require_iterable
from exacthdd.geometry.pointset import PointSet
from exacthdd.measures.distance import depth
from exacthdd.medians.certified import median
from exacthdd.medians.registry import MEASURES
from exacthdd.verify.checks import is_symmetric, median_in_hull

Rows = list[Sequence[Any]]
MAX_DIM = 8
HULL_WITNESSES: tuple[Rows, Rows] = (
    [(1, 0), (2, 0), (0, 13), (0, 14), (0, 16), (0, 17), (0, 18)],
    [(1, 0, 1), (0, 0, 3), (1, 1, 0), (2, 0, 0), (0, 3, 0)],
)


@dataclass(frozen=True)
class Family:
    """Point sets that span their space and have one defining property.

    >>> import random
    >>> family = hdd.verify.FAMILIES["non-unique"]
    >>> P = family.draw(random.Random(1), 2)
    >>> family.holds(P), hdd.median(P).unique
    (True, False)
    """

    name: str
    description: str
    _propose: Callable[[random.Random, int, int], Rows]
    _property: Callable[[PointSet], bool]
    min_dim: int = 1

    def holds(self, points: PointSet) -> bool:
        """Whether the points belong to the family."""
        doubles = (
            math.isfinite(near := to_double(x)) and mpq(near) == x for p in points for x in p
        )
        return (
            self.min_dim <= points.affine_dim == points.dim
            and all(doubles)
            and self._property(points)
        )

    def draw(self, rng: random.Random, dim: int) -> PointSet:
        """A random member, of a few more points than the dimension."""
        families_for(dim, [self.name])
        while True:
            if self.holds(
                P := PointSet(
                    self._propose(rng, dim + rng.randint(2, 5 if dim < 3 else 3), dim), "binary"
                )
            ):
                return P

    def __repr__(self) -> str:
        return f"Family({self.name}: {self.description})"


def _scattered(rng: random.Random, size: int, dim: int, reach: int = 40) -> Rows:
    return [[rng.randint(-reach, reach) for _ in range(dim)] for _ in range(size)]


def _with_flat(count: Callable[[int], int], span: Callable[[int], int]) -> Callable[..., Rows]:
    """Scattered points, of which count(d) lie in a flat of dimension span(d)."""

    def propose(rng: random.Random, size: int, dim: int) -> Rows:
        base, *edges = _scattered(rng, span(dim) + 1, dim, 9)
        steps = _scattered(rng, count(dim), span(dim), 4)
        flat = [
            [x + sum(s * e[j] for s, e in zip(step, edges)) for j, x in enumerate(base)]
            for step in steps
        ]
        return [*_scattered(rng, max(size - len(flat), dim - span(dim)), dim), *flat]

    return propose


def _has_flat(P: PointSet, count: int, span: int) -> bool:
    """Whether some `count` distinct points span a flat of dimension `span`."""
    return any(
        len(independent(difference(p, s[0]) for p in s)) == span
        for s in combinations(P._counts, count)
    )


def _general(P: PointSet) -> bool:
    return all(
        len(independent(difference(p, s[0]) for p in s)) == P.dim
        for s in combinations(P._integers, P.dim + 1)
    )


def _repeated(rng: random.Random, size: int, dim: int) -> Rows:
    rows = _scattered(rng, size - 1, dim, 9)
    return [*rows, *(rng.choice(rows) for _ in range(rng.randint(1, 3)))]


def _lattice(rng: random.Random, size: int, dim: int) -> Rows:
    return [
        [rng.randrange(4 if dim < 3 else 3) for _ in range(dim)] for _ in range(size + (dim < 4))
    ]


def _symmetric(rng: random.Random, size: int, dim: int) -> Rows:
    centre, *half = _scattered(rng, max(dim, size // 2) + 1, dim, 12)
    offsets = [*half, *map(negated, half), *[[0] * dim] * (size % 2)]
    return [[c + x for c, x in zip(centre, offset)] for offset in offsets]


def _mirrored(rng: random.Random, size: int, dim: int) -> Rows:
    """A simplex that is thin across its mirror: the depth is level between its mirrored corners."""
    width = rng.randint(1, 4)
    ends = [[side * width, *[0] * (dim - 1)] for side in (-1, 1)]
    return [*ends, *([0, *row] for row in _scattered(rng, dim - 1, dim - 1))]


def _non_unique(rng: random.Random, size: int, dim: int) -> Rows:
    return (
        _scattered(rng, size + size % 2, 1)
        if dim == 1
        else _disguised(rng, _mirrored(rng, size, dim))
    )


def _disguised(rng: random.Random, rows: Rows) -> Rows:
    """The image under an integer similarity, in a new order."""
    dim = len(rows[0])
    mirror, shift = _scattered(rng, 1, dim, 2)[0], _scattered(rng, 1, dim, 9)[0]
    size = dot(mirror, mirror) or 1
    images = [
        [size * x - 2 * dot(row, mirror) * m + s for x, m, s in zip(row, mirror, shift)]
        for row in rows
    ]
    return [images[i] for i in rng.sample(range(len(rows)), len(rows))]


def _outside_hull(rng: random.Random, size: int, dim: int) -> Rows:
    """A witness, shaken. A far apex over it makes a witness of the next dimension."""
    rows = HULL_WITNESSES[dim > 2]
    scale, shake = rng.choice([(1, 0), (4096, 1)])
    rows = [[scale * x + rng.randint(-shake, shake) for x in row] for row in rows]
    for low in range(len(rows[0]), dim):
        rows = [*([*row, 0] for row in rows), [*[0] * low, scale * rng.randint(200, 400)]]
    return _disguised(rng, rows)


def _has_median_outside(P: PointSet) -> bool:
    finding = median_in_hull(P, MEASURES["hdd"])
    return finding is not None and not finding.holds


def _near_tie(rng: random.Random, size: int, dim: int) -> Rows:
    rows, nudge = (
        _mirrored(rng, size, dim),
        mpq(rng.choice([-3, -1, 1, 3]), 2 ** rng.randint(70, 120)),
    )
    return [rows[0], [0], [abs(nudge)]] if dim == 1 else [*rows[:-1], [nudge, *rows[-1][1:]]]


def _has_near_tie(P: PointSet) -> bool:
    best = median(P)
    return best.unique and any(0 < 2**60 * (depth(P, q) - best.depth) < best.depth for q in P)


def _nudged(rows: Sequence[Sequence[Any]], way: int) -> Rows:
    *last, moved = rows[-1]
    return [*rows[:-1], [*last, mpq(math.nextafter(to_double(mpq(moved)), way * math.inf))]]


def _one_ulp(rng: random.Random, size: int, dim: int) -> Rows:
    rows = _scattered(rng, size - 1, dim)
    last = [2 * a - b for a, b in zip(rows[0], rows[dim > 1])]
    return _nudged([*rows, last], rng.choice([-1, 1])) if last[-1] else rows


def _is_one_ulp_off(P: PointSet) -> bool:
    return _general(P) and any(not _general(PointSet(_nudged(P.points, way))) for way in (-1, 1))


def _mapped(image: Callable[[random.Random], tuple[Any, Any]]) -> Callable[..., Rows]:
    def propose(rng: random.Random, size: int, dim: int) -> Rows:
        scale, shift = image(rng)
        return [[x * scale + shift for x in row] for row in _scattered(rng, size, dim)]

    return propose


def _sizes(P: PointSet) -> list[mpq]:
    return [abs(x) for point in P for x in point]


_ALL = (
    Family("general", "no d + 1 points lie in a hyperplane", _scattered, _general),
    Family(
        "collinear",
        "three distinct points lie on a line",
        _with_flat(lambda d: 3, lambda d: 1),
        lambda P: _has_flat(P, 3, 1),
        2,
    ),
    Family(
        "coplanar",
        "four distinct points span a plane",
        _with_flat(lambda d: 4, lambda d: 2),
        lambda P: _has_flat(P, 4, 2),
        3,
    ),
    Family(
        "coincident",
        "several subsets give one hyperplane",
        _with_flat(lambda d: d + 2, lambda d: d - 1),
        lambda P: any(len(h.subsets) > 1 for h in P.hyperplanes),
    ),
    Family("repeated", "a point occurs more than once", _repeated, lambda P: len(set(P)) < len(P)),
    Family(
        "lattice",
        "all coordinates are 0, 1, 2 or 3",
        _lattice,
        lambda P: all(x in range(4) for p in P for x in p),
    ),
    Family("symmetric", "the points are centrally symmetric", _symmetric, is_symmetric),
    Family(
        "non-unique", "there is more than one median", _non_unique, lambda P: not median(P).unique
    ),
    Family(
        "outside-hull",
        "every median is outside the hull",
        _outside_hull,
        _has_median_outside,
        2,
    ),
    Family(
        "near-tie",
        "a data point's depth exceeds the one median's by under 2**-60 of it",
        _near_tie,
        _has_near_tie,
    ),
    Family(
        "one-ulp",
        "in general position, but not if the last coordinate moves by one ulp",
        _one_ulp,
        _is_one_ulp_off,
    ),
    Family(
        "tiny",
        "all coordinates are below 2**-500",
        _mapped(lambda rng: (mpq(1, 2 ** rng.randint(520, 700)), 0)),
        lambda P: max(_sizes(P)) < mpq(1, 2**500),
    ),
    Family(
        "huge",
        "all non-zero coordinates are above 2**500",
        _mapped(lambda rng: (2 ** rng.randint(520, 700), 0)),
        lambda P: min(filter(None, _sizes(P))) > 2**500,
    ),
    Family(
        "offset",
        "all coordinates are within 100 of 10**15",
        _mapped(lambda rng: (1, 10**15)),
        lambda P: all(abs(x - 10**15) <= 100 for p in P for x in p),
    ),
)
FAMILIES: Mapping[str, Family] = MappingProxyType({family.name: family for family in _ALL})


def families_for(dim: int, names: Iterable[str] | None = None) -> list[Family]:
    """The named families, or all that exist in this dimension."""
    if require_integer("dim", dim, 1) > MAX_DIM:
        raise InputError(
            f"the built-in families go up to {MAX_DIM} dimensions; give your own points"
        )
    if names is None:
        return [family for family in _ALL if family.min_dim <= dim]
    chosen = []
    for name in [names] if isinstance(names, str) else require_iterable("families", names):
        require_choice("a family", name, FAMILIES)
        if dim < FAMILIES[name].min_dim:
            raise InputError(
                f"the family {name} needs at least {FAMILIES[name].min_dim} dimensions"
            )
        chosen.append(FAMILIES[name])
    if not chosen:
        raise InputError("no family is chosen")
    return chosen
