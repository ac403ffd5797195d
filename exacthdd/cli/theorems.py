"""exacthdd verify and exacthdd search"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from exacthdd.arithmetic.scalars import point_text
from exacthdd.cli.conjectures import conjecture_named
from exacthdd.cli.options import (
    Jobs,
    Json,
    LimitList,
    MeasureName,
    Scheduler,
    Seed,
    limits_from,
    reads_table,
    table_from,
)
from exacthdd.errors import inert
from exacthdd.io.documents import dumps
from exacthdd.io.tables import Reading

if TYPE_CHECKING:
    from exacthdd.theorems.claim import Witness

_SHOWN_POINTS = 12
_STATED = ("theorem", "printed", "statement", "hypotheses")


@reads_table
def verify(
    file: Annotated[
        str | None,
        Argument(
            metavar="[FILE]", help="Your points; by default built-in families and known witnesses."
        ),
    ] = None,
    claim: Annotated[
        list[str] | None,
        Option(
            "--claim", metavar="CLAIM", help="Only this one: a name, or file.py:function to run."
        ),
    ] = None,
    measure: MeasureName = "hdd",
    seed: Seed = 0,
    as_json: Json = False,
    *,
    how: Reading,
) -> None:
    """Check the paper's claims exactly. A sample can refute a claim, but never establish one.

    Example: exacthdd verify points.csv --json
    """
    from exacthdd.measures.registry import measure_named
    from exacthdd.theorems.instances import check, check_all
    from exacthdd.theorems.paper import as_claim, claims_for

    P = None if file is None else table_from(file, how).points
    if claim:
        claims = [as_claim(conjecture_named(name), measure) for name in claim]
        verdicts = [check(one, P, seed=seed) for one in claims]
    else:
        claims = list(claims_for(measure_named(measure)).values())
        verdicts = check_all(P, measure=measure, seed=seed)
    if as_json:
        stated = ({key: getattr(one, key) for key in _STATED} for one in claims)
        print(dumps([verdict.to_json() | more for verdict, more in zip(verdicts, stated)]))
        return
    width = max(18, *(len(v.claim) + 2 for v in verdicts))
    print(f"{'claim':<{width}}{'verdict':<19}instances")
    for v in verdicts:
        note = "  hypotheses not met" * (not v.instances)
        note = "  too large to check; see --limit" if v.too_large else note
        print(f"{inert(v.claim):<{width}}{v.verdict:<19}{v.instances:>9}{note}")
    for one, v in zip(claims, verdicts):
        lines = [f"{one.theorem}: {one.printed}"] * bool(one.theorem)
        if one.statement not in ("", one.printed):
            lines.append(f"checked as: {one.statement}")
        if v.witness:
            lines += f"witness: {_witness_text(v.witness)}".splitlines()
        if lines:
            print("\n  ".join([f"\n{inert(v.claim)}", *map(inert, lines)]))


def search(
    claim: Annotated[
        str,
        Argument(metavar="CLAIM", help="A name from exacthdd verify, or file.py:function to run."),
    ],
    dim: Annotated[int, Option(metavar="D", help="The dimension.")] = 2,
    size: Annotated[int, Option(metavar="N", help="The number of points.")] = 5,
    mode: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="exhaustive, random or guided; by default guided if possible, else random.",
        ),
    ] = None,
    seed: Seed = 0,
    rounds: Annotated[int, Option(metavar="N", help="Rounds of a random or guided search.")] = 200,
    grid: Annotated[
        int, Option(metavar="G", help="An exhaustive search has coordinates 0 to G - 1.")
    ] = 3,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save progress here, and resume from it.")
    ] = None,
    measure: MeasureName = "hdd",
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    limit: LimitList = None,
    as_json: Json = False,
) -> None:
    """Search for a small witness against a claim.

    Example: exacthdd search median-in-hull --dim 3 --size 5 --seed 1
    """
    from exacthdd.theorems.search import search as run
    from exacthdd.workers import executor_for

    plan: dict[str, Any] = {
        "mode": mode,
        "seed": seed,
        "rounds": rounds,
        "grid": grid,
        "measure": measure,
    }
    with executor_for(jobs, scheduler) as executor:
        verdict = run(
            conjecture_named(claim),
            dim,
            size,
            **plan,
            executor=executor,
            checkpoint=checkpoint,
            limits=limits_from(limit),
        )
    if as_json:
        points = verdict.witness and verdict.witness.to_json()["points"]
        print(dumps({"found": verdict.found, "points": points} | verdict.to_json()))
        return
    print(f"{verdict.claim}: {verdict.verdict} ({verdict.instances:,} checked exactly)")
    if verdict.witness:
        print(_witness_text(verdict.witness))


def _witness_text(witness: "Witness") -> str:
    P = witness.points
    points = " ".join(map(point_text, P)) if len(P) <= _SHOWN_POINTS else f"these {len(P):,} points"
    return f"{points}\n  {witness.reason}".rstrip()
