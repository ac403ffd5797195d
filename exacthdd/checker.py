"""Check a median certificate:  python checker.py CERTIFICATE.json [MAX_SUBSETS]

This file needs only the standard library and shares no code with the solver. It proves that the
certificate's point minimises the depth. It proves no more: not that the point is the only median.

The depth is a convex sum of terms weight·|normal·x + offset|, so a point minimises it when 0 is a
subgradient there. That means Σ multiplier·weight·normal = 0, where the multiplier is the point's
side for a hyperplane that misses the point, and anything in [-1, 1] for one through it. The
certificate lists every hyperplane through the point, either with a multiplier ±1 or in a basis.
The checker recomputes all hyperplanes, solves for the multipliers of the basis, and bounds them.
"""

import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from operator import mul
from typing import Any, NamedTuple

FORMAT = "exacthdd-certificate/1"
MAX_SUBSETS = 25_000_000
MAX_DIMENSION = 64

Plane = tuple[int, ...]
Term = tuple[int, Plane, int]
"""(c, normal, r) stands for the vector c·normal / √r."""
Watch = Callable[[Iterable[Any], int], Iterable[Any]]


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Claim(NamedTuple):
    """A well-formed certificate. `sides` has ±1 for each listed hyperplane, and 0 in the basis."""

    measure: str
    coincident: str
    degenerate: str
    points: list[tuple[Fraction, ...]]
    point: tuple[Fraction, ...]
    sides: dict[Plane, int]

    @property
    def subsets(self) -> int:
        return math.comb(len(set(self.points)), len(self.point))


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def parse(data: Any) -> Claim:
    """Read JSON text or data, and reject whatever is malformed."""
    if isinstance(data, str | bytes):
        try:
            data = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise Rejected(f"the certificate is not valid JSON: {error}") from None
    require(isinstance(data, Mapping), "the certificate is not a JSON object")
    require(
        data.get("format") == FORMAT,
        f"the format is not {FORMAT}; a newer one needs a newer checker",
    )
    require(data.get("measure") in ("hdd", "oja"), "the measure is neither hdd nor oja")
    policies = data.get("policies")
    require(isinstance(policies, Mapping), "the policies are missing")
    require(policies.get("floats") in ("decimal", "binary"), "unknown policy for floats")
    require(policies.get("coincident") in ("count", "distinct"), "unknown policy for coincident")
    require(policies.get("degenerate") in ("skip", "raise"), "unknown policy for degenerate")
    for name in ("point", "points", "basis", "signs"):
        require(isinstance(data.get(name), list), f"the field '{name}' is missing or not a list")
    dim = len(data["point"])
    require(dim and data["points"], "the point or the points are empty")
    listed: list[tuple[Any, Any]] = [(plane, 0) for plane in data["basis"]]
    for entry in data["signs"]:
        sign = entry.get("sign") if isinstance(entry, Mapping) else None
        require(type(sign) is int and sign in (1, -1), "a sign is neither 1 nor -1")
        listed.append((entry.get("hyperplane"), sign))
    sides = {tuple(map(int, rationals(plane, dim + 1, "-?[0-9]+"))): sign for plane, sign in listed}
    require(len(sides) == len(listed), "a hyperplane is listed twice")
    points, point = [rationals(row, dim) for row in data["points"]], rationals(data["point"], dim)
    return Claim(
        data["measure"], policies["coincident"], policies["degenerate"], points, point, sides
    )


def rationals(row: Any, length: int, form: str = "-?[0-9]+(/[1-9][0-9]*)?") -> tuple[Fraction, ...]:
    require(
        isinstance(row, list) and len(row) == length, "a point or hyperplane has the wrong length"
    )
    for text in row:
        require(isinstance(text, str) and re.fullmatch(form, text), "a number is malformed")
    # Decimal reads integers of any length, which int() refuses.
    return tuple(Fraction(*(int(Decimal(part)) for part in text.split("/"))) for text in row)


def dot(left: Iterable[Any], right: Iterable[Any]) -> Any:
    return sum(map(mul, left, right))


def determinant(rows: Sequence[Sequence[int]]) -> int:
    """Bareiss's elimination, whose divisions are exact."""
    sign = previous = 1
    while len(rows) > 2:
        place = next((i for i, row in enumerate(rows) if row[0]), None)
        if place is None:
            return 0
        top, rest = rows[place], [*rows[:place], *rows[place + 1 :]]
        rows = [
            [(top[0] * x - row[0] * y) // previous for x, y in zip(row[1:], top[1:])]
            for row in rest
        ]
        sign, previous = sign * (-1) ** place, top[0]
    if len(rows) == 2:
        return sign * (rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]) // previous
    return rows[0][0] if rows else 1


def cross(rows: Sequence[Sequence[int]]) -> list[int]:
    """The cofactors of d − 1 rows: a vector orthogonal to them, and zero if they are dependent."""
    return [
        (-1) ** j * determinant([[*r[:j], *r[j + 1 :]] for r in rows]) for j in range(len(rows) + 1)
    ]


def hyperplanes(claim: Claim, watch: Watch) -> Iterator[tuple[Plane, int, int]]:
    """(plane, c, r) for each term c·|plane·(x, 1)| / √r of the depth, up to one common factor."""
    scale = math.lcm(*(x.denominator for point in claim.points for x in point))
    counts = Counter(tuple(int(x * scale) for x in point) for point in claim.points)
    strict = claim.measure == "hdd" and claim.degenerate == "raise" and len(claim.point) > 1
    require(not strict or len(counts) == len(claim.points), "a point repeats, against the policy")
    seen = set()
    for subset in watch(combinations(counts, len(claim.point)), claim.subsets):
        first = subset[0]
        normal = cross([[x - y for x, y in zip(point, first)] for point in subset[1:]])
        if not any(normal):
            require(not strict, "a subset is affinely dependent, against the policy")
            continue
        raw = [*(x * scale for x in normal), -dot(normal, first)]
        content = math.gcd(*raw) * (1 if next(filter(None, raw)) > 0 else -1)
        plane = tuple([x // content for x in raw])
        count = math.prod(map(counts.__getitem__, subset))
        if claim.measure == "oja":
            yield plane, count * abs(content), 1
        elif claim.coincident == "count":
            yield plane, count, dot(plane[:-1], plane)
        elif plane not in seen:
            seen.add(plane)
            yield plane, 1, dot(plane[:-1], plane)


def gradient_terms(claim: Claim, through: dict[Plane, Term], watch: Watch) -> Iterator[Term]:
    """The terms whose multipliers are known. Fills `through` with the hyperplanes at the point."""
    scale = math.lcm(*(x.denominator for x in claim.point))
    point = [*(int(x * scale) for x in claim.point), scale]
    for plane, weight, radicand in hyperplanes(claim, watch):
        if value := dot(plane, point):
            side = 1 if value > 0 else -1
        else:
            require(plane in claim.sides, "a hyperplane through the point is not listed")
            side = claim.sides[plane]
            through[plane] = (through.get(plane, (0,))[0] + weight, plane[:-1], radicand)
        yield side * weight, plane[:-1], radicand


def truncated(top: int, radicand: int, bits: int) -> int:
    """An integer within 1 of top / √radicand · 2**bits."""
    return math.isqrt((top * top << 2 * bits) // radicand) * (1 if top > 0 else -1)


def exact_sign(terms: Mapping[int, int]) -> int:
    """The sign of Σ terms[r] / √r.

    Roots of different square classes are linearly independent over the rationals, so the sum is 0
    exactly when it cancels in every class. Otherwise enough precision shows its sign.
    """
    # r and s share a class when r·s is a square. They then agree in every quadratic character,
    # so only radicands with equal characters need comparing.
    primes = [p for p in range(101, 260) if all(p % q for q in range(2, 17))]
    buckets: defaultdict[tuple[int, ...], dict[int, Fraction]] = defaultdict(dict)
    for radicand, top in terms.items():
        if top:
            bucket = buckets[tuple(character(radicand, p) for p in primes)]
            first = next(
                (s for s in bucket if math.isqrt(s * radicand) ** 2 == s * radicand), radicand
            )
            bucket[first] = bucket.get(first, 0) + Fraction(
                top * first, math.isqrt(first * radicand)
            )
    if not any(any(bucket.values()) for bucket in buckets.values()):
        return 0
    bits = 128
    while abs(total := sum(truncated(top, r, bits) for r, top in terms.items())) <= len(terms):
        bits *= 2
    return 1 if total > 0 else -1


def character(radicand: int, prime: int) -> int:
    while radicand % prime == 0:
        radicand //= prime
    return pow(radicand, prime // 2, prime)


def completed(normals: list[Plane], dim: int) -> list[Plane]:
    """Independent normals, followed by the unit vectors that make them a basis of the space."""

    def regular(rows: list[Plane]) -> bool:
        return determinant([[dot(a, b) for b in rows] for a in rows]) != 0

    require(len(normals) <= dim and regular(normals), "the basis is linearly dependent")
    for unit in (tuple(int(i == j) for j in range(dim)) for i in range(dim)):
        if regular([*normals, unit]):
            normals = [*normals, unit]
    return normals


def prove(claim: Claim, watch: Watch = lambda items, total: items) -> None:
    """Return if the claim's point is a median, as its multipliers show. Otherwise reject."""
    dim, bits = len(claim.point), 128
    basis = [plane for plane, side in claim.sides.items() if side == 0]
    normals = completed([plane[:-1] for plane in basis], dim)
    through: dict[Plane, Term] = {}
    estimate, count = [0] * dim, 0
    for weight, normal, radicand in gradient_terms(claim, through, watch):
        estimate = [g + truncated(weight * x, radicand, bits) for g, x in zip(estimate, normal)]
        count += 1
    require(count, "the points define no hyperplane")
    require(
        len(through) == len(claim.sides),
        "a listed hyperplane is not one of those through the point",
    )
    for i, normal in enumerate(normals):
        # Of the basis, only this normal has a component along the edge. Its multiplier is in
        # [-1, 1] exactly when |gradient·edge| ≤ capacity/√r. A unit vector has no capacity.
        edge = cross(normals[:i] + normals[i + 1 :])
        weight, _, r = through[basis[i]] if i < len(basis) else (0, normal, 1)
        capacity = weight * abs(dot(normal, edge))
        margin = truncated(capacity, r, bits) - abs(dot(estimate, edge))
        doubt = count * sum(map(abs, edge)) + 1
        failure = (
            "the point is not shown to be a median: the multipliers cannot balance the gradient"
        )
        require(margin >= -doubt, failure)
        if margin <= doubt:
            slope: Counter[int] = Counter()
            for weight, other, radicand in gradient_terms(claim, {}, watch):
                slope[radicand] += weight * dot(other, edge)
            for side in (1, -1):
                terms = {radicand: side * top for radicand, top in slope.items()}
                require(exact_sign(terms | {r: terms.get(r, 0) + capacity}) >= 0, failure)


def main(arguments: Sequence[str]) -> int:
    if len(arguments) not in (1, 2) or not all(a.isdecimal() for a in arguments[1:]):
        print("usage: python checker.py CERTIFICATE.json [MAX_SUBSETS]", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            claim = parse(file.read())
        limit = int(arguments[1]) if arguments[1:] else MAX_SUBSETS
        require(len(claim.point) <= MAX_DIMENSION, f"over {MAX_DIMENSION} dimensions")
        require(claim.subsets <= limit, f"over {limit:,} subsets; pass a larger MAX_SUBSETS")
        prove(claim)
    except (Rejected, OSError) as error:
        print(f"not checked: {error}", file=sys.stderr)
        return 1
    depth = "Oja depth" if claim.measure == "oja" else f"depth with coincident={claim.coincident}"
    print(f"certificate checked: its point minimises the {depth} of its points")
    print("(it does not certify that this is the only median)")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
