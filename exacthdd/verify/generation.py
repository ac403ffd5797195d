"""Writing ground-truth fixtures. docs/formats.md has the format."""

import math
import os
import random
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

from gmpy2 import mpq

from exacthdd.arithmetic.rationals import Point, mean, to_double
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, require_integer
from exacthdd.geometry.arrangement import Arrangement
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.io.documents import texts, write_json
from exacthdd.io.files import require_writable
from exacthdd.limits import DEFAULT_LIMITS, Limits, require_limits
from exacthdd.medians.registry import Measure, measure_named
from exacthdd.medians.results import Median
from exacthdd.verify.cases import FORMAT, OWN_POINTS, digest
from exacthdd.verify.families import FAMILIES, families_for
from exacthdd.workers import results


def fixtures(
    seed: int = 0,
    count: int | None = None,
    dim: int | None = None,
    *,
    families: Iterable[str] | None = None,
    points: Points = None,
    measure: str = "hdd",
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> dict[str, Any]:
    """Exact answers for `count` cases, as JSON data, also written to `out` if that is given.

    The cases go round the `families`; by default each family of the dimension `dim` (2) once. With
    `points`, every case has those points and its own queries. Equal arguments give equal bytes.

    >>> data = hdd.verify.fixtures(seed=1, count=2, dim=3)
    >>> data["format"], [case["family"] for case in data["cases"]]
    ('exacthdd-fixtures/1', ['general', 'collinear'])
    """
    seed, chosen = require_integer("seed", seed, None), measure_named(measure)
    require_limits(limits)
    if out is not None:
        require_writable(out)
    sources: Sequence[str | PointSet]
    if points is None:
        dim = 2 if dim is None else require_integer("dim", dim, 1)
        sources = [family.name for family in families_for(dim, families)]
    else:
        sources = [P := as_point_set(points)]
        if families is not None or dim not in (None, P.dim):
            raise InputError("your own points fix the dimension and replace the families")
        dim = P.dim
    count = len(sources) if count is None else require_integer("count", count, 1)
    limits.require("steps", 200 * count, "that many cases take at least {} steps")
    cases = list(
        results(partial(_case, seed, dim, sources, chosen.name), range(count), executor, "fixtures")
    )
    data = {"format": FORMAT, "measure": chosen.name, "seed": seed, "dim": dim, "cases": cases}
    data["sha256"] = digest(data)
    if out is not None:
        write_json(out, data)
    return data


def _case(
    seed: int, dim: int, sources: Sequence[str | PointSet], name: str, number: int
) -> dict[str, Any]:
    rng, measure = random.Random(f"fixtures/{seed}/{dim}/{number}"), measure_named(name)
    source = sources[number % len(sources)]
    P = source if isinstance(source, PointSet) else FAMILIES[source].draw(rng, dim)
    arrangement = arrangement_of(P)
    best = _median_record(P, measure)
    middle = mean(P.points) if best is None else tuple(map(mpq, best["point"]))
    queries = [
        {
            "at": texts(at),
            "at_double": doubles(at),
            "sign_vector": list(arrangement.sign_vector(at)) if arrangement else [],
            "depth": depth_record(measure.depth(P, at)),
        }
        for at in _queries(P, middle, rng)
    ]
    return {
        "family": OWN_POINTS if isinstance(source, PointSet) else source,
        "policies": {"floats": P.floats, "coincident": P.coincident, "degenerate": P.degenerate},
        "points": list(map(texts, P)),
        "points_double": list(map(doubles, P)),
        "hyperplanes": hyperplane_records(arrangement),
        "median": best,
        "queries": queries,
    }


def arrangement_of(P: PointSet) -> Arrangement | None:
    """None where no hyperplane is defined, which some other depths allow."""
    return Arrangement(P) if P.affine_dim >= P.dim - 1 else None


def hyperplane_records(arrangement: Arrangement | None) -> list[dict[str, Any]]:
    planes = arrangement.hyperplanes if arrangement else ()
    return [
        {"normal": texts(h.normal), "offset": str(h.offset), "multiplicity": h.multiplicity}
        for h in planes
    ]


def depth_record(value: SqrtSum) -> dict[str, Any]:
    return {"terms": list(map(texts, value.terms)), **roundings(value)}


def roundings(value: SqrtSum) -> dict[str, Any]:
    """The depth to 40 significant digits, and as the nearest double if there is one."""
    try:
        double = float(value)
    except OverflowError:
        double = None
    return {"decimal": f"{value:#.40g}".removesuffix("."), "double": double}


def doubles(point: Point) -> list[float | None]:
    """The nearest doubles, with None for an overflow."""
    return [x if math.isfinite(x) else None for x in map(to_double, point)]


def _median_record(P: PointSet, measure: Measure) -> dict[str, Any] | None:
    if measure.solver is None:
        return None
    best = measure.median(P)
    record: dict[str, Any] = {
        "point": texts(best.point),
        "depth": depth_record(SqrtSum(best.depth)),
    }
    if not isinstance(best, Median):
        # The excess is doubled, so that any later release can confirm it with a bound of its own.
        return record | {
            "excess": str(2 * best.excess),
            "vertices": [],
            "directions": [],
            "certificate": None,
        }
    return record | {
        "excess": "0",
        "vertices": list(map(texts, best.vertices)),
        "directions": list(map(texts, best.directions)),
        "certificate": best.certificate,
    }


def _queries(P: PointSet, middle: Point, rng: random.Random) -> list[Point]:
    """A data point, the median, a point on a line of the data, one inside, one outside, one far.

    Each is rounded to doubles; and the median's neighbour is one ulp from it.
    """
    a, b, c = (rng.choice(P.points) for _ in range(3))
    around = (
        [x + P._extent * mpq(rng.randint(-reach, reach), 64) for x in c]
        for reach in (16, 128, 2**16)
    )
    exact = [a, middle, mean([a, b]), mean(P.points), *around]
    near = [doubles(tuple(point)) for point in exact]
    if near[1][0] is not None:
        near.append(
            [math.nextafter(near[1][0], -math.inf if near[1][0] > 0 else math.inf), *near[1][1:]]
        )
    rounded = (tuple(map(mpq, row)) if None not in row else a for row in near)
    return list(dict.fromkeys(rounded))
