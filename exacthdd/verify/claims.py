"""The table of the paper's claims, and their verdicts on given or built-in instances."""

import random
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, TypeAlias

from exacthdd.errors import InputError, quoted, require_choice, require_integer, require_iterable
from exacthdd.geometry.pointset import Points, PointSet, as_point_set
from exacthdd.geometry.rows import is_scalar
from exacthdd.medians.registry import Measure, measure_named
from exacthdd.progress import tracked
from exacthdd.verify import checks
from exacthdd.verify.conjectures import Claim, Verdict, judged
from exacthdd.verify.families import HULL_WITNESSES, families_for

Conjecture: TypeAlias = str | Claim | Callable[[PointSet], Any]

_SPANS = "the points span their space"
_KNOWN = (
    *HULL_WITNESSES,
    [(7, 333), (10, 276), (33, 0), (6, 366), (9, 294), (12, 244), (0, 475), (31, 2)],
    [(2, 0, 2), (0, 0, 7), (2, 2, 0), (4, 0, 0), (0, 6, 0)],
    [(0, 0), (0, 2), (1, 0), (2, 1)],
    [*((x, 0) for x in range(6)), (1000, 1), (1000, -1)],
    [(0, 0), (0, 1), (1, 0)],
    [(0, 0), (4, 0), (2, 1)],
    [(0, 0), (4, 0), (5, 3), (1, 2)],
)


def _hull_margin(points: Any) -> float:
    from exacthdd.verify.hull_margin import hull_margin

    return hull_margin(points)


def claims_for(measure: Measure) -> dict[str, Claim]:
    """The claims that make sense for a measure. Two of them need a median."""
    is_hdd = measure.name == "hdd"
    shape = "at least the lesser" if measure.high_is_central else "at most the mean"
    table = [
        Claim(
            "univariate",
            checks.univariate,
            statement="The median is the usual median",
            hypotheses="d = 1, and repeats count",
        ),
        Claim(
            "convex",
            partial(checks.convex, measure=measure),
            statement=f"The depth at a midpoint is {shape} of the depths at the ends",
            hypotheses="none; up to 15 segments are tried",
        ),
        Claim(
            "median-at-vertex",
            checks.median_at_vertex,
            statement="Some median is where d independent hyperplanes meet",
            hypotheses=_SPANS,
        ),
        Claim(
            "median-in-hull",
            partial(checks.median_in_hull, measure=measure),
            statement="Some median lies in the convex hull",
            hypotheses="none"
            if measure.flats is None
            else "the median's enclosure does not cross the hull's boundary",
            margin=_hull_margin if is_hdd else None,
        ),
        Claim(
            "symmetric",
            checks.symmetric,
            statement="The centre of symmetry is a median",
            hypotheses="the points, with repeats, are centrally symmetric",
        ),
        Claim(
            "vanishing",
            checks.vanishing,
            statement="The depth grows without bound far from the points",
            hypotheses=_SPANS,
        ),
        Claim(
            "not-robust",
            checks.not_robust,
            statement="Two points can carry the median far from all the others",
            hypotheses="d = 2, and all but the last two points span a line",
            existential=True,
        ),
        Claim(
            "not-stable",
            checks.not_stable,
            statement="Moving one point by ever less changes the depth by a fixed amount",
            hypotheses="d ≥ 2",
            existential=True,
        ),
        Claim(
            "not-affine",
            partial(checks.not_affine, measure=measure),
            statement="An affine map need not take the median set to the image's",
            hypotheses=f"d ≥ 2, and {_SPANS}",
            existential=True,
        ),
        Claim(
            "similarity",
            checks.similarity,
            statement="A similarity maps the median set along and scales the depth",
            hypotheses="none; one rational similarity is tried",
        ),
        Claim(
            "four-point-cells",
            checks.four_point_cells,
            statement="Four points give 18 cells",
            hypotheses="d = 2, n = 4, and the six lines have six directions",
        ),
        Claim(
            "halving-stop",
            checks.halving_stop,
            statement="A line's best point is a median if its neighbours on another line are worse",
            hypotheses=f"d = 2, and {_SPANS}",
        ),
    ]
    names = ("convex", "median-in-hull", "not-affine") if measure.solver else ("convex",)
    return {claim.name: claim for claim in table if is_hdd or claim.name in names}


CLAIMS: Mapping[str, Claim] = MappingProxyType(claims_for(measure_named("hdd")))


def as_claim(conjecture: Conjecture, measure: str) -> Claim:
    """A claim by name, or made from a plain function."""
    if isinstance(conjecture, str):
        table = claims_for(measure_named(measure))
        require_choice("the claim" + f" for {measure}" * (measure != "hdd"), conjecture, table)
        return table[conjecture]
    if isinstance(conjecture, Claim):
        return conjecture
    if not callable(conjecture):
        raise InputError(f"a claim is a name, a Claim or a function; got {quoted(conjecture)}")
    return Claim(getattr(conjecture, "__name__", "conjecture"), conjecture)


def check(
    claim: Conjecture,
    instances: Iterable[Points] | None = None,
    *,
    measure: str = "hdd",
    seed: int = 0,
) -> Verdict:
    """The verdict on one or more point sets, or on seeded families and the known witnesses.

    A claim is a name in `CLAIMS`, a `Claim`, or a plain function from a `PointSet` to True, False
    or None.

    >>> def median_is_a_data_point(P):
    ...     return any(vertex in P.points for vertex in hdd.median(P).vertices)
    >>> hdd.verify.check(median_is_a_data_point).verdict
    'refuted'
    """
    return judged(
        as_claim(claim, measure), _built_in(seed) if instances is None else _listed(instances)
    )


def check_all(points: Points = None, *, measure: str = "hdd", seed: int = 0) -> list[Verdict]:
    """The verdict of every claim on one point set, or on the built-in instances.

    >>> [v.claim for v in hdd.verify.check_all([(0, 0), (0, 2), (1, 0), (2, 1)]) if v.found]
    ['not-stable', 'not-affine', 'halving-stop']
    """
    instances = _built_in(seed) if points is None else [as_point_set(points)]
    claims = claims_for(measure_named(measure)).values()
    return [judged(claim, instances) for claim in tracked(claims, len(claims), "claims")]


def _listed(instances: Any) -> Iterable[Points]:
    """Keep the rows of one point set from passing for point sets on a line."""
    if isinstance(instances, PointSet) or getattr(instances, "ndim", None) == 2:
        return [instances]
    if isinstance(instances, list | tuple) and len(instances) > 1:
        flat = all(isinstance(row, list | tuple) and all(map(is_scalar, row)) for row in instances)
        if flat and len(set(map(len, instances))) == 1:
            raise InputError(
                "these could be the rows of one point set, or several sets on a line: "
                "pass a PointSet, or a list of them"
            )
    return require_iterable("the instances", instances)


def _built_in(seed: int) -> list[PointSet]:
    rng = random.Random(f"instances/{require_integer('seed', seed, None)}")
    drawn = [family.draw(rng, dim) for dim in (1, 2, 2, 3) for family in families_for(dim)]
    quadruples = ([(rng.randrange(20), rng.randrange(20)) for _ in range(4)] for _ in range(10))
    return [*map(PointSet, _KNOWN), *drawn, *map(PointSet, quadruples)]
