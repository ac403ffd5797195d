import json
import logging
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from operator import getitem

import numpy as np
import pytest
from distributed import LocalCluster

import exacthdd as hdd
from exacthdd import pools, verify, workers
from exacthdd.workers import Crew, executor_for, results

POINTS = np.random.default_rng(0).normal(size=(480, 2))
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


def test_results_do_not_depend_on_the_workers():
    def run(executor):
        return verify.search(
            "halving-stop", 2, 4, seed=3, rounds=20, executor=executor
        ), verify.fixtures(5, 6, 3, executor=executor)

    expected = run(None)
    assert expected[0].found
    with ThreadPoolExecutor(3) as threads, executor_for(2, None) as processes:
        assert run(threads) == run(processes) == expected
        with pytest.raises(hdd.InputError, match="top level"):
            verify.search(lambda P: True, executor=processes)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        local_directory=tmp_path_factory.mktemp("dask"),
        silence_logs=logging.CRITICAL,
        **LOOPBACK,
    ) as cluster:
        yield cluster


class Dying(Executor):
    """Passes tasks on, and has the worker that takes the chosen one die, once."""

    def __init__(self, executor, chosen, marker):
        self.executor, self.left, self.marker = executor, chosen, marker

    def submit(self, function, *arguments):
        self.left -= 1
        marker = str(self.marker) if self.left == 0 else None

        def run(*arguments):
            if marker and not os.path.exists(marker):
                open(marker, "w").close()
                os._exit(1)
            return function(*arguments)

        return self.executor.submit(run, *arguments)


def test_dask_survives_a_lost_worker(cluster, tmp_path):
    with executor_for(1, cluster.scheduler_address) as executor:
        m = hdd.median(POINTS, executor=Dying(executor, 2, tmp_path / "lost"))
        result = hdd.depths(POINTS, POINTS[:9], executor=executor)
        assert verify.fixtures(1, 4, executor=executor) == verify.fixtures(1, 4)
        verdict = verify.search("symmetric", 2, 4, rounds=3, executor=executor)
    assert (tmp_path / "lost").exists() and verdict == verify.search("symmetric", 2, 4, rounds=3)
    local, here = hdd.median(POINTS), hdd.depths(POINTS, POINTS[:9])
    assert m == local and m.certificate == local.certificate
    assert np.array_equal(result.values, here.values) and np.array_equal(result.errors, here.errors)
    assert f"{m.depth:.30f}" == f"{local.depth:.30f}"  # The depth outlasts the executor.


def test_a_task_that_keeps_killing_workers_is_one_line(cluster, monkeypatch):
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)
    with (
        pytest.raises(hdd.HDDError, match=r"^a task killed each worker[^\n]*$"),
        executor_for(1, cluster.scheduler_address) as executor,
    ):
        list(results(os._exit, range(1, 2), executor, "tasks"))


@pytest.mark.parametrize("fault", ["has had no worker", "was lost"])
def test_an_empty_cluster_and_a_lost_scheduler_are_one_line(fault, monkeypatch, capfd):
    monkeypatch.setattr(pools, "PATIENCE", 1.0 if "worker" in fault else 2.0)
    with (
        LocalCluster(n_workers=0, silence_logs=logging.CRITICAL, **LOOPBACK) as empty,
        pytest.raises(hdd.HDDError, match=rf"^the Dask scheduler at [^\n]* {fault}[^\n]*$"),
        executor_for(1, empty.scheduler_address) as executor,
    ):
        if fault == "was lost":
            threading.Timer(0.2, empty.close).start()
        hdd.median(POINTS, executor=executor)
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
def test_ctrl_c_ends_busy_workers_at_once():
    code = """
import multiprocessing, time
from exacthdd.workers import executor_for, results
try:
    with executor_for(2, None) as executor:
        tasks = [executor.submit(time.sleep, 600) for _ in range(3)]
        print("busy", flush=True)
        tasks[0].result()
except KeyboardInterrupt:
    print(multiprocessing.active_children())
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A background job ignores it.
    with subprocess.Popen(
        [sys.executable, "-c", code], start_new_session=True, preexec_fn=restore, **pipes
    ) as command:
        try:
            assert command.stdout.readline() == "busy\n"
            os.killpg(command.pid, signal.SIGINT)
            assert command.communicate(timeout=100) == ("[]\n", "")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(command.pid, signal.SIGKILL)


class Machines(Executor):
    """Runs tasks on three pretended workers in turn, and replaces one of them midway."""

    def __init__(self, monkeypatch):
        self.patch, self.memories, self.sizes = monkeypatch, [{}, {}, {}], []

    def submit(self, function, *arguments):
        if len(self.sizes) == 60:
            self.memories[0].clear()
        self.patch.setattr(workers, "_jobs", self.memories[len(self.sizes) % 3])
        self.sizes.append(len(pickle.dumps(arguments)))
        future = Future()
        future.set_result(function(*arguments))
        return future


def test_a_job_travels_only_to_workers_that_lack_it(monkeypatch):
    machines, squares = Machines(monkeypatch), [i * i for i in range(5000)]
    found = Crew.of(1, machines).map(partial(getitem, squares), range(300), "tasks")
    assert list(found) == squares[:300]
    assert 4 <= sum(size > 200 for size in machines.sizes) <= 12 and len(machines.sizes) < 600


def test_what_is_no_executor_is_refused():
    with pytest.raises(hdd.InputError, match="must be a concurrent"):
        hdd.median(POINTS[:3], executor=4)


def test_an_interrupted_search_resumes(tmp_path):
    calls, stop = [], 60

    def claim(P):
        calls.append(P)
        if len(calls) == stop:
            raise KeyboardInterrupt
        return True

    path = tmp_path / "state.json"
    with pytest.raises(KeyboardInterrupt):
        verify.search(claim, rounds=5, checkpoint=path)
    assert json.loads(path.read_text())["rounds"] == 2
    assert verify.search(claim, rounds=5, checkpoint=path).instances == 125
    assert len(calls) == 60 + 75 and calls[60] == calls[50]
    with pytest.raises(hdd.InputError, match="another search"):
        verify.search(claim, rounds=5, seed=1, checkpoint=path)


def test_a_stored_checkpoint_resumes_and_other_files_are_left_alone(tmp_path):
    path = shutil.copy("tests/samples/checkpoint-1.json", tmp_path)
    assert verify.search("symmetric", 2, 4, seed=1, rounds=3, checkpoint=path) == verify.search(
        "symmetric", 2, 4, seed=1, rounds=3
    )
    (tmp_path / "notes").write_text("[1]")
    with pytest.raises(hdd.InputError, match="format"):
        verify.search("convex", checkpoint=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "[1]"
