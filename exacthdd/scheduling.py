"""Work spread over threads or any executor, with results in the order of the tasks."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from exacthdd.errors import require_integer
from exacthdd.progress import tracked

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

S = TypeVar("S")
T = TypeVar("T")


def thread_count(threads: int | None) -> int:
    """The argument, or else the number of cores that this process may use."""
    if threads is not None:
        return require_integer("threads", threads, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    function: Callable[[S], T], tasks: Iterable[S], executor: "Executor | None", ahead: int
) -> Generator[T, None, None]:
    """map(function, tasks), with at most `ahead` tasks submitted and not yet consumed.

    The short queue bounds the memory, and lets an interrupt or an early exit end the work soon.
    """
    if executor is None:
        yield from map(function, tasks)
        return
    pending: deque[Future[T]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(function, task))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def on_threads(
    function: Callable[[S], T], tasks: Sequence[S], threads: int, label: str
) -> Iterator[T]:
    """map(function, tasks) on threads that end with the call, so a later fork inherits none."""
    if threads == 1 or len(tasks) <= 1:
        yield from tracked(map(function, tasks), len(tasks), label)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        yield from tracked(in_order(function, tasks, pool, 3 * threads), len(tasks), label)
    finally:
        pool.shutdown(cancel_futures=True)
