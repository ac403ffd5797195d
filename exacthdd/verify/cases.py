"""Reading fixture files."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from exacthdd.arithmetic.rationals import Point, parse_rational
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, inert, quoted
from exacthdd.geometry.pointset import PointSet
from exacthdd.io.documents import read_json, require_format
from exacthdd.limits import DEFAULT_LIMITS, Limits, require_limits
from exacthdd.medians.registry import measure_named

FORMAT = "exacthdd-fixtures/1"
OWN_POINTS = "user"


@dataclass(frozen=True, kw_only=True)
class Case:
    """One point set with exact answers. `record` is its JSON data, with every stored field.

    `median_point` and `median_depth` are None for a measure without a median.

    >>> case = hdd.verify.load_fixtures(hdd.verify.fixtures(points=[(0, 0), (4, 0), (0, 3)]))[0]
    >>> case, case.median_depth, case.depths[0] == hdd.depth(case.points, case.queries[0])
    (Case(0-user), SqrtSum(12/5), True)
    """

    name: str
    family: str
    measure: str
    points: PointSet
    queries: tuple[Point, ...]
    depths: tuple[SqrtSum, ...]
    median_point: Point | None
    median_depth: SqrtSum | None
    record: Mapping[str, Any] = field(compare=False)

    def __repr__(self) -> str:
        return f"Case({self.name})"


def fixture_schema() -> dict[str, Any]:
    """The JSON Schema of a fixture file.

    >>> hdd.verify.fixture_schema()["required"]
    ['format', 'measure', 'seed', 'dim', 'cases', 'sha256']
    """
    schema: dict[str, Any] = json.loads((files(__package__) / "fixtures.schema.json").read_bytes())
    return schema


def digest(data: Mapping[str, Any]) -> str:
    """The SHA-256 of everything but the digest, in one canonical JSON form."""
    rest = {key: value for key, value in data.items() if key != "sha256"}
    return hashlib.sha256(
        json.dumps(rest, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()


def load_fixtures(source: Any, limits: Limits = DEFAULT_LIMITS) -> tuple[Case, ...]:
    """The cases of a fixture file, or of its JSON data. A damaged or edited file is refused.

    >>> hdd.verify.load_fixtures(hdd.verify.fixtures(count=2))
    (Case(0-general), Case(1-collinear))
    """
    require_limits(limits)
    data = read_json(source, limits)
    require_format(data, FORMAT)
    try:
        if data.get("sha256") != digest(data):
            raise InputError("the fixtures were edited or damaged: their sha256 does not match")
        measure = measure_named(data["measure"]).name
        cases = tuple(_case(i, record, measure, limits) for i, record in enumerate(data["cases"]))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"the fixtures do not follow their schema: {quoted(error)}") from None
    if not cases:
        raise InputError("the fixtures hold no case")
    if any(case.points.dim != data.get("dim") for case in cases):
        raise InputError("the fixtures' dim is not that of their points")
    return cases


def _case(number: int, record: Mapping[str, Any], measure: str, limits: Limits) -> Case:
    def exact(depth: Mapping[str, Any]) -> SqrtSum:
        return SqrtSum.from_terms(
            (parse_rational(c, limits), parse_rational(r, limits)) for c, r in depth["terms"]
        )

    policies, best = record["policies"], record["median"]
    P = PointSet(
        record["points"],
        policies["floats"],
        policies["coincident"],
        policies["degenerate"],
        limits=limits,
    )
    return Case(
        name=f"{number}-{inert(record['family'])}",
        family=inert(record["family"]),
        measure=measure,
        points=P,
        queries=tuple(P._query(query["at"]) for query in record["queries"]),
        depths=tuple(exact(query["depth"]) for query in record["queries"]),
        median_point=None if best is None else P._query(best["point"]),
        median_depth=None if best is None else exact(best["depth"]),
        record=record,
    )
