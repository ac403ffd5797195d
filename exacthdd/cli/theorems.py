"""exacthdd verify and exacthdd search"""

from typing import Annotated, Any

from typer import Argument, Option

from exacthdd.arithmetic.scalars import point_text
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
from exacthdd.io.documents import dumps
from exacthdd.io.tables import Reading

_SHOWN_POINTS = 12


@reads_table
def verify(
    file: Annotated[
        str | None,
        Argument(
            metavar="[FILE]", help="Your points; by default built-in families and known witnesses."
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
    from exacthdd.verify import check_all

    verdicts = check_all(
        None if file is None else table_from(file, how).points, measure=measure, seed=seed
    )
    if as_json:
        print(dumps([verdict.to_json() for verdict in verdicts]))
        return
    print(f"{'claim':<18}{'verdict':<19}instances")
    for v in verdicts:
        note = (
            "  too large to check; see --limit"
            if v.too_large
            else ""
            if v.instances
            else "  hypotheses not met"
        )
        print(f"{v.claim:<18}{v.verdict:<19}{v.instances:>9}{note}")
    for v in verdicts:
        if v.witness:
            print(f"\n{v.claim}: {_witness_text(v.witness)}")


def search(
    claim: Annotated[str, Argument(metavar="CLAIM", help="A name from exacthdd verify.")],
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
    from exacthdd.verify import search as run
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
            claim,
            dim,
            size,
            **plan,
            executor=executor,
            checkpoint=checkpoint,
            limits=limits_from(limit),
        )
    if as_json:
        data = verdict.to_json()
        print(
            dumps({"found": verdict.found, "points": (data["witness"] or {}).get("points")} | data)
        )
        return
    print(f"{verdict.claim}: {verdict.verdict} ({verdict.instances:,} checked exactly)")
    if verdict.witness:
        print(_witness_text(verdict.witness))


def _witness_text(witness: Any) -> str:
    P = witness.points
    points = " ".join(map(point_text, P)) if len(P) <= _SHOWN_POINTS else f"these {len(P):,} points"
    return f"{points}\n  {witness.reason}".rstrip()
