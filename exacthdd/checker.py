"""Check a median certificate:  python checker.py CERTIFICATE.json [MAX_SUBSETS] [--jobs N]

This file needs only the standard library and shares no code with the solver. A certificate of
version 2 proves the whole median set and two bounds on its depth. One of version 1 proves only
that its point is a median.

The depth D is a sum of terms c·|h(x)|, where h(x) = normal·x + offset vanishes on d of the points.
Give each term a multiplier λ in [-1, 1], and let L = Σ λ·c·h. Then L ≤ D everywhere, and L = D
just where λ·h = |h| in every term. So if L is constant and equals D at the point, then that
constant is the least depth, and the medians are the places where λ·h = |h| in every term.

For a hyperplane that misses the point, λ is the point's side. The certificate lists the others,
either with λ = ±1 or in a basis, whose multipliers are those that make L constant. `prove`
recomputes every hyperplane, bounds the multipliers of the basis and the constant, and compares
the polyhedron λ·h = |h| with the certificate's vertices. Read it first.
"""

import argparse
import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cached_property, partial, total_ordering
from itertools import pairwise, zip_longest
from operator import mul
from typing import Any, NamedTuple, TypeAlias

FORMAT = "exacthdd-certificate/2"
FORMATS = ("exacthdd-certificate/1", FORMAT)
LIMITS = {"digits": 100_000, "dimension": 64, "degree": 256, "checked_subsets": 25_000_000}
SHARE = 50_000
"""About this many subsets make one task."""
TIE_BITS = 2**15
"""In a number field, a tie that no listed class explains is given up at this precision."""

Number: TypeAlias = Any
"""An int or a Fraction; or an `Element`, if the certificate has a field."""
Vector: TypeAlias = Sequence[Number]
Limit: TypeAlias = Callable[[str, int, str], None]
"""Given a name in `LIMITS`, a size and words with {} for that size, raises if it is too large."""
Run: TypeAlias = Callable[[Callable[[int], "Tally"], range], Iterable["Tally"]]
"""Like `map`. It may show progress, or use other processes."""


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Dependent(Rejected):
    """Some d points define no hyperplane, which the policy degenerate="raise" forbids."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


# Algebraic numbers. A certificate with rational coordinates uses none of this part.


class Field:
    """Polynomials in α, the one root of a monic integer polynomial in an interval.

    The polynomial is not trusted to be irreducible. A remainder of 0 is 0 at α in any case, and any
    other remainder counts as non-zero only once an enclosure shows it. Coefficients run upwards.
    """

    def __init__(self, polynomial: Sequence[int], low: Fraction, high: Fraction) -> None:
        require(len(polynomial) > 1 and polynomial[-1] == 1, "the field's polynomial is not monic")
        self.polynomial, self.interval = polynomial, (low, high)
        self.known_powers: dict[int, list[int]] = {}
        chain: list[Vector] = [polynomial, [k * c for k, c in enumerate(polynomial)][1:]]
        while rest := divided(chain[-2], chain[-1])[1]:
            chain.append([Fraction(-c, abs(rest[-1])) for c in rest])
        # By Sturm's theorem, the chain loses one change of sign at each root.
        signs = ([y > 0 for p in chain if (y := evaluated(p, x))] for x in (low, high))
        before, after = (sum(a != b for a, b in pairwise(row)) for row in signs)
        crosses = evaluated(polynomial, low) * evaluated(polynomial, high) < 0
        require(crosses and before - after == 1, "the field's interval does not isolate a root")

    def number(self, coefficients: Vector) -> "Element":
        *tops, bottom = homogeneous(coefficients)
        return Element(self, tops, bottom)

    def powers(self, bits: int) -> list[int]:
        """Integers within 2 of α**k · 2**bits, for each k below the degree."""
        if bits not in self.known_powers:
            (low, high), degree = self.interval, len(self.polynomial) - 1
            value = partial(evaluated, self.polynomial)
            steepest = degree * math.ceil(max(-low, high)) ** degree
            while (high - low) * (steepest << bits) > 1:
                # Any cuts are sound. Two around the secant's zero make it converge quickly.
                zero = low - value(low) * (high - low) / (value(high) - value(low))
                grid = Fraction(1, 4 << 3 * int(1 / (high - low)).bit_length() // 2)
                for cut in (zero // grid * grid, zero // grid * grid + grid, (low + high) / 2):
                    if low < cut < high:
                        low, high = (cut, high) if value(cut) * value(low) > 0 else (low, cut)
            self.known_powers[bits] = [math.floor(low**k * 2**bits) for k in range(degree)]
        return self.known_powers[bits]


def evaluated(polynomial: Vector, x: Fraction) -> Fraction:
    top, bottom = 0, 1
    for coefficient in reversed(polynomial):
        bottom *= x.denominator
        top = top * x.numerator + coefficient * bottom
    return Fraction(top, bottom)


def divided(dividend: Vector, divisor: Vector) -> tuple[Vector, Vector]:
    """The quotient and the remainder of two polynomials."""
    quotient: list[Number] = []
    rest = list(dividend)
    while len(rest) >= len(divisor):
        quotient.append(rest.pop() if divisor[-1] == 1 else Fraction(rest.pop(), divisor[-1]))
        for k, c in enumerate(divisor[:-1], len(rest) + 1 - len(divisor)):
            rest[k] -= quotient[-1] * c
    while rest and not rest[-1]:
        rest.pop()
    return quotient[::-1], rest


@total_ordering
class Element:
    """Σ tops[k]·α**k / bottom, in lowest terms. Its `//` is exact division."""

    def __init__(self, field: Field, tops: Vector, bottom: int) -> None:
        tops = divided(tops, field.polynomial)[1]
        common = math.gcd(bottom, *tops)
        self.field, self.bottom = field, bottom // common
        self.tops = tuple(top // common for top in tops)

    def like(self, other: Number) -> "Element":
        if isinstance(other, Element):
            return other
        return Element(self.field, [other.numerator], other.denominator)

    def __add__(self, other: Number) -> "Element":
        other = self.like(other)
        pairs = zip_longest(self.tops, other.tops, fillvalue=0)
        tops = [x * other.bottom + y * self.bottom for x, y in pairs]
        return Element(self.field, tops, self.bottom * other.bottom)

    def __mul__(self, other: Number) -> "Element":
        other = self.like(other)
        tops = [0] * (len(self.tops) + len(other.tops))
        for i, x in enumerate(self.tops):
            for k, y in enumerate(other.tops if x else (), i):
                tops[k] += x * y
        return Element(self.field, tops, self.bottom * other.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return Element(self.field, [-top for top in self.tops], self.bottom)

    def __sub__(self, other: Number) -> "Element":
        return self + -self.like(other)

    def __floordiv__(self, other: Number) -> "Element":
        return self * self.like(other).inverse

    def __abs__(self) -> "Element":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self.near(0))

    def __eq__(self, other: Number) -> bool:
        return not self - other

    def __lt__(self, other: Number) -> bool:
        return (self - self.like(other)).near(0) < 0

    def __hash__(self) -> int:
        return hash((self.tops, self.bottom))

    @cached_property
    def inverse(self) -> "Element":
        """By Euclid's algorithm, in which each remainder is its factor times this number."""
        remainders: tuple[Vector, Vector] = self.field.polynomial, self.tops
        factors = self.like(0), self.like(self.bottom)
        while len(remainders[1]) > 1:
            quotient, rest = divided(*remainders)
            remainders = remainders[1], rest
            factors = factors[1], factors[0] - self.field.number(quotient) * factors[1]
        require(remainders[1], "the field's polynomial is reducible")
        return factors[1] * Fraction(1, remainders[1][0])

    def near(self, bits: int) -> Fraction:
        """A rational y with |self − y| < |y| / 2**bits, or 0 for 0."""
        doubt, precision = 2 * sum(map(abs, self.tops)) << bits, 256
        while abs(top := dot(self.tops, self.field.powers(precision))) <= doubt and doubt:
            if precision > bits + 1000:
                _ = self.inverse  # What has an inverse is not 0, so the loop ends.
            precision *= 2
        return Fraction(top, self.bottom << precision)


# Reading a certificate.


class Claim(NamedTuple):
    """A well-formed certificate. One of version 1 has no `depth`, and claims no median set."""

    measure: str
    coincident: str
    degenerate: str
    field: Field | None
    points: list[Vector]
    point: Vector
    sides: dict[Vector, int]
    """The multiplier ±1 of each hyperplane through the point, or 0 in the basis."""
    weights: dict[Vector, Number]
    vertices: list[Vector]
    directions: list[Vector]
    depth: Vector | None
    classes: dict[Element, tuple[Element, Element]]
    """For a radicand r, numbers (base, factor) with r = base·factor²."""

    @property
    def subsets(self) -> int:
        return math.comb(len(set(self.points)), len(self.point))


def within(limits: Mapping[str, int], name: str, size: int, words: str) -> None:
    require(
        size <= limits[name], f"{words.format(Decimal(size))}, over the limit of {limits[name]}"
    )


class Numerals:
    """Reads numbers. One that is longer than the limit and than `earned` digits is refused."""

    def __init__(self, limit: Limit) -> None:
        self.limit, self.earned = limit, 0
        self.field: Field | None = None

    def rational(self, text: object) -> Fraction:
        if not isinstance(text, str) or not re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", text):
            raise Rejected("a number is malformed")
        parts = text.split("/")
        if (longest := max(len(part.lstrip("-")) for part in parts)) > self.earned:
            self.limit("digits", longest, "the certificate has a number of {} digits")
        # Decimal reads integers of any length, which int() refuses.
        return Fraction(*(int(Decimal(part)) for part in parts))

    def number(self, text: object) -> Number:
        if self.field is None:
            return self.rational(text)
        coefficients = text if isinstance(text, list) else [text]
        require(len(coefficients) < len(self.field.polynomial), "a number is malformed")
        return self.field.number(list(map(self.rational, coefficients)))

    def row(self, row: object, length: int) -> Vector:
        if not isinstance(row, list) or len(row) != length:
            raise Rejected("a point or hyperplane has the wrong length")
        return tuple(map(self.number, row))

    def integers(self, row: Vector) -> Vector:
        """The same numbers, which must be integers unless there is a field."""
        require(self.field or all(x.denominator == 1 for x in row), "a number is malformed")
        return row if self.field else tuple(map(int, row))

    def points(self, rows: Sequence[object], dim: int) -> list[Vector]:
        """The data. What is computed from them may be longer, by the degree of a vertex in them."""
        points = [self.row(row, dim) for row in rows]
        values = [x for point in points for x in point]
        if self.field:
            values = [Fraction(top, x.bottom) for x in values for top in x.tops]
        scale = 1
        for bottom in {x.denominator for x in values}:
            scale = math.lcm(scale, bottom)
            digits = scale.bit_length() * 3 // 10
            self.limit("digits", digits, "the common denominator has at least {} digits")
        size = scale.bit_length() + max((x.numerator.bit_length() for x in values), default=0)
        self.earned = (dim + 1) ** 2 * size
        return points


def entries(data: object, name: str) -> list[object]:
    value = data.get(name) if isinstance(data, Mapping) else None
    if not isinstance(value, list):
        raise Rejected(f"the field '{name}' is missing or not a list")
    return value


def parse(data: Any, limit: Limit = partial(within, LIMITS)) -> Claim:  # noqa: B008
    """Read JSON text or data, and reject whatever is malformed."""
    if isinstance(data, str | bytes):
        try:
            data = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise Rejected(f"the certificate is not valid JSON: {error}") from None
    require(isinstance(data, Mapping), "the certificate is not a JSON object")
    newer = f"the format is not {' or '.join(FORMATS)}; a newer one needs a newer checker"
    require(data.get("format") in FORMATS, newer)
    require(data.get("measure") in ("hdd", "oja"), "the measure is neither hdd nor oja")
    policies = data.get("policies")
    require(isinstance(policies, Mapping), "the policies are missing")
    require(policies.get("floats") in ("decimal", "binary"), "unknown policy for floats")
    require(policies.get("coincident") in ("count", "distinct"), "unknown policy for coincident")
    require(policies.get("degenerate") in ("skip", "raise"), "unknown policy for degenerate")
    dim, whole, read = len(entries(data, "point")), data["format"] == FORMAT, Numerals(limit)
    later = {"vertices", "directions", "depth", "field"} & data.keys()
    require(whole or not later, "version 1 proves one point, yet the certificate claims more")
    require(dim and entries(data, "points"), "the point or the points are empty")
    limit("dimension", dim, "a point has {} coordinates")
    if has_field := whole and "field" in data:
        size = len(entries(data["field"], "polynomial"))
        limit("degree", size - 1, "the field has degree {}")
        polynomial = read.integers(read.row(data["field"]["polynomial"], size))
        read.field = Field(polynomial, *read.row(data["field"].get("interval"), 2))
    points = read.points(data["points"], dim)
    sides = {read.integers(read.row(plane, dim + 1)): 0 for plane in entries(data, "basis")}
    weights: dict[Vector, Number] = {}
    classes: dict[Element, tuple[Element, Element]] = {}
    for entry in entries(data, "signs"):
        if not isinstance(entry, Mapping) or type(entry.get("sign")) is not int:
            raise Rejected("a sign is neither 1 nor -1")
        require(entry["sign"] in (1, -1), "a sign is neither 1 nor -1")
        plane = read.integers(read.row(entry.get("hyperplane"), dim + 1))
        sides[plane] = entry["sign"]
        if whole and "weight" in entry:
            weights[plane] = read.number(entry["weight"])
            require(weights[plane] > 0, "a weight is not positive")
    require(len(sides) == len(data["basis"]) + len(data["signs"]), "a hyperplane is listed twice")
    for entry in entries(data["field"], "classes") if has_field else ():
        base, *factors = read.row(entry, max(len(entry), 1) if isinstance(entry, list) else 1)
        classes |= {base * x * x: (base, abs(x)) for x in factors}
    claim = Claim(
        data["measure"],
        policies["coincident"],
        policies["degenerate"],
        read.field,
        points,
        read.row(data["point"], dim),
        sides,
        weights,
        [read.row(row, dim) for row in entries(data, "vertices")] if whole else [],
        [read.row(row, dim) for row in entries(data, "directions")] if whole else [],
        list(map(read.rational, entries(data, "depth"))) if whole else None,
        classes,
    )
    require(claim.depth is None or len(claim.depth) == 2, "the depth is not a pair of bounds")
    limit("checked_subsets", claim.subsets, "the check goes through {} subsets")
    return claim


# Linear algebra without fractions.


def dot(left: Iterable[Number], right: Iterable[Number]) -> Number:
    return sum(map(mul, left, right))


def homogeneous(point: Vector) -> Vector:
    """A positive multiple of (*point, 1) without fractions."""
    if point and isinstance(point[0], Element):
        return *point, point[0].like(1)
    scale = math.lcm(*(x.denominator for x in point))
    return *(x.numerator * (scale // x.denominator) for x in point), scale


def canonical(vector: Vector) -> tuple[Vector, int]:
    """The multiple by which a hyperplane is listed, and the sign of that factor."""
    lead = next(filter(None, vector))
    sign = 1 if lead > 0 else -1
    content = lead if isinstance(lead, Element) else sign * math.gcd(*vector)
    return tuple([x // content for x in vector]), sign


def identity(size: int) -> list[Vector]:
    return [[int(i == j) for j in range(size)] for i in range(size)]


def eliminated(forms: list[Vector], values: Vector, pivot: Number) -> tuple[list[Vector], Number]:
    """One form fewer, all vanishing where these have the values; and the next pivot.

    This is a step of Bareiss's elimination: the entries are minors, so the division is exact.
    """
    last = max(i for i, value in enumerate(values) if value)
    lead, used = values[last], forms[last]
    return [
        [(lead * x - value * y) // pivot for x, y in zip(form, used)]
        for i, (form, value) in enumerate(zip(forms, values))
        if i != last
    ], lead


def kernel(rows: Iterable[Vector], size: int) -> list[Vector]:
    """A basis of the vectors that are orthogonal to all the rows."""
    basis, pivot = identity(size), 1
    for row in rows:
        if any(values := [dot(row, vector) for vector in basis]):
            basis, pivot = eliminated(basis, values, pivot)
    return basis


def rank(rows: Sequence[Vector]) -> int:
    return len(rows[0]) - len(kernel(rows, len(rows[0]))) if rows else 0


# Signs of sums of roots.


def near(x: Number, bits: int) -> Number:
    return x.near(bits) if isinstance(x, Element) else x


def inverse_root(radicand: Number, bits: int) -> Fraction:
    """1 / √radicand, with a relative error below 2**-bits."""
    r = near(radicand, bits + 2)
    shift = bits + 2 + r.numerator.bit_length()
    return Fraction(math.isqrt((r.denominator << 2 * shift) // r.numerator), 1 << shift)


def exact_sign(terms: Mapping[Number, Number], claim: Claim | None = None) -> int:
    """The sign of Σ terms[r] / √r.

    Roots of different square classes are linearly independent, so the sum is 0 exactly when it
    cancels in every class. Otherwise enough precision shows its sign.
    """
    terms, bits = {r: top for r, top in terms.items() if top}, 128
    sums: defaultdict[Number, Number] = defaultdict(int)
    if claim and claim.field:
        for r, top in terms.items():
            base, factor = claim.classes.get(r, (r, 1))
            sums[base] += top // factor
    else:
        # r and s share a class when r·s is a square. They then agree in every quadratic
        # character, so only radicands with equal characters need comparing.
        primes = [p for p in range(101, 260) if all(p % q for q in range(2, 17))]
        buckets: defaultdict[Vector, list[int]] = defaultdict(list)
        for r, top in terms.items():
            bases = buckets[tuple(character(r, p) for p in primes)]
            base = next((s for s in bases if math.isqrt(s * r) ** 2 == s * r), r)
            bases += [r] * (base == r)
            sums[base] += Fraction(top * base, math.isqrt(base * r))
    while any(sums.values()):
        parts = [near(top, bits + 2) * inverse_root(r, bits + 2) for r, top in terms.items()]
        if abs(total := sum(parts)) * 2**bits > sum(map(abs, parts)):
            return 1 if total > 0 else -1
        bits *= 2
        require(bits <= TIE_BITS or not (claim and claim.field), "no listed class explains a tie")
    return 0


def character(radicand: int, prime: int) -> int:
    while radicand % prime == 0:
        radicand //= prime
    return pow(radicand, prime // 2, prime)


# The pass over the subsets.


class Pencil(NamedTuple):
    """The hyperplanes through d − 1 of the points and one more, as in a drawing of the plane.

    The affine forms f and g vanish at the d − 1. Where another point has f = a and g = b, its
    hyperplane is a·g − b·f. That is ±pivot times the determinant that measures volume over them.
    """

    f: Vector
    g: Vector
    a: Vector
    b: Vector
    counts: list[int]
    pivot: Number

    def form(self, a: Number, b: Number) -> Vector:
        return [a * y - b * x for x, y in zip(self.f, self.g)]

    def values(self, at: Vector) -> list[Number]:
        f, g = dot(self.f, at), dot(self.g, at)
        return [a * g - b * f for a, b in zip(self.a, self.b)]

    def radicands(self) -> list[Number]:
        """The squared length of each normal, or 1 where there is none."""
        f, g = self.f[:-1], self.g[:-1]
        ff, fg, gg = dot(f, f), 2 * dot(f, g), dot(g, g)
        if (ff, fg, gg) == (1, 0, 1):
            return [a * a + b * b or 1 for a, b in zip(self.a, self.b)]
        return [(gg * a - fg * b) * a + ff * b * b or 1 for a, b in zip(self.a, self.b)]


@dataclass
class Tally:
    """What a pass has found. It leaves out the terms of the basis, except in `through`."""

    sums: defaultdict[Vector, Number] = field(default_factory=partial(defaultdict, int))
    """`estimate` keys coefficient j of 2**shift·L by (j, shift). `expand` has its own keys."""
    terms: int = 0
    through: dict[Vector, Number] = field(default_factory=dict)
    """For each hyperplane through the point, its count; or its c for the Oja depth."""
    walls: set[frozenset[int]] = field(default_factory=set)
    """The sets of vertices that lie on a hyperplane."""


class Pass:
    """The terms of the depth, in shares. The points are multiplied by `scale` to be integers."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.dim = claim._replace(points=[]), len(claim.point)
        values = [] if claim.field else [x for point in claim.points for x in point]
        self.scale = math.lcm(*{x.denominator for x in values})
        counts = Counter(map(self.placed, claim.points))
        self.point, *self.vertices = map(self.placed, [claim.point, *claim.vertices])
        self.oja = claim.measure == "oja"
        self.distinct = not self.oja and claim.coincident == "distinct"
        self.strict = not self.oja and claim.degenerate == "raise" and self.dim > 1
        if len(counts) < len(claim.points):
            self.dependent()
        # Comparing them proves that they differ, also in a field.
        self.points = sorted(counts, key=tuple)
        self.counts = [1 if self.distinct else counts[point] for point in self.points]
        self.shares = 1 if self.dim == 1 else min(len(counts), claim.subsets // SHARE + 1)

    def placed(self, point: Vector) -> Vector:
        return homogeneous([x * self.scale for x in point])

    def dependent(self) -> None:
        if self.strict:
            raise Dependent("a subset is affinely dependent, against the policy")

    def total(self, task: Callable[[int], Tally], run: Run) -> Tally:
        total = Tally()
        for part in run(task, range(self.shares)):
            total.terms += part.terms
            total.walls |= part.walls
            for mine, more in ((total.sums, part.sums), (total.through, part.through)):
                for key, value in more.items():
                    mine[key] = mine.get(key, 0) + value
        return total

    def pencils(self, share: int) -> Iterator[Pencil]:
        """Every subset whose first point is in the share."""
        *columns, ones = zip(*self.points)
        if self.dim == 1:
            yield Pencil([1, 0], [0, 1], columns[0], ones, self.counts, 1)
            return
        for i in range(share, len(ones), self.shares):
            rows: list[Vector] = [
                [*unit, -origin, *[x - origin for x in self.rest(column, i)]]
                for unit, origin, column in zip(identity(self.dim), self.points[i], columns)
            ]
            yield from self.descend(rows, self.later(self.counts, i), self.counts[i], 1)

    def descend(
        self, rows: list[Vector], counts: list[int], ways: int, pivot: Number
    ) -> Iterator[Pencil]:
        """Choose points until two rows are left. The chosen ones can be had in `ways` ways.

        A row is a form that vanishes at the chosen points, followed by its values at the rest.
        """
        head = self.dim + 1
        if self.distinct:
            rows, counts = self.firsts(rows, counts)
        if len(rows) == 2:
            f, g = rows
            if counts := counts if ways == 1 else [ways * count for count in counts]:
                yield Pencil(f[:head], g[:head], f[head:], g[head:], counts, pivot)
            return
        for i, count in enumerate(counts):
            if not any(values := [row[head + i] for row in rows]):
                self.dependent()
            elif count:
                rest: list[Vector] = [[*row[:head], *self.rest(row[head:], i)] for row in rows]
                forms, lead = eliminated(rest, values, pivot)
                yield from self.descend(forms, self.later(counts, i), ways * count, lead)

    def rest(self, values: Vector, i: int) -> Vector:
        """What is left to choose from after i. For `firsts`, the earlier points stay in sight."""
        return [*values[:i], *values[i + 1 :]] if self.distinct else values[i + 1 :]

    def later(self, counts: list[int], i: int) -> list[int]:
        """The counts that go with `rest`: 0 for those earlier points."""
        return [0] * i * self.distinct + counts[i + 1 :]

    def firsts(self, rows: list[Vector], counts: list[int]) -> tuple[list[Vector], list[int]]:
        """Of the points that extend the chosen ones to the same flat, only the first.

        So each hyperplane is reached once, by the first of its subsets, and none is remembered.
        """
        head, first = self.dim + 1, dict[Vector, int]()
        for i, column in enumerate(zip(*(row[head:] for row in rows))):
            twin = first.setdefault(canonical(column)[0], i) if any(column) else None
            if twin is None or (twin != i and len(rows) > 2):
                self.dependent()
        if self.claim.field:
            sorted(first, key=tuple)  # Comparing them proves that they differ.
        kept = [i for i in first.values() if counts[i] or len(rows) > 2]
        rows = [[*row[:head], *(row[head + i] for i in kept)] for row in rows]
        return rows, [counts[i] for i in kept]

    def multipliers(self, pencil: Pencil, tally: Tally) -> list[int]:
        """λ times the count for each hyperplane of the pencil, or 0 for one of the basis."""
        values = pencil.values(self.point)
        signed = [n if h > 0 else -n if h else 0 for h, n in zip(values, pencil.counts)]
        for i in [i for i, n in enumerate(signed) if not n] if 0 in signed else ():
            *normal, offset = pencil.form(pencil.a[i], pencil.b[i])
            if not any(normal):
                self.dependent()
                continue
            plane, sign = canonical([*(x * self.scale for x in normal), offset])
            require(plane in self.claim.sides, "a hyperplane through the point is not listed")
            signed[i] = self.claim.sides[plane] * sign * pencil.counts[i]
            size = abs(next(filter(None, normal)) // pencil.pivot) if self.oja else 1
            tally.through[plane] = tally.through.get(plane, 0) + pencil.counts[i] * size
        return signed

    def estimate(self, bits: int, share: int) -> Tally:
        """L, with a relative error below 2**-bits in each c. Also holds the vertices to λ·h ≥ 0."""
        tally = Tally()
        for pencil in self.pencils(share):
            signed = self.multipliers(pencil, tally)
            tally.terms += sum(map(abs, signed))
            factors: Vector = signed
            shift = 0
            if not self.oja and self.claim.field:
                factors = [n * inverse_root(r, bits) for n, r in zip(signed, pencil.radicands())]
            elif not self.oja:
                # Each root is 2**shift / √r rounded down, and that exceeds 2**bits.
                radicands, root = pencil.radicands(), math.isqrt
                shift = bits + max(radicands).bit_length() // 2 + 1
                one = 1 << 2 * shift
                factors = [n * root(one // r) for n, r in zip(signed, radicands)]
            for j, x in enumerate(pencil.form(dot(factors, pencil.a), dot(factors, pencil.b))):
                tally.sums[j, shift] += x // abs(pencil.pivot) if self.oja else x
            if self.vertices != [self.point]:
                for n, values in zip(signed, zip(*map(pencil.values, self.vertices))):
                    require(all(n * h >= 0 for h in values), "a vertex is not a median")
                    tally.walls.add(frozenset(i for i, h in enumerate(values) if not h))
        return tally

    def expand(self, probes: Sequence[Vector], share: int) -> Tally:
        """L·probes[k] exactly, as Σ sums[k, r] / √r. An r is a subset's Gram determinant."""
        tally = Tally()
        for pencil in self.pencils(share):
            signed, size = self.multipliers(pencil, Tally()), abs(pencil.pivot)
            radicands, square = pencil.radicands(), size * size
            for k, probe in enumerate(probes):
                for n, h, r in zip(signed, pencil.values(probe), radicands):
                    if n:
                        tally.sums[k, r // square] += n * h // size
        return tally


# The proof.


class Condition(NamedTuple):
    """low / √radicand ≤ L·probe ≤ high / √radicand, with < for ≤ if it is strict."""

    probe: Vector
    low: Number
    high: Number
    radicand: Number
    strict: bool
    failure: str


def prove(claim: Claim, run: Run = map, bits: int = 48) -> None:
    """Return if the certificate proves all that it claims. Otherwise reject."""
    terms, dim = Pass(claim), len(claim.point)
    basis = [plane for plane, side in claim.sides.items() if not side]
    require(rank([plane[:-1] for plane in basis]) == len(basis), "the basis is linearly dependent")
    if claim.depth and claim.depth[0] < claim.depth[1]:
        low, high = claim.depth
        bits = max(bits, int(high / (high - low)).bit_length() + 24)
    tally = terms.total(partial(terms.estimate, bits), run)
    require(tally.terms or tally.through, "the points define no hyperplane")
    stranger = "a listed hyperplane is not one of those through the point"
    require(len(tally.through) == len(claim.sides), stranger)
    if claim.depth:
        prove_set(claim, basis, tally)
    form: list[Number] = [0] * (dim + 1)
    for (j, shift), value in tally.sums.items():
        form[j] += value * Fraction(1, 1 << shift)
    doubtful = []
    for condition in conditions(terms, basis, tally):
        probe, low, high, radicand, strict, failure = condition
        value, root = dot(form, probe), 1 if radicand == 1 else inverse_root(radicand, bits)
        # The errors are relative to the terms. At the point none is negative, so they sum to about
        # `value`. Along a direction, each is at most its length.
        size = abs(value) if probe[-1] else tally.terms * sum(map(abs, probe))
        margins = [(value - low * root, abs(low)), (-value + high * root, abs(high))]
        for margin, end in margins:
            doubt = 0 if terms.oja else (size + end * root) * Fraction(2, 1 << bits)
            require(margin + doubt > 0 if strict else margin + doubt >= 0, failure)
            if doubt and margin <= doubt and condition not in doubtful:
                doubtful.append(condition)
    if bits < 500 and any(condition.strict for condition in doubtful):
        prove(claim, run, 4 * bits)  # It is no tie unless it is false, and a pass is cheap.
    elif doubtful:
        exact = terms.total(partial(terms.expand, [c.probe for c in doubtful]), run).sums
        for k, (_, low, high, radicand, strict, failure) in enumerate(doubtful):
            roots = {r: top for (i, r), top in exact.items() if i == k}
            sides = {
                end: exact_sign(roots | {radicand: -end + roots.get(radicand, 0)}, claim)
                for end in {low, high}
            }
            require(sides[low] >= strict and -sides[high] >= strict, failure)


def conditions(terms: Pass, basis: list[Vector], tally: Tally) -> Iterator[Condition]:
    """What makes L constant with every |λ| ≤ 1, and that constant lie in the claimed range."""
    claim, normals = terms.claim, [plane[:-1] for plane in basis]
    zero, one = (claim.field.number([k]) if claim.field else k for k in (0, 1))
    failure = "the point is not shown to be a median: the multipliers cannot balance the gradient"
    for direction in kernel(normals, terms.dim):
        yield Condition([*direction, 0], zero, zero, one, False, failure)
    for plane, normal in zip(basis, normals):
        # Of the basis, only this term changes along the edge, so it must cancel the slope there.
        # In version 2 its |λ| must be below 1, which holds every median to its hyperplane.
        others = kernel([other for other in normals if other is not normal], terms.dim)
        edge = next(vector for vector in others if dot(vector, normal))
        reach = tally.through[plane] * abs(dot(normal, edge))
        unit = next(filter(None, normal)) if terms.oja else 1
        radicand = one if terms.oja else dot(normal, normal)
        probe = [*(x * unit for x in edge), 0]
        yield Condition(probe, -reach, reach, radicand, bool(claim.depth), failure)
    if claim.depth:
        *ends, bottom = homogeneous(claim.depth)
        unit = terms.scale**terms.dim * math.factorial(terms.dim) if terms.oja else terms.scale
        low, high = (end * unit * terms.point[-1] for end in ends)
        failure = "the least depth is not between the certificate's bounds"
        yield Condition([x * bottom for x in terms.point], low, high, one, False, failure)


def prove_set(claim: Claim, basis: list[Vector], tally: Tally) -> None:
    """That the medians are the hull of the vertices, or the flat along the directions.

    The medians are the points on the basis with λ·h ≥ 0 in every other term.
    """
    dim, normals = len(claim.point), [plane[:-1] for plane in basis]
    if not claim.vertices:
        along = [homogeneous(direction)[:-1] for direction in claim.directions]
        require(not tally.terms and len(basis) == 1 < dim, "the vertices are missing")
        spans = rank(along) == len(along) == dim - 1 and not any(dot(normals[0], v) for v in along)
        require(spans, "the directions do not span the flat of medians")
        return
    vertices = list(map(homogeneous, claim.vertices))
    require(not claim.directions, "a set with vertices has no directions")
    require(not any(dot(h, v) for h in basis for v in vertices), "a vertex is not a median")
    # If a positive combination of some λ·h vanishes on the basis, each is 0 at every median.
    pressed = [(claim.sides[h] * weight, h[:-1]) for h, weight in claim.weights.items()]
    for direction in kernel(normals, dim):
        total = sum(weight * dot(normal, direction) for weight, normal in pressed)
        require(not total, "the weights do not balance their hyperplanes")
    room = dim - rank([*normals, *(normal for _, normal in pressed)])
    require(rank(vertices) == room + 1, "a vertex is missing: the medians may fill a larger flat")
    whole = frozenset(range(len(vertices)))
    facets = all_facets(whole, tally.walls | {frozenset()}, vertices, {})
    for i in whole:
        face = whole.intersection(*(facet for facet in facets if i in facet))
        require(face == {i}, "a vertex is repeated, or is no corner of the median set")


def all_facets(
    face: frozenset[int],
    walls: set[frozenset[int]],
    vertices: list[Vector],
    known: dict[frozenset[int], set[frozenset[int]]],
) -> set[frozenset[int]]:
    """The facets of the hull of some vertices. Rejects unless each lies in one of the walls.

    A polytope's facets are connected through their own facets. So some of them are all of them
    if each of their own facets lies in another of them, which is this same question one level down.
    """
    size = rank([vertices[i] for i in face])
    parts = {face & wall for wall in walls}
    facets = {part for part in parts if rank([vertices[i] for i in part]) == size - 1}
    missing = "a vertex is missing: a side of their hull lies on no hyperplane"
    if size <= 2 or size == len(face):  # A simplex.
        require(len(facets) == size, missing)
    elif face not in known:
        require(facets, missing)
        for facet in facets:
            all_facets(facet, facets, vertices, known)
    require(known.setdefault(face, facets) == facets, missing)
    return facets


# Saying what was proved.


def written(x: Number) -> str:
    if isinstance(x, Element):
        return polynomial_text([Fraction(top, x.bottom) for top in x.tops])
    return f"{Decimal(x.numerator)}/{Decimal(x.denominator)}".removesuffix("/1")


def polynomial_text(coefficients: Vector) -> str:
    terms = (f"{written(c)}*a**{k}" for k, c in enumerate(coefficients) if c)
    text = re.sub(r"\*a\*\*0|\*\*1\b|(?<![0-9/])1\*(?=a\*\*[1-9])", "", " + ".join(terms))
    return text.replace("+ -", "- ") or "0"


def statement(claim: Claim, names: Sequence[Sequence[str]] = ()) -> str:
    """Exactly what `prove` has shown. `names` may spell the point, vertices and directions."""
    places = (claim.point, *claim.vertices, *claim.directions)
    spelled = names or [list(map(written, place)) for place in places]
    point, *rows = (f"({', '.join(place)})" for place in spelled)
    kind, measure = "a median", f"hyperplane distance depth, with coincident={claim.coincident}"
    if claim.measure == "oja":
        kind, measure = "an Oja median", "Oja depth"
    lines = [f"certificate checked: {point} is {kind} of its {len(claim.points):,} points"]
    if claim.field and not names:
        low, high = map(written, claim.field.interval)
        root = f"the root of {polynomial_text(claim.field.polynomial)}"
        lines.append(f"where a is {root} between {low} and {high}")
    lines.append(f"measure: {measure}")
    if not claim.depth:
        return "\n".join([*lines, "(version 1 does not certify uniqueness, nor the depth)"])
    if len(claim.vertices) == 1:
        lines.append("unique:  yes")
    else:
        shape = "are the hull of these vertices" if claim.vertices else "fill the flat along"
        lines += [f"unique:  no, the medians {shape}", *(f"         {row}" for row in rows)]
    if claim.depth[0] == claim.depth[1]:
        return "\n".join([*lines, f"depth:   exactly {written(claim.depth[0])}"])
    digits = int(claim.depth[1] / (claim.depth[1] - claim.depth[0])).bit_length() // 3 + 3
    for words, end, way in zip(
        ("depth:   at least", "         at most "), claim.depth, (ROUND_FLOOR, ROUND_CEILING)
    ):
        outwards = Context(digits, way, MIN_EMIN, MAX_EMAX)
        lines.append(f"{words} {outwards.divide(end.numerator, end.denominator):g}")
    return "\n".join(lines)


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(description="Check a median certificate.")
    parser.add_argument("certificate")
    parser.add_argument("max_subsets", type=int, nargs="?", default=LIMITS["checked_subsets"])
    parser.add_argument("--max-digits", type=int, default=LIMITS["digits"], metavar="N")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="worker processes")
    given = parser.parse_args(arguments)
    limits = LIMITS | {"checked_subsets": given.max_subsets, "digits": given.max_digits}
    if min(given.jobs, *limits.values()) < 1:
        parser.error("a number must be at least 1")
    pool = ProcessPoolExecutor(given.jobs) if given.jobs > 1 else None

    def run(task: Callable[[int], Tally], shares: range) -> Iterator[Tally]:
        for done, part in enumerate(pool.map(task, shares) if pool else map(task, shares), 1):
            if sys.stderr.isatty():
                text = f"{done / len(shares):4.0%}" if done < len(shares) else "    "
                print(text, end="\r", file=sys.stderr)
            yield part

    try:
        with open(given.certificate, "rb") as file:
            claim = parse(file.read(), partial(within, limits))
        prove(claim, run)
    except (Rejected, OSError, RuntimeError) as error:
        print(f"not checked: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
    print(statement(claim))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
