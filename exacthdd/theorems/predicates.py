"""The paper's claims as exact checks on one point set. None means that a hypothesis fails."""

from collections.abc import Callable, Sequence
from itertools import combinations

from gmpy2 import mpq

from exacthdd.arithmetic.linear import canonical, difference, dot, identity, independent, negated
from exacthdd.arithmetic.scalars import Point, homogeneous, mean, point_text, sign
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.fixtures.families import is_symmetric
from exacthdd.geometry.arrangement import Arrangement
from exacthdd.geometry.hyperplanes import signed_sum
from exacthdd.geometry.pointset import PointSet, prepared, with_rows
from exacthdd.geometry.polyhedra import Hull
from exacthdd.measures.flats.median import every_repeat, median_enclosure
from exacthdd.measures.hyperplane.depth import depth
from exacthdd.measures.hyperplane.median import median
from exacthdd.measures.hyperplane.sections import lines_of
from exacthdd.measures.measure import Measure
from exacthdd.theorems.claim import Finding


def univariate(P: PointSet) -> bool | None:
    if P.dim != 1 or P.coincident != "count":
        return None
    ordered = sorted(P.points)
    return set(median(P).vertices) == {ordered[(len(P) - 1) // 2], ordered[len(P) // 2]}


def convex(P: PointSet, measure: Measure) -> Finding | None:
    if (measure.flats or 0) >= P.dim:
        return None
    probes = _probes(P)
    values = [measure.depth(prepared(P), q) for q in probes]
    for (a, first), (b, second) in combinations(zip(probes, values), 2):
        middle = measure.depth(prepared(P), mean([a, b]))
        if middle < min(first, second) if measure.high_is_central else 2 * middle > first + second:
            return Finding(
                False, f"it fails at the midpoint of {point_text(a)} and {point_text(b)}"
            )
    return Finding(True, "")


def median_at_vertex(P: PointSet) -> bool | None:
    if P.affine_dim < P.dim:
        return None
    at = homogeneous(median(P).vertices[0])
    return len(independent(key[:-1] for key in prepared(P).keys if not dot(key, at))) == P.dim


def median_in_hull(P: PointSet, measure: Measure) -> Finding | None:
    if not (medians := _medians(P, measure)):
        return None
    hull = Hull.around(P.points)
    if all(hull.holds(homogeneous(vertex)) for vertex in medians):
        return Finding(True, "")
    if hull.meets(Hull.around(medians)):
        return Finding(True, "") if measure.flats is None else None
    return Finding(False, f"{_described(medians, measure)} is outside the hull")


def symmetric(P: PointSet) -> bool | None:
    return bool(depth(P, mean(P.points)) == median(P).depth) if is_symmetric(P) else None


def vanishing(P: PointSet) -> bool | None:
    """Normals that span make D rise linearly along every ray; the rate is tried on some rays."""
    if P.affine_dim < P.dim:
        return None
    centre, far = mean(P.points), 10**6 * prepared(P).extent
    for ray in [*identity(P.dim), *map(negated, identity(P.dim))]:
        rate = signed_sum(prepared(P).keys, (sign(dot(key, ray)) for key in prepared(P).keys), ray)
        there = depth(P, [x + far * v for x, v in zip(centre, ray)])
        if there < far * rate - depth(P, centre):
            return False
    return len(independent(key[:-1] for key in prepared(P).keys)) == P.dim


def not_robust(P: PointSet) -> Finding | None:
    if P.dim != 2 or len(P) < 4 or (rest := with_rows(P, P.points[:-2])).affine_dim != 1:
        return None
    push = difference(mean(P.points[-2:]), mean(rest.points))
    for factor in (0, 10**3, 10**6):
        moved = [[x + factor * v for x, v in zip(point, push)] for point in P.points[-2:]]
        best = median(with_rows(P, [*rest, *moved]))
        away = max(map(abs, difference(best.point, mean(rest.points))))
        if not best.unique or away < 100 * (1 + factor) * prepared(rest).extent:
            return Finding(False, "")
    where = point_text(median(P).point)
    return Finding(True, f"the last two points hold the median at {where}, and it follows them out")


def not_stable(P: PointSet) -> Finding | None:
    if P.dim < 2:
        return None
    first, size = P.points[0], prepared(P).extent
    query = (first[0] + 5 * size, *first[1:])
    for power in (6, 12, 24):
        step = size / 10**power
        extra = ([x + step * v for x, v in zip(first, axis)] for axis in identity(P.dim)[:2])
        one, other = (depth(with_rows(P, [*P, point]), query) for point in extra)
        if abs(one - other) < size / 1000:
            return Finding(False, "")
    return Finding(
        True,
        f"add a point beside {point_text(first)}, 1e-24 of the extent away along the first or the "
        f"second axis: the two values of D{point_text(query)} differ by {abs(one - other):.4g}",
    )


def not_affine(P: PointSet, measure: Measure) -> Finding | None:
    if P.dim < 2 or P.affine_dim < P.dim:
        return None
    maps: dict[str, Callable[[Point], Point]] = {
        "stretching the last axis by 5": lambda p: (*p[:-1], 5 * p[-1]),
        "adding the first coordinate to the last": lambda p: (*p[:-1], p[-1] + p[0]),
    }
    if not (before := _medians(P, measure)):
        return None
    for name, image in maps.items():
        after, expected = _medians(with_rows(P, map(image, P)), measure), list(map(image, before))
        if set(after) != set(expected) and (
            measure.flats is None or not Hull.around(after).meets(Hull.around(expected))
        ):
            return Finding(
                True,
                f"{name} turns {_described(before, measure)} into {_described(after, measure)}",
            )
    return Finding(False, "")


def similarity(P: PointSet) -> bool:
    def image(p: Point) -> Point:
        turned = (
            ((3 * p[0] + 4 * p[1]) / 5, (4 * p[0] - 3 * p[1]) / 5, *p[2:])
            if P.dim > 1
            else (-p[0],)
        )
        return tuple(mpq(3, 2) * x + mpq(j + 1, 7) for j, x in enumerate(turned))

    Q = with_rows(P, map(image, P))
    before, after = median(P), median(Q)
    moved = image(before.point) == after.point and set(map(image, before.vertices)) == set(
        after.vertices
    )
    return moved and all(depth(Q, image(q)) == mpq(3, 2) * depth(P, q) for q in _probes(P)[-3:])


def four_point_cells(P: PointSet) -> bool | None:
    if P.dim != 2 or len(P) != 4 or len({canonical(key[:-1]) for key in prepared(P).keys}) != 6:
        return None
    return len(Arrangement(P).cells()) == 18


def halving_stop(P: PointSet) -> Finding | None:
    if P.dim != 2 or P.affine_dim < 2:
        return None
    lines, best = lines_of(prepared(P)), median(P)
    # The test passes at a vertex that is the only best point of one line, and of a second line on
    # which it has two neighbours.
    bests: dict[Point, list[bool]] = {}
    for line in lines:
        place, *tied = line.lowest()
        if not tied:
            bests.setdefault(line.vertex(place), []).append(0 < place < len(line.steps) - 1)
    for vertex, has_neighbours in bests.items():
        if len(has_neighbours) > 1 and any(has_neighbours) and depth(P, vertex) > best.depth:
            return Finding(
                False,
                f"the test accepts {point_text(vertex)} with depth {depth(P, vertex):.5g}, but the "
                f"median {point_text(best.point)} has {best.depth:.5g}",
            )
    return Finding(True, "")


def _medians(P: PointSet, measure: Measure) -> tuple[Point, ...]:
    """The vertices of the median set or, where that is not exact, of a proved enclosure of it."""
    if measure.flats is not None:
        plain = every_repeat(prepared(P)) if measure.name == "fermat-weber" else prepared(P)
        return median_enclosure(plain, measure.flats) if measure.flats < P.dim else ()
    best = measure.median(prepared(P))
    return getattr(best, "vertices", ()) or (best.point,)


def _described(medians: Sequence[Point], measure: Measure) -> str:
    if measure.flats is not None:
        return f"the median near {point_text(f'{SqrtSum(x):.4g}' for x in mean(medians))}"
    return f"the median {'set around ' * (len(medians) > 1)}{point_text(mean(medians))}"


def _probes(P: PointSet) -> list[Point]:
    """Up to four data points, the mean, and a point outside."""
    rows = list(dict.fromkeys(P.points))
    outside = tuple(2 * x - y + prepared(P).extent / 3 for x, y in zip(rows[0], rows[-1]))
    return [*rows[:: -(-len(rows) // 4)], mean(P.points), outside]
