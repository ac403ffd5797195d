import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import exacthdd as hdd
from exacthdd import verify
from exacthdd.workers import executor_for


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


def test_dask_survives_a_lost_worker(tmp_path):
    marker, parent = str(tmp_path / "lost"), os.getpid()

    def fragile(P):
        if os.getpid() != parent and len(set(P)) < len(P):
            try:
                os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
                os._exit(1)
            except FileExistsError:
                time.sleep(0.001)
        return hdd.median(P).depth >= 0

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "local_directory": tmp_path,
    }
    with LocalCluster(
        **options, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        with Client(cluster) as client:
            verdict = verify.search(fragile, 2, 5, rounds=12, executor=client.get_executor())
        with executor_for(1, cluster.scheduler_address) as executor:
            assert verify.fixtures(1, 4, executor=executor) == verify.fixtures(1, 4)
    assert os.path.exists(marker) and verdict == verify.search(fragile, 2, 5, rounds=12)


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
