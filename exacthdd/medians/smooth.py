"""Near-medians with a proved excess, for sums of distances to points, lines and other flats.

Let f(x) = Σ wᵢ·‖rᵢ(x)‖, where rᵢ(x) is the vector to x from flat i. Newton's method on
Σ wᵢ·√(‖rᵢ‖² + μ²), with μ shrinking, proposes a point x; nothing in it is trusted. The proof is
exact. For any tᵢ ≥ 0 with tᵢ·‖rᵢ(x)‖ ≤ 1, Cauchy–Schwarz gives for every y

    f(y) ≥ Σ wᵢ·tᵢ·‖rᵢ(x)‖² + g·(y − x),   where g = Σ wᵢ·tᵢ·rᵢ(x).

If y is a minimiser, v = y − x and M sums the projections Πᵢ of some of the flats, then
λ_min(M)·‖v‖ ≤ Σ‖Πᵢ·v‖ ≤ f(x) + f(y) ≤ 2·f(x), and 1/λ_min(M) ≤ trace(M⁻¹). That bounds g·v.
"""

from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import isqrt, mpfr, mpq

from exacthdd.arithmetic.decimals import floor, nearest
from exacthdd.arithmetic.linear import difference, dot, dual_basis, identity, negated
from exacthdd.arithmetic.rationals import Point, homogeneous, mean, point_text
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import DegenerateError, InputError, LimitError
from exacthdd.geometry.flats import Projection, flats
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.geometry.polyhedra import Polyhedron
from exacthdd.measures.sums import flat_sum, require_flat_dim
from exacthdd.medians.certified import median
from exacthdd.progress import tracked


@dataclass(frozen=True, kw_only=True)
class NearMedian:
    """A rational point whose exact `depth` is at most `excess` above the least depth.

    >>> m = hdd.fermat_weber_median([(0, 0), (4, 0), (2, 1)])
    >>> m.point, m.depth, m.excess < 1e-11
    ((mpq(2,1), mpq(1,1)), SqrtSum(2*sqrt(5)), True)
    """

    point: Point
    depth: SqrtSum
    excess: mpq

    def __repr__(self) -> str:
        return f"NearMedian({point_text(self.point)}, excess ≤ {SqrtSum(self.excess):.1e})"


def fermat_weber_median(points: Points, rtol: Any = "1e-12") -> NearMedian:
    """A point whose `fermat_weber_depth` is within a factor 1 + rtol of the least.

    >>> hdd.fermat_weber_median([(0, 0), (2, 0), (2, 2), (0, 2)]).point
    (mpq(1,1), mpq(1,1))
    """
    P = as_point_set(points)
    return flat_median(PointSet(P, P.floats, limits=P.limits), 0, rtol)


def flat_median(points: Points, k: int, rtol: Any = "1e-12") -> NearMedian:
    """A point whose `flat_depth` is within a factor 1 + rtol of the least.

    >>> hdd.flat_median([(0, 0, 0), (4, 0, 0), (0, 3, 0)], 1).depth
    SqrtSum(12/5)
    """
    P = as_point_set(points)
    tolerance = P._number(rtol, "rtol")
    if tolerance <= 0:
        raise InputError("rtol must be positive")
    if require_flat_dim(P, k) == P.dim - 1:
        exact = median(P)
        return NearMedian(point=exact.point, depth=exact.depth, excess=mpq(0))
    weights = flats(P, k)
    if P.affine_dim == k:
        return NearMedian(point=mean(P.points), depth=SqrtSum(0), excess=mpq(0))
    width = max(abs(x) for p in P._integers for x in difference(p, P._integers[0]))
    reach = _inverse_trace(P, k)
    decades = (floor(reach * width * len(weights) / tolerance).bit_length() + 40) // 3
    steps = len(weights) * (decades + decades**3 // 10**4)  # The precision grows with the decades.
    P.limits.require("steps", steps, "this rtol takes about {} steps")
    size = max(abs(x) for point in P._integers for x in point)
    with gmpy2.context(precision=8 * decades + size.bit_length()):
        problem = _Smoothed(weights, mean(P._integers), mpfr(width))
        for _ in tracked(range(decades), decades, "Newton's method"):
            problem.tighten()
            if 2 * problem.gap() < tolerance:
                x = tuple(map(mpq, problem.point))
                value, pull, radius = _minorant(weights, x, mpq(problem.blur), reach, 8 * decades)
                least = (value - radius * sum(map(abs, pull))) / P._scale
                if found := _simple_point(P, weights, x, least, tolerance):
                    return found
    raise LimitError("no point could be proved within rtol of the least depth; pass a larger rtol")


def _inverse_trace(P: PointSet, k: int) -> mpq:
    """trace(M⁻¹) for the k-faces of a (k + 1)-simplex. They share no direction: M is regular."""
    faces = [Projection.through(face) for face in combinations(P._simplex[: k + 2], k + 1)]
    axes = range(P.dim)
    *entries, common = homogeneous(
        sum(mpq(f.matrix[i][j], f.size) for f in faces if f) for i in axes for j in axes
    )
    inverse, size = dual_basis([entries[i * P.dim : (i + 1) * P.dim] for i in axes])
    return mpq(common * sum(inverse[i][i] for i in axes), size)


def _minorant(
    weights: dict[Projection, int], x: Point, blur: mpq, reach: mpq, bits: int
) -> tuple[mpq, Point, mpq]:
    """(v, g, R) such that every minimiser y has ‖y − x‖ ≤ R and f(y) ≥ v + g·(y − x).

    This is the bound of the module's docstring. Each term is rounded down to 2**-bits, and v pays
    for what that does to g.
    """
    value = above = 0
    pull = [0] * len(x)
    for flat, weight in weights.items():
        away = flat.offset(x)
        square = dot(away, away)
        factor = weight * isqrt(floor(4**bits / (square + blur * blur)))
        value += floor(factor * square)
        above += weight * (isqrt(floor(square * 4**bits)) + 1)
        pull = [g + floor(factor * r) for g, r in zip(pull, away)]
    unit = mpq(1, 2**bits)
    radius = 2 * reach * above * unit
    return (value - len(x) * len(weights) * radius) * unit, tuple(g * unit for g in pull), radius


def median_enclosure(P: PointSet, k: int) -> tuple[Point, ...]:
    """The vertices of a polytope that holds every minimiser of `flat_depth`: usually a small one.

    A minimiser is no deeper than the near-median, so each minorant around that point cuts.
    """
    near, weights = flat_median(P, k), flats(P, k)
    if P.affine_dim == k:
        raise DegenerateError(f"the medians fill a {k}-flat, which has no enclosure")
    reach, step = _inverse_trace(P, k), P._extent * P._scale / 2**12
    above = near.depth.enclosure(128)[1] * P._scale
    region = Polyhedron.space(P.dim)
    axes = [*identity(P.dim), *map(negated, identity(P.dim))]
    for first, second in combinations_with_replacement(axes, 2):
        x = tuple(c * P._scale + step * (a + b) for c, a, b in zip(near.point, first, second))
        value, pull, radius = _minorant(
            weights, x, step / 2**40, reach, 128 + floor(step * reach).bit_length()
        )
        cuts = [
            (*negated(pull), above - value + dot(pull, x)),
            *((*negated(a), radius + dot(a, x)) for a in axes),
        ]
        region = region.cut(homogeneous(map(mpq, cut))[:-1] for cut in cuts)
    return tuple(tuple(c / P._scale for c in vertex) for vertex in region.vertices())


def _simple_point(
    P: PointSet, weights: dict[Projection, int], x: Point, least: mpq, tolerance: mpq
) -> NearMedian | None:
    """The nearest data point if it is good enough, or else x to few decimal places."""
    if least <= 0:
        return None
    x = tuple(c / P._scale for c in x)
    allowed = least * tolerance
    step = allowed / (4 * P.dim * sum(weights.values()))  # The depth's slope is at most Σw.
    scale = mpq(10) ** (step.denominator.num_digits() - step.numerator.num_digits() + 2)
    closest = min(P.points, key=lambda p: sum(map(abs, difference(p, x))))
    for point in (closest, tuple(nearest(c * scale) / scale for c in x)):
        depth = flat_sum(P, weights, point)
        excess = depth.enclosure(floor(1 / tolerance).bit_length() + 32)[1] - least
        if excess <= allowed:
            unit = mpq(10) ** (excess.numerator.num_digits() - excess.denominator.num_digits() - 3)
            return NearMedian(
                point=point, depth=depth, excess=min(-floor(-excess / unit) * unit, allowed)
            )
    return None


class _Smoothed:
    """The minimiser of the smoothed sum as the blur μ shrinks, in the current gmpy2 context."""

    def __init__(self, weights: dict[Projection, int], start: Point, blur: mpfr) -> None:
        maps = np.array([[[mpfr(x) / f.size for x in row] for row in f.matrix] for f in weights])
        self._matrices, self._shifts = maps[:, :, :-1], maps[:, :, -1]
        self._weights = np.array([mpfr(w) for w in weights.values()])
        self.point = self._before = np.array([mpfr(x) for x in start])
        self.blur = blur

    def _lengths(self, point: Any) -> tuple[Any, Any]:
        away = self._matrices @ point + self._shifts
        return away, np.frompyfunc(gmpy2.sqrt, 1, 1)((away * away).sum(axis=1) + self.blur**2)

    def gap(self) -> mpfr:
        """About the relative distance between the depth and its lower bound."""
        away, lengths = self._lengths(self.point)
        squares = (away * away).sum(axis=1)
        value = self._weights @ np.frompyfunc(gmpy2.sqrt, 1, 1)(squares)
        return 1 - self._weights @ (squares / lengths) / value

    def tighten(self) -> None:
        """Divide the blur by 10. Beside a flat the minimiser moves in proportion to the blur."""
        self.blur /= 10
        point, self._before = self.point + (self.point - self._before) / 10, self.point
        away, lengths = self._lengths(point)
        for _ in range(100):
            value, factors = self._weights @ lengths, self._weights / lengths
            gradient = factors @ away
            hessian = (
                np.tensordot(factors, self._matrices, 1) - (away.T * (factors / lengths**2)) @ away
            )
            *entries, _ = homogeneous(map(mpq, [*hessian.flat, *gradient]))
            dim = len(point)
            inverse, size = dual_basis([entries[i * dim : (i + 1) * dim] for i in range(dim)])
            step = np.array([mpfr(dot(row, entries[-dim:])) / size for row in inverse])
            promised = gradient @ step
            if promised < self.blur * (self.blur / value) ** 2 / 2**20:
                break
            for _ in range(gmpy2.get_context().precision):
                away, lengths = self._lengths(point - step)
                if self._weights @ lengths <= value - promised / 4:
                    break
                step, promised = step / 2, promised / 2
            point = point - step
        self.point = point
