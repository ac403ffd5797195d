"""How kernels are compiled. Importing this module loads Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(*liberties: str) -> Callable[[F], F]:
    """Compile to strict IEEE arithmetic, apart from the named LLVM fast-math flags.

    Kernels release the GIL and run on ordinary threads, since Numba's own parallel layers can
    abort under fork or concurrent callers.
    """

    def compiled(function: F) -> F:
        options = {"nogil": True, "error_model": "numpy", "fastmath": set(liberties)}
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # No cache folder is writable: compile once in each process.
            return cast(F, numba.njit(**options)(function))

    return compiled
