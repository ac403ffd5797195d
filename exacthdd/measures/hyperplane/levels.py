"""Exact level sets of the depth in the plane."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cmp_to_key

from exacthdd.arithmetic.quotient import Quotient
from exacthdd.arithmetic.scalars import Point, distinct, sign
from exacthdd.arithmetic.sqrtsum import SqrtSum, sqrt
from exacthdd.geometry.hyperplanes import squared_norm
from exacthdd.geometry.pointset import Points, PointSet, as_point_set, prepared
from exacthdd.measures.hyperplane.depth import depth
from exacthdd.measures.hyperplane.median import medians
from exacthdd.measures.hyperplane.sections import Section, lines_of
from exacthdd.progress import tracked

Corner = tuple[Quotient, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelSet:
    """The convex set {q : D(q) ≤ level}: the hull of `corners` plus the span of `directions`.

    The corners run counter-clockwise. There are none if the set is empty. For collinear data the
    set is a strip, with one corner on each of its edges.

    >>> L = hdd.level_set([(0, 0), (4, 0), (0, 3)], 3)
    >>> L, (1, 1) in L, L.corners[0]
    (LevelSet(D ≤ 3, 4 corners), True, (Quotient(3/2), Quotient(0)))
    """

    level: SqrtSum
    corners: tuple[Corner, ...]
    directions: tuple[Point, ...] = ()
    _points: PointSet = field(repr=False)

    @property
    def empty(self) -> bool:
        """Whether the level is below the median's depth."""
        return not self.corners

    @property
    def bounded(self) -> bool:
        """Whether the set is a polygon, a segment, a point or empty."""
        return not self.directions

    def __contains__(self, query: object) -> bool:
        return depth(self._points, query) <= self.level

    def __repr__(self) -> str:
        shape = (
            "empty" if self.empty else f"{len(self.corners)} corners" if self.bounded else "a strip"
        )
        return f"LevelSet(D ≤ {self.level}, {shape})"


def level_set(points: Points, level: object) -> LevelSet:
    """All points of the plane whose depth is at most a rational or a `SqrtSum`.

    >>> P = [(0, 0), (2, 0), (1, 3)]
    >>> hdd.level_set(P, hdd.median(P).depth), hdd.level_set(P, 1)
    (LevelSet(D ≤ 3*sqrt(10)/5, 2 corners), LevelSet(D ≤ 1, empty))
    """
    given = as_point_set(points)
    P = prepared(given)
    P.require_plane("level_set")
    level = level if isinstance(level, SqrtSum) else SqrtSum(P.number(level, "the level"))
    lines, best = lines_of(P), medians(P)
    if level < best.depth:
        return LevelSet(level=level, corners=(), _points=given)
    if level == best.depth:
        corners = [_whole(v) for v in best.vertices or [best.point]]
    elif not best.bounded:
        [(key, weight)] = P.keys.items()
        reach = level / (weight * sqrt(squared_norm(key)))
        corners = [
            _whole([x + side * reach * a for x, a in zip(best.point, key)]) for side in (1, -1)
        ]
    else:
        ends = [end for line in tracked(lines, len(lines), "lines") for end in _ends(line, level)]
        # Only at a vertex can two lines give the same corner.
        corners = list(map(_whole, distinct(vertex for vertex, _ in ends if vertex)))
        corners += [corner for _, corner in ends if corner]
    if level > best.depth or len(corners) > 2:
        corners = _around(best.point, corners)
    return LevelSet(level=level, corners=tuple(corners), directions=best.directions, _points=given)


def _whole(point: Iterable[object]) -> Corner:
    return tuple(Quotient(SqrtSum(x), SqrtSum(1)) for x in point)


def _ends(line: Section, level: SqrtSum) -> Iterator[tuple[Point, Corner]]:
    """The ends of the level set on a line: either a vertex, or else quotients."""
    lowest = line.lowest()
    if line.depth(line.steps[lowest[0]]) > level:
        return
    for way, steps in ((-1, line.steps[lowest[0] :: -1]), (1, line.steps[lowest[-1] :])):
        place = bisect_left(steps, True, key=lambda step: line.depth(step) >= level)
        outer = steps[place] if place < len(steps) else steps[-1] + way  # Linear from there on.
        if place < len(steps) and line.depth(outer) == level:
            yield line.at(outer), ()
            continue
        inner = steps[place - 1]
        rise, missing = line.depth(outer) - line.depth(inner), level - line.depth(inner)
        yield (
            (),
            tuple(
                Quotient(a * rise + (b - a) * missing, rise)
                for a, b in zip(line.at(inner), line.at(outer))
            ),
        )


def _around(centre: Point, corners: list[Corner]) -> list[Corner]:
    """Corners in distinct directions from an interior point, by angle from the x-axis."""

    class Ray:
        def __init__(self, corner: Corner) -> None:
            self.corner = corner
            # Both coordinates share one denominator, so a positive multiple has SqrtSum entries.
            self.away = [
                (x.numerator - c * x.denominator) * x.denominator.sign()
                for x, c in zip(corner, centre)
            ]
            self.lower = (self.away[1].sign() or self.away[0].sign()) < 0
            self.bounds = cache(lambda bits: [x.enclosure(bits) for x in self.away])

    def turn(first: Ray, second: Ray) -> int:
        if first.lower != second.lower:
            return 1 if first.lower else -1
        bits = 64
        while True:  # Distinct directions in one half-plane have a non-zero cross product.
            (x, y), (u, v) = first.bounds(bits), second.bounds(bits)
            signs = {sign(b * c - a * d) for a in x for b in y for c in u for d in v}
            if signs in ({1}, {-1}):
                return signs.pop()
            bits *= 2

    return [ray.corner for ray in sorted(map(Ray, corners), key=cmp_to_key(turn))]
