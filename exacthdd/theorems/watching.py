"""Notice the errors that a conjecture catches while it is being proved.

A function of a parameter refuses much that a number allows, sometimes in foreign code that tells
us nothing, as `mpq(x)` does. A conjecture that catches such an error would take a branch that no
number takes.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from exacthdd.arithmetic.fields import Field
from exacthdd.errors import DegenerateError, HDDError, LimitError, inert

_LIBRARIES = sys.stdlib_module_names | {"exacthdd", "narwhals", "numpy", "pandas", "sympy"}


@contextmanager
def caught_errors_refused(field: Field) -> Iterator[None]:
    """Trace the user's own frames, and refuse the run if an error passed through and was caught."""
    seen: list[Exception] = []

    def within(frame: FrameType, event: str, details: Any) -> Any:
        if event == "exception" and isinstance(details[1], TypeError | AttributeError | HDDError):
            seen.append(details[1])
        return within

    def on_call(frame: FrameType, event: str, details: object) -> Any:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        return None if package in _LIBRARIES else within

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(before)
    for error in seen:
        if isinstance(error, LimitError):
            raise error
        if not isinstance(error, DegenerateError):
            field.reveal(f"the {type(error).__name__} that was caught ({inert(str(error)[:80])})")
