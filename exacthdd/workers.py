"""Work on other processes and machines: starting them, sending a job once, and their failures."""

import hashlib
import pickle
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager
from typing import NamedTuple, TypeVar, cast

from exacthdd.errors import HDDError, InputError, inert, quoted, require_integer
from exacthdd.progress import tracked
from exacthdd.scheduling import in_order, on_threads, thread_count

S = TypeVar("S")
T = TypeVar("T")

_AHEAD = 256
_HELD_JOBS = 4
_jobs: dict[bytes, object] = {}
"""On a worker: the latest jobs that it was sent, by their digests."""
_jobs_lock = threading.Lock()


class Crew(NamedTuple):
    """Who does the work: the executor if there is one, and otherwise this process's threads."""

    threads: int = 1
    executor: Executor | None = None

    @staticmethod
    def of(threads: int | None, executor: Executor | None = None) -> "Crew":
        """The crew for a user's arguments."""
        _require_executor(executor)
        return Crew(thread_count(threads), executor)

    @property
    def local(self) -> "Crew":
        """The threads alone: for small work, and for work that may outlast the executor."""
        return Crew(self.threads)

    def map(self, job: Callable[[S], T], tasks: Sequence[S], label: str) -> Iterator[T]:
        """job(task) for each task, in order. The job must pickle, and goes to each worker once."""
        if self.executor is None or len(tasks) <= 1:
            yield from on_threads(job, tasks, self.threads, label)
            return
        with _explained(), closing(_shared(job, tasks, self.executor)) as ordered:
            yield from tracked(ordered, len(tasks), label)


@contextmanager
def executor_for(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """A Dask cluster's executor, a pool of processes, or None for this process alone."""
    if require_integer("jobs", jobs, 1) > 1 and scheduler is not None:
        raise InputError("give either --jobs or --scheduler, not both")
    if scheduler is None and jobs == 1:
        yield None
        return
    from exacthdd.pools import cluster, processes

    with processes(jobs) if scheduler is None else cluster(scheduler) as executor:
        yield executor


def results(
    task: Callable[[int], T], numbers: range, executor: Executor | None, label: str
) -> Generator[T, None, None]:
    """task(number) for each number, in order, wherever the tasks run."""
    _require_executor(executor)
    if executor is not None and isinstance(executor, futures.ProcessPoolExecutor):
        try:
            pickle.dumps(task)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                "a process pool needs a claim that is defined at a module's top level"
            ) from None
    with _explained(), closing(in_order(task, numbers, executor, _AHEAD)) as ordered:
        yield from tracked(ordered, len(numbers), label)


def _require_executor(executor: object) -> None:
    if hasattr(executor, "get_executor"):
        raise InputError("executor is a Dask client; pass client.get_executor()")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor; got {quoted(executor)}")


@contextmanager
def _explained() -> Iterator[None]:
    """Turn the ways in which workers fail into one line each."""
    try:
        yield
    except futures.BrokenExecutor as error:
        raise HDDError(f"the workers failed: {inert(str(error))}") from None
    except futures.CancelledError:
        raise HDDError("the tasks were cancelled: the executor or its scheduler is gone") from None
    except Exception as error:
        if type(error).__name__ != "KilledWorker":  # Dask is not imported unless it is used.
            raise
        raise HDDError(
            "a task killed each worker that ran it; the workers may need more memory"
        ) from None


def _shared(
    job: Callable[[S], T], tasks: Sequence[S], executor: Executor
) -> Generator[T, None, None]:
    """map(job, tasks), where a task names the job by its digest, and carries it only if needed.

    An executor cannot address a worker. But one that lacks the job hands its task back at once, and
    is then idle, so the task goes out again with the job. The number of such carriers that may be
    under way starts at 1, and grows with each new worker that one reaches. The other tasks
    that came back wait until results show a free worker that has the job. A worker that replaces a
    lost one is served in the same way.
    """
    payload = pickle.dumps(job)
    digest = hashlib.sha256(payload).digest()
    running: dict[Future[tuple[bool, list[object]]], tuple[int, bool]] = {}
    finished: dict[int, object] = {}
    returned, sent, carriers, done = deque([0]), 1, 1, 0

    def send(number: int, carrying: bool) -> None:
        future = executor.submit(_run, digest, payload if carrying else None, tasks[number])
        running[future] = number, carrying

    try:
        for wanted in range(len(tasks)):
            while wanted not in finished:
                while sent < min(len(tasks), wanted + min(4 * done, _AHEAD)):
                    send(sent, False)
                    sent += 1
                spare = carriers - sum(carrying for _, carrying in running.values())
                for _ in range(min(spare, len(returned))):
                    send(returned.popleft(), True)
                for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    (number, carried), (was_new, result) = running.pop(future), future.result()
                    if not result:
                        returned.append(number)
                        continue
                    finished[number], done = result[0], done + 1
                    carriers += carried and was_new
                    for _ in range(min(2, len(returned))):
                        send(returned.popleft(), False)
            yield cast(T, finished.pop(wanted))
    finally:
        for future in running:
            future.cancel()


def _run(digest: bytes, payload: bytes | None, task: object) -> tuple[bool, list[object]]:
    """On a worker: whether the job is new here, and the result, or none if the job is missing."""
    with _jobs_lock:
        is_new = digest not in _jobs
        if is_new and payload is None:
            return True, []
        _jobs[digest] = job = pickle.loads(payload) if is_new and payload else _jobs.pop(digest)
        if len(_jobs) > _HELD_JOBS:
            del _jobs[next(iter(_jobs))]
    return is_new, [cast(Callable[[object], object], job)(task)]
