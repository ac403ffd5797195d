"""exacthdd fixtures, exacthdd grade and exacthdd check"""

from typing import Annotated, Any

from typer import Argument, Exit, Option

from exacthdd import checker
from exacthdd.arithmetic.rationals import to_rational
from exacthdd.cli.options import (
    Jobs,
    Json,
    LimitList,
    MeasureName,
    Scheduler,
    Seed,
    limits_from,
    notice,
    reads_table,
    require_output,
    table_from,
)
from exacthdd.io.documents import dumps, read_json, require_format, texts
from exacthdd.io.tables import Reading


@reads_table
def fixtures(
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="Your own points, instead of the families.")
    ] = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="The file to write; by default standard output.")
    ] = None,
    seed: Seed = 0,
    count: Annotated[
        int | None, Option(metavar="N", help="Cases; by default one for each family.")
    ] = None,
    dim: Annotated[int | None, Option(metavar="D", help="The dimension; by default 2.")] = None,
    family: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Only these families.")
    ] = None,
    measure: MeasureName = "hdd",
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    schema: Annotated[bool, Option("--schema", help="Print the JSON Schema instead.")] = False,
    *,
    how: Reading,
) -> None:
    """Write ground-truth test cases, reproducible to the byte.

    Example: exacthdd fixtures --seed 1 --count 50 --dim 3 --out cases.json
    """
    from exacthdd import verify
    from exacthdd.workers import executor_for

    if schema:
        print(dumps(verify.fixture_schema()))
        return
    out = None if out == "-" else out
    if out is not None:
        require_output(out, file)
    points = None if file is None else table_from(file, how).points
    names = [name.strip() for names in family for name in names.split(",")] if family else None
    with executor_for(jobs, scheduler) as executor:
        data = verify.fixtures(
            seed,
            count,
            dim,
            families=names,
            points=points,
            measure=measure,
            out=out,
            executor=executor,
            limits=how.limits,
        )
    if out is None:
        print(dumps(data))
    else:
        notice(f"wrote {out}; cases: {len(data['cases']):,}")


def grade(
    fixtures: Annotated[str, Argument(metavar="FIXTURES", help="A file from exacthdd fixtures.")],
    results: Annotated[
        str,
        Argument(
            metavar="RESULTS",
            help='Your answers, in order: {"cases": [{"depths": [...], "median": [...]}, ...]}',
        ),
    ],
    max_ulps: Annotated[float, Option(metavar="U", help="The tolerance for depths.")] = 64,
    max_excess: Annotated[
        float, Option(metavar="E", help="The tolerance for a median's relative excess depth.")
    ] = 1e-9,
    limit: LimitList = None,
    as_json: Json = False,
) -> None:
    """Score another implementation by family. The exit status is 1 past a tolerance.

    Example: exacthdd grade cases.json mine.json --max-ulps 1000
    """
    from exacthdd import verify

    report = verify.grade(
        fixtures, results, max_ulps=max_ulps, max_excess=max_excess, limits=limits_from(limit)
    )
    print(dumps(report.to_json()) if as_json else report)
    if not report.passed:
        raise Exit(1)


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A certificate or a fixture file, or -.")],
    limit: LimitList = None,
    as_json: Json = False,
) -> None:
    """Check a certificate, or recompute a fixture file.

    Example: exacthdd check proof.json
    """
    from exacthdd.fixtures import reading
    from exacthdd.measures.hyperplane.certificates import checked_claim
    from exacthdd.verify import check_fixtures

    limits = limits_from(limit)
    data = read_json(file, limits)
    result: dict[str, Any] = {
        "checked": True,
        "format": require_format(data, *checker.FORMATS, reading.FORMAT),
    }
    if result["format"] == reading.FORMAT:
        result["cases"] = check_fixtures(data, limits)
        text = f"fixtures checked: all {result['cases']:,} cases agree with exact recomputation"
    else:
        claim = checked_claim(data, limits)
        point = [to_rational(x, limits=limits) for x in claim.point]
        result |= {"measure": claim.measure, "point": texts(point)}
        text = checker.statement(claim)
    print(dumps(result) if as_json else text)
