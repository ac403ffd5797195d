"""Executors for searches and fixture runs."""

import pickle
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing import get_context
from signal import SIG_IGN, SIGINT, signal
from typing import TypeVar

from exacthdd.errors import HDDError, InputError, MissingExtraError, inert, quoted, require_integer
from exacthdd.progress import tracked
from exacthdd.scheduling import in_order

T = TypeVar("T")

_AHEAD = 256


@contextmanager
def executor_for(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None for this process alone."""
    if require_integer("jobs", jobs, 1) > 1 and scheduler is not None:
        raise InputError("give either --jobs or --scheduler, not both")
    if scheduler is not None:
        try:
            from distributed import Client
        except ImportError:
            raise MissingExtraError.of("--scheduler", "dask") from None
        try:
            client = Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler at {quoted(scheduler)}: {inert(str(error))}"
            ) from None
        with client:
            yield client.get_executor(pure=False)
    elif jobs > 1:
        # The workers ignore Ctrl-C, so that only the parent reports it.
        pool = ProcessPoolExecutor(jobs, get_context("spawn"), signal, (SIGINT, SIG_IGN))
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield None


def results(
    task: Callable[[int], T], numbers: range, executor: Executor | None, label: str
) -> Generator[T, None, None]:
    """task(number) for each number, in order, wherever the tasks run."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor; got {quoted(executor)}")
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(task)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                "a process pool needs a claim that is defined at a module's top level"
            ) from None
    try:
        with closing(in_order(task, numbers, executor, _AHEAD)) as ordered:
            yield from tracked(ordered, len(numbers), label)
    except BrokenExecutor as error:
        raise HDDError(f"the workers failed: {error}") from None
