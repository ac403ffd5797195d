"""How kernels are compiled. Importing this module loads Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile to strict IEEE arithmetic: no fast-math flag is set.

    Kernels release the GIL and run on ordinary threads, since Numba's own parallel layers can
    abort under fork or concurrent callers.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": False}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable: compile once in each process.
        return cast(F, numba.njit(**options)(function))
