"""Exact point sets and their policies."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, combinations
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar

from gmpy2 import lcm, mpq, mpz

from exacthdd.arithmetic.linear import canonical, difference, independent
from exacthdd.arithmetic.rationals import FloatPolicy, Point, Vector, homogeneous, require_digits
from exacthdd.errors import DegenerateError, InputError, require_choice, require_iterable
from exacthdd.geometry.hyperplanes import Hyperplane, Weights, spanned, tally
from exacthdd.geometry.rows import column_names, exact_point, exact_table
from exacthdd.limits import DEFAULT_LIMITS, Limits, require_limits

T = TypeVar("T")
Points: TypeAlias = Any
"""A `PointSet`, or anything that makes one: rows, an array or a DataFrame."""


class PointSet:
    """An immutable list of exact points, with the policies that fix the meaning of its depth.

    `floats="decimal"` reads a float as the shortest decimal that prints it, and `"binary"` as its
    exact binary value. **From three dimensions on, the choice can change the depth by a whole
    term**, since points that are collinear in decimal rarely are in binary.
    `coincident="count"` counts a hyperplane once per subset, and `"distinct"` once in all.
    `degenerate="skip"` passes over affinely dependent subsets, and `"raise"` refuses them.

    >>> P = hdd.PointSet([(0.1, "1/3"), (2, 0), (2, 0)])
    >>> P, P.points[0], P.degenerate_subsets
    (PointSet(3 points in 2-D), (mpq(1,10), mpq(1,3)), 1)
    """

    points: tuple[Point, ...]
    dim: int
    columns: tuple[str, ...] | None
    floats: FloatPolicy
    coincident: Literal["count", "distinct"]
    degenerate: Literal["skip", "raise"]
    limits: Limits

    def __init__(
        self,
        rows: Any,
        floats: FloatPolicy = "decimal",
        coincident: Literal["count", "distinct"] = "count",
        degenerate: Literal["skip", "raise"] = "skip",
        *,
        columns: Iterable[str] | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        require_choice("floats", floats, ("decimal", "binary"))
        require_choice("coincident", coincident, ("count", "distinct"))
        require_choice("degenerate", degenerate, ("skip", "raise"))
        require_limits(limits)
        if isinstance(rows, PointSet):
            names, rows = rows.columns, rows.points
        else:
            names = column_names(rows)
        points = exact_table(rows, floats, limits)
        if not points:
            raise InputError("there are no points")
        names = names if columns is None else tuple(map(str, require_iterable("columns", columns)))
        if names is not None and len(names) != len(points[0]):
            raise InputError(f"{len(names)} column names for {len(points[0])} coordinates")
        vars(self).update(
            points=points,
            dim=len(points[0]),
            columns=names,
            floats=floats,
            coincident=coincident,
            degenerate=degenerate,
            limits=limits,
        )

    @cached_property
    def affine_dim(self) -> int:
        """The dimension of the smallest flat that holds the points."""
        return len(self._simplex) - 1

    @cached_property
    def hyperplanes(self) -> tuple[Hyperplane, ...]:
        """The distinct hyperplanes, in the order of their first subsets."""
        self._require_hyperplanes()
        self._require_exact(math.comb(len(self), self.dim))
        subsets = defaultdict(list)
        for subset in combinations(range(len(self)), self.dim):
            if found := spanned([self._integers[i] for i in subset]):
                subsets[found[0]].append(subset)
            elif self.degenerate == "raise":
                self._refuse(subset)
        planes = []
        for key, rows in subsets.items():
            *normal, offset = map(mpz, self._unscaled(key))
            count = len(rows) if self.coincident == "count" else 1
            planes.append(Hyperplane(tuple(normal), offset, count, tuple(rows)))
        return tuple(planes)

    @cached_property
    def degenerate_subsets(self) -> int:
        """How many d-subsets are affinely dependent, and so define no hyperplane."""
        self._require_exact(self._subset_count)
        regular = tally(list(self._counts), list(self._counts.values()), "count")
        return math.comb(len(self), self.dim) - sum(regular.values())

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __getitem__(self, row: int) -> Point:
        return self.points[row]

    def __eq__(self, other: object) -> bool:
        return self._meaning == other._meaning if isinstance(other, PointSet) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._meaning)

    def __repr__(self) -> str:
        defaults = {
            "floats": "decimal",
            "coincident": "count",
            "degenerate": "skip",
            "columns": None,
        }
        extras = "".join(
            f", {name}={getattr(self, name)!r}"
            for name, default in defaults.items()
            if getattr(self, name) != default
        )
        return f"PointSet({len(self)} point{'s' * (len(self) != 1)} in {self.dim}-D{extras})"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a PointSet is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a PointSet is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in PointSet.__annotations__}

    # The rest serves the other layers of the package and is not public.

    @property
    def _meaning(self) -> tuple[object, ...]:
        return self.points, self.floats, self.coincident, self.degenerate

    def _with(self, rows: Any) -> "PointSet":
        """Other points under the same policies and limits."""
        return PointSet(rows, self.floats, self.coincident, self.degenerate, limits=self.limits)

    def _query(self, point: Any, what: str = "the query") -> Point:
        return exact_point(point, self.dim, self.floats, self.limits, what)

    def _number(self, value: Any, what: str) -> mpq:
        return exact_point([value], 1, self.floats, self.limits, what)[0]

    def _require_plane(self, what: str) -> None:
        if self.dim != 2:
            raise InputError(f"{what} needs points in the plane; these have {self.dim} coordinates")

    @cached_property
    def _extent(self) -> mpq:
        """The longest side of the bounding box, or 1 for a single point."""
        return max(max(column) - min(column) for column in zip(*self.points)) or mpq(1)

    @cached_property
    def _scale(self) -> int:
        """The common denominator."""
        common = mpz(1)
        for denominator in {x.denominator for point in self.points for x in point}:
            common = lcm(common, denominator)
            require_digits(common.bit_length(), self.limits, "the common denominator")
        return int(common)

    @cached_property
    def _integers(self) -> tuple[Vector, ...]:
        """The points times `_scale`."""
        values = map(int, map(mpq(self._scale).__mul__, chain.from_iterable(self.points)))
        return tuple(zip(*[values] * self.dim))

    @cached_property
    def _counts(self) -> dict[Vector, int]:
        """How often each integer point occurs."""
        return Counter(self._integers)

    @property
    def _subset_count(self) -> int:
        """The number of d-subsets of distinct points, which is what the work follows."""
        return math.comb(len(self._counts), self.dim)

    @cached_property
    def _simplex(self) -> list[Vector]:
        """Affinely independent integer points that span the same flat as all of them."""
        points = self._integers
        return [
            points[0],
            *(points[i] for i in independent(difference(p, points[0]) for p in points)),
        ]

    def _scaled(self, point: Point) -> Vector:
        """A point in homogeneous coordinates on the scale of `_integers`."""
        return homogeneous(x * self._scale for x in point)

    def _unscaled(self, key: Vector) -> Vector:
        """The key in the user's coordinates of a hyperplane through `_integers`."""
        return canonical([*(x * self._scale for x in key[:-1]), key[-1]])

    @cached_property
    def _weights(self) -> Weights:
        """The hyperplanes through `_integers`, weighted as the policies say."""
        self._require_hyperplanes()
        self._require_exact(self._subset_count)
        self._require_independent()
        return tally(list(self._counts), list(self._counts.values()), self.coincident)

    @cached_property
    def _keys(self) -> Weights:
        """`_weights` in the user's coordinates."""
        return {self._unscaled(key): weight for key, weight in self._weights.items()}

    def _kept(self, name: str, compute: Callable[[], T]) -> T:
        """A result of another layer, computed once for this point set."""
        if name not in vars(self):
            vars(self)[name] = compute()
        result: T = vars(self)[name]
        return result

    def _require_exact(self, subsets: int) -> None:
        self.limits.require("exact_subsets", subsets, "exact arithmetic would hold {} subsets")

    def _require_streamed(self) -> None:
        self.limits.require("subsets", self._subset_count, "the points have {} subsets")

    def _require_few(self, limit: str, cost: Callable[[int], int], what: str) -> None:
        """Refuse work that grows with the distinct hyperplanes, without listing them all."""
        self._require_hyperplanes()
        if cost(self._subset_count) <= getattr(self.limits, limit):
            return
        self._require_exact(self._subset_count)
        seen = set()
        for found in filter(None, map(spanned, combinations(self._counts, self.dim))):
            seen.add(found[0])
            if cost(len(seen)) > getattr(self.limits, limit):
                self.limits.require(limit, cost(self._subset_count), what)

    def _require_span(self) -> None:
        if self.affine_dim < self.dim - 1:
            raise DegenerateError(
                f"no hyperplane is defined: n = {len(self)} points in d = {self.dim} dimensions "
                f"have affine dimension {self.affine_dim}, and at least {self.dim - 1} is needed"
            )

    def _require_hyperplanes(self) -> None:
        self._require_span()
        if self.degenerate == "raise" and self.dim > 1 and len(self._counts) < len(self):
            repeated = next(p for p, count in self._counts.items() if count > 1)
            pair = [i for i, p in enumerate(self._integers) if p == repeated][:2]
            others = [i for i in range(len(self)) if i not in pair]
            self._refuse(sorted(pair + others[: self.dim - 2]))

    def _require_independent(self, subsets: Iterable[Sequence[Vector]] | None = None) -> None:
        """Under degenerate="raise", refuse the first dependent one of some or all subsets."""
        if self.degenerate == "raise" and self.dim > 2:  # Below that, distinct points are enough.
            for subset in combinations(self._counts, self.dim) if subsets is None else subsets:
                if spanned(subset) is None:
                    self._refuse(sorted(map(self._integers.index, subset)))

    def _refuse(self, rows: Sequence[int]) -> NoReturn:
        raise DegenerateError(
            f"rows {', '.join(map(str, rows))} (counting from 0) are affinely dependent; "
            'degenerate="skip" passes over such subsets'
        )


def as_point_set(points: Points) -> PointSet:
    """The argument itself if it is a point set, and otherwise one with the default policies."""
    return points if isinstance(points, PointSet) else PointSet(points)
