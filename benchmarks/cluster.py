"""What it costs to send a median's tasks to other processes, on a local Dask cluster too."""

import pickle
from collections.abc import Callable
from concurrent.futures import Executor, Future

from distributed import LocalCluster

import exacthdd as hdd
from benchmarks.harness import duration, heading, report, sample, seconds
from exacthdd.workers import Crew, executor_for

EMPTY_TASKS = 400


class Weighed(Executor):
    """Passes tasks on, and notes the bytes that go out and come back."""

    def __init__(self, executor: Executor) -> None:
        self.executor, self.sent, self.received = executor, [], []

    def submit(self, function: Callable[..., object], *arguments: object) -> Future[object]:
        self.sent.append(len(pickle.dumps(arguments)))
        future = self.executor.submit(function, *arguments)
        future.add_done_callback(
            lambda done: self.received.append(len(pickle.dumps(done.result())))
        )
        return future


def measure(name: str, executor: Executor) -> None:
    points, weighed = sample("gaussian", 70, 5), Weighed(executor)
    assert hdd.median(points, executor=weighed) == hdd.median(points)
    ours = seconds(lambda: hdd.median(points, executor=executor), 3)
    threads = seconds(lambda: hdd.median(points, threads=2), 3)
    empty = seconds(lambda: list(Crew(1, executor).map(abs, range(EMPTY_TASKS), "tasks")), 3)
    bare = [size for size in weighed.sent if size < 2000]
    report(
        *(name, duration(ours), duration(threads), duration(empty / EMPTY_TASKS)),
        *(len(weighed.sent), f"{max(bare):,}"),
        f"{len(weighed.sent) - len(bare)} × {max(weighed.sent):,}",
        f"{sum(weighed.received) // len(weighed.received):,}",
    )


def main() -> None:
    heading(
        "A median of 70 points in 5-D on two workers",
        *("Executor", "Time", "On two threads", "An empty task", "Tasks sent", "Bytes of a task"),
        *("Bytes with the points", "Mean bytes back"),
    )
    with executor_for(2, None) as processes:
        measure("`--jobs 2`", processes)
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=quiet,
        ) as cluster,
        executor_for(1, cluster.scheduler_address) as executor,
    ):
        measure("Dask, on the loopback address", executor)
