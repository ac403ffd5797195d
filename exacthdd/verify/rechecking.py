"""Recomputing every answer in a fixture file."""

from collections.abc import Iterator, Mapping
from typing import Any

from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import CertificateError, HDDError, quoted
from exacthdd.io.documents import texts
from exacthdd.limits import DEFAULT_LIMITS, Limits
from exacthdd.medians.certificates import checked_claim
from exacthdd.medians.registry import Measure, measure_named
from exacthdd.medians.results import Median
from exacthdd.progress import tracked
from exacthdd.verify.cases import OWN_POINTS, Case, load_fixtures
from exacthdd.verify.families import FAMILIES
from exacthdd.verify.generation import arrangement_of, doubles, hyperplane_records, roundings


def check_fixtures(source: Any, limits: Limits = DEFAULT_LIMITS) -> int:
    """Recompute every stored answer, check every certificate, and return the number of cases.

    >>> hdd.verify.check_fixtures(hdd.verify.fixtures(count=3))
    3
    """
    cases = load_fixtures(source, limits)
    for case in tracked(cases, len(cases), "cases"):
        try:
            wrong = next((what for what, right in _comparisons(case) if not right), None)
        except HDDError as error:
            raise type(error)(f"case {case.name}: {error}") from None
        except (LookupError, TypeError) as error:
            raise CertificateError(
                f"case {case.name} does not follow the schema: {quoted(error)}"
            ) from None
        if wrong:
            raise CertificateError(f"case {case.name}: {wrong} is wrong")
    return len(cases)


def _comparisons(case: Case) -> Iterator[tuple[str, bool]]:
    P, record, measure = case.points, case.record, measure_named(case.measure)
    if case.family != OWN_POINTS:
        yield "the family", case.family in FAMILIES and FAMILIES[case.family].holds(P)
    arrangement = arrangement_of(P)
    yield "points_double", record["points_double"] == list(map(doubles, P))
    yield "the list of hyperplanes", record["hyperplanes"] == hyperplane_records(arrangement)
    for i, (at, depth, query) in enumerate(zip(case.queries, case.depths, record["queries"])):
        signs = list(arrangement.sign_vector(at)) if arrangement else []
        yield f"at_double of query {i}", query["at_double"] == doubles(at)
        yield f"the sign vector of query {i}", query["sign_vector"] == signs
        yield f"the depth of query {i}", _agrees(query["depth"], depth, measure.depth(P, at))
    yield "the presence of a median", (record["median"] is None) == (measure.solver is None)
    if case.median_depth is not None:
        yield from _median_comparisons(case, case.median_depth, measure)


def _median_comparisons(case: Case, depth: SqrtSum, measure: Measure) -> Iterator[tuple[str, bool]]:
    P, record = case.points, case.record["median"]
    yield "the median's depth", _agrees(record["depth"], depth, measure.depth(P, case.median_point))
    best, excess = measure.median(P), P._number(record["excess"], "the excess")
    if not isinstance(best, Median):
        if excess > 0 and depth and measure.solver:
            best = measure.solver(P, rtol=excess / depth.enclosure()[1] / 4)
        yield "the median's excess", depth - excess <= best.depth - getattr(best, "excess", 0)
        yield (
            "the median set",
            not (record["vertices"] or record["directions"] or record["certificate"]),
        )
        return
    yield "the median's point", case.median_point == best.point and not excess
    yield (
        "the median set",
        [record["vertices"], record["directions"]]
        == [list(map(texts, part)) for part in (best.vertices, best.directions)],
    )
    if measure.name in ("hdd", "oja"):
        claim = checked_claim(record["certificate"], P.limits, P, measure.name)
        yield "the certificate's point", claim.point == best.point


def _agrees(record: Mapping[str, Any], stored: SqrtSum, fresh: SqrtSum) -> bool:
    return stored == fresh and all(record[key] == value for key, value in roundings(fresh).items())
