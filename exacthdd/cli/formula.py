"""exacthdd formula"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

import exacthdd as hdd
from exacthdd.cli.options import File, Json, reads_table, table_from
from exacthdd.errors import require_choice
from exacthdd.io.documents import dumps
from exacthdd.io.tables import Reading


@reads_table
def formula(
    file: File,
    style: Annotated[
        str, Option("--format", metavar="NAME", help="text, latex or python.")
    ] = "text",
    cells: Annotated[bool, Option("--cells", help="One linear form for each cell.")] = False,
    as_json: Json = False,
    *,
    how: Reading,
) -> None:
    """The depth as a formula in x, y, z (x1, x2, ... above three dimensions).

    Example: exacthdd formula triangle.csv --format latex
    """
    require_choice("--format", style, ("text", "latex", "python"))
    P = table_from(file, how).points
    import sympy

    expression = hdd.piecewise_formula(P) if cells else hdd.formula(P)
    names = list(map(str, hdd.variables(P.dim)))
    printers: dict[str, Callable[[], str]] = {
        "text": lambda: sympy.sstr(expression),
        "latex": lambda: sympy.latex(expression),
        "python": lambda: _program(expression, names),
    }
    with _any_digits():
        if as_json:
            data = {"columns": list(P.columns or ()), "variables": names}
            print(dumps(data | {name: printer() for name, printer in printers.items()}))
        else:
            print(printers[style]())


@contextmanager
def _any_digits() -> Iterator[None]:
    """SymPy prints with Python's int, whose length is limited."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def _program(expression: Any, names: list[str]) -> str:
    """A flat function: Python cannot compile one expression that nests thousands of terms."""
    import sympy

    lines = ["import math", "", "", f"def depth({', '.join(names)}):"]
    if isinstance(expression, sympy.Piecewise):
        *pieces, (last, _) = expression.args
        for form, condition in pieces:
            lines += [f"    if {sympy.pycode(condition)}:", f"        return {sympy.pycode(form)}"]
        return "\n".join([*lines, f"    return {sympy.pycode(last)}"])
    terms = (f"        {sympy.pycode(term)}," for term in sympy.Add.make_args(expression))
    return "\n".join([*lines, "    return math.fsum([", *terms, "    ])"])
