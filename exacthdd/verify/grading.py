"""Scoring another implementation against fixtures."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exacthdd.arithmetic.rationals import Point, to_double, to_rational
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, quoted
from exacthdd.floats.frame import split_scale
from exacthdd.geometry.rows import exact_point, row_entries
from exacthdd.io.documents import read_json, require_format
from exacthdd.limits import DEFAULT_LIMITS, Limits
from exacthdd.medians.registry import measure_named
from exacthdd.progress import tracked
from exacthdd.verify.cases import Case, load_fixtures

FORMAT = "exacthdd-results/1"


@dataclass(frozen=True, kw_only=True)
class Score:
    """The worst errors on one family: None if nothing was submitted, infinite for no valid answer.

    >>> data = hdd.verify.fixtures(count=1)
    >>> hdd.verify.grade(data, depth=lambda points, query: 1 / 0).scores[0]
    Score(family='general', cases=1, failed=1, ulps=inf, excess=None, note="ZeroDivisionError(...)")
    """

    family: str
    cases: int
    failed: int
    ulps: float | None
    excess: float | None
    note: str = ""


@dataclass(frozen=True)
class Report:
    """A `Score` for each family. `print(report)` shows them as a table.

    >>> data = hdd.verify.fixtures(count=2)
    >>> hdd.verify.grade(data, depth=lambda P, q: float(hdd.depth(hdd.PointSet(P, "binary"), q)))
    Report(all 2 cases passed)
    """

    scores: tuple[Score, ...]

    @property
    def passed(self) -> bool:
        """Whether every case is within the tolerances."""
        return not any(score.failed for score in self.scores)

    def to_json(self) -> dict[str, Any]:
        """The report as JSON data, with the string "inf" for an infinite error."""
        rows = [
            {k: "inf" if v == math.inf else v for k, v in asdict(s).items()} for s in self.scores
        ]
        return {"passed": self.passed, "families": rows}

    def __str__(self) -> str:
        lines = [f"{'family':<13}{'cases':>6}{'failed':>7}{'worst ulps':>12}{'worst excess':>14}"]
        for s in self.scores:
            ulps, excess = ("-" if x is None else f"{x:.3g}" for x in (s.ulps, s.excess))
            lines.append(
                f"{s.family:<13}{s.cases:>6}{s.failed:>7}{ulps:>12}{excess:>14}  {s.note}".rstrip()
            )
        return "\n".join([*lines, self._summary()])

    def __repr__(self) -> str:
        return f"Report({self._summary()})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _summary(self) -> str:
        failed, cases = sum(s.failed for s in self.scores), sum(s.cases for s in self.scores)
        return (
            f"{failed} of {cases} cases failed"
            if failed
            else f"all {cases} cases passed"
            if cases > 1
            else "the case passed"
        )


class _Mark(NamedTuple):
    ulps: float | None
    excess: float | None
    note: str


def grade(
    fixtures: Any,
    results: Any = None,
    *,
    depth: Callable[[Any, Any], Any] | None = None,
    median: Callable[[Any], Any] | None = None,
    max_ulps: float = 64,
    max_excess: float = 1e-9,
    limits: Limits = DEFAULT_LIMITS,
) -> Report:
    """Score a results file, or the functions depth(points, query) and median(points).

    The functions get float64 arrays; a function in place of `results` is `depth`. A depth's error
    is in ulps of the exact value. A median's error is its excess depth, relative to the median's,
    so any point of a median set scores 0. An answer in doubles is not charged what rounding the
    exact median costs. An exception or a NaN fails its case.

    >>> data = hdd.verify.fixtures(count=4, families=["non-unique"])
    >>> hdd.verify.grade(data, median=lambda P: hdd.median(P).vertices[-1]).passed
    True
    """
    for name, value in (("max_ulps", max_ulps), ("max_excess", max_excess)):
        if not isinstance(value, numbers.Real) or not 0 <= value < math.inf:
            raise InputError(f"{name} must be a finite number of at least 0; got {quoted(value)}")
    if callable(results) and depth is None:
        results, depth = None, results
    if (results is None) == (depth is None and median is None):
        raise InputError("give either results, or the functions depth and median")
    cases = load_fixtures(fixtures, limits)
    answers = (
        [_called(case, depth, median) for case in cases]
        if results is None
        else _read(results, cases, limits)
    )
    # What is answered for any case is expected of all.
    asked = {key for answer in answers for key in ("depths", "median") if key in answer}
    if cases[0].median_point is None:
        asked.discard("median")
    if not asked:
        raise InputError("the results hold no depths and no medians to grade")
    marks: dict[str, list[_Mark]] = {}
    for case, answer in tracked(zip(cases, answers), len(cases), "grading"):
        given = answer.get("depths") or [None] * len(case.depths)
        ulps = (
            max(map(partial(_ulps, case), given, case.depths), default=0.0)
            if "depths" in asked
            else None
        )
        excess = _excess(case, answer.get("median")) if "median" in asked else None
        marks.setdefault(case.family, []).append(
            _Mark(ulps, excess, answer.get("note", "") if results is None else "")
        )
    return Report(
        tuple(_score(family, rows, max_ulps, max_excess) for family, rows in marks.items())
    )


def _score(family: str, marks: list[_Mark], max_ulps: float, max_excess: float) -> Score:
    return Score(
        family=family,
        cases=len(marks),
        failed=sum((m.ulps or 0) > max_ulps or (m.excess or 0) > max_excess for m in marks),
        ulps=max((m.ulps for m in marks if m.ulps is not None), default=None),
        excess=max((m.excess for m in marks if m.excess is not None), default=None),
        note=next((m.note for m in marks if m.note), ""),
    )


def _called(
    case: Case, depth: Callable[..., Any] | None, median: Callable[..., Any] | None
) -> dict[str, Any]:
    answer: dict[str, Any] = {}

    def attempt(function: Callable[..., Any], *query: Point) -> Any:
        points = np.array([list(map(to_double, point)) for point in case.points])
        try:
            with np.errstate(all="ignore"):
                return function(points, *(np.array(list(map(to_double, q))) for q in query))
        except Exception as error:  # Whatever the graded code raises is its answer.
            answer["note"] = quoted(error)
            return None

    if depth is not None:
        answer["depths"] = [attempt(depth, query) for query in case.queries]
    if median is not None:
        answer["median"] = attempt(median)
    return answer


def _read(source: Any, cases: Sequence[Case], limits: Limits) -> Sequence[Mapping[str, Any]]:
    data = read_json(source, limits)
    if isinstance(data, Mapping) and "format" in data:
        require_format(data, FORMAT)
    answers = data.get("cases") if isinstance(data, Mapping) else data
    if not isinstance(answers, list) or not all(isinstance(answer, Mapping) for answer in answers):
        raise InputError('the results must be {"cases": [{"depths": [...], "median": [...]}, ...]}')
    if len(answers) != len(cases):
        raise InputError(f"the results have {len(answers)} cases, and the fixtures {len(cases)}")
    for case, answer in zip(cases, answers):
        if unknown := sorted(map(str, set(answer) - {"depths", "median", "name", "family"})):
            raise InputError(
                f"case {case.name}: {quoted(unknown[0])} is neither 'depths' nor 'median'"
            )
        for key, length in (("depths", len(case.queries)), ("median", case.points.dim)):
            if (value := answer.get(key)) is not None and (
                not isinstance(value, list) or len(value) != length
            ):
                raise InputError(f"case {case.name}: '{key}' must be a list of {length} numbers")
    return answers


def _ulps(case: Case, given: Any, exact: SqrtSum) -> float:
    """The error in ulps of the exact depth, or of the points' extent if it is 0."""
    try:
        value = (
            given
            if isinstance(given, SqrtSum)
            else to_rational(given, "binary", case.points.limits)
        )
    except InputError:
        return math.inf
    size = exact.enclosure()[1] or case.points._extent
    mantissa, power = split_scale(size)
    unit = mpq(2) ** max(power - (mantissa < 1) - 52, -1074)
    return to_double(abs(exact - value).enclosure()[1] / unit)


def _excess(case: Case, given: Any) -> float:
    assert case.median_point is not None and case.median_depth is not None
    P, measure = case.points, measure_named(case.measure)
    try:
        entries = row_entries(getattr(given, "point", given), "the median")
        point = exact_point(entries, P.dim, "binary", P.limits, "the median")
    except InputError:
        return math.inf
    allowed, rounded = case.median_depth, list(map(to_double, case.median_point))
    if any(isinstance(x, float | np.floating) for x in entries) and all(
        map(math.isfinite, rounded)
    ):
        allowed = measure.depth(P, list(map(mpq, rounded)))
    excess = (measure.depth(P, point) - allowed) * (-1 if measure.high_is_central else 1)
    return to_double(
        max(excess.enclosure()[1], 0) / (case.median_depth.enclosure()[0] or case.points._extent)
    )
