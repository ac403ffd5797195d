"""A progress bar for long work, shown only where a person is watching."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

QUIET_SECONDS = 1.0


def tracked(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """The items, with a bar on standard error once they have taken more than a second."""
    remaining = iter(items)
    if not _watched():
        yield from remaining
        return
    deadline = time.monotonic() + QUIET_SECONDS
    for done, item in enumerate(remaining, 1):
        yield item
        if time.monotonic() > deadline and done < total:
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
            yield from tqdm(remaining, label, total, initial=done, leave=False, bar_format=layout)
            return


@contextmanager
def announced(activity: str, slow: bool = True) -> Iterator[None]:
    """Name a slow step that has no measure of progress, on standard error while it lasts."""
    if not (slow and _watched()):
        yield
        return
    text = f"{activity}..."
    print(text, end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        print(f"\r{' ' * len(text)}\r", end="", file=sys.stderr, flush=True)


def _watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
