"""No output replaces what it should not, and one that fails ends in one line."""

import json
import os
import subprocess
import sys

import pytest

import exacthdd as hdd
from exacthdd.io.files import write_atomically
from tests.oracle import ROOT

TRIANGLE = ROOT / "examples/triangle.csv"


def command(*arguments, **streams):
    line = [sys.executable, "-m", "exacthdd", *map(str, arguments)]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run(line, stderr=subprocess.PIPE, text=True, env=buffered, **streams)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.json"
    write_atomically(path, b"1")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(hdd.InputError, match="no space"):
        write_atomically(path, b"2")
    assert path.read_text() == "1" and list(tmp_path.iterdir()) == [path]


def test_a_read_only_file_stays(run, tmp_path):
    (path := tmp_path / "c.json").write_text("mine")
    path.chmod(0o444)
    assert "read-only" in run("median", TRIANGLE, "--certificate", path, status=1)
    with pytest.raises(hdd.InputError, match="read-only"):
        write_atomically(path, b"new")
    assert path.read_text() == "mine"


def test_an_open_stream_is_written_to_and_not_replaced(tmp_path):
    (log := tmp_path / "log").write_text("old\n")
    with open(log, "a") as file:
        done = command("median", TRIANGLE, "--certificate", "/dev/stdout", stdout=file)
        write_atomically(f"/dev/fd/{file.fileno()}", b"end")
    assert done.returncode == 0
    assert log.read_text().startswith('old\n{\n "format"') and log.read_text().endswith("end")


def test_a_dash_is_standard_output(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    certificate = json.loads(run("median", TRIANGLE, "--certificate", "-"))
    assert certificate["point"] == ["0", "0"] and "median: (0, 0)" in run.notices
    assert not list(tmp_path.iterdir())


def test_an_input_behind_standard_input_stays(tmp_path):
    (table := tmp_path / "t.csv").write_text("1\n2\n3\n")
    with open(table) as file:
        done = command("median", "-", "--certificate", table, stdin=file)
    assert "also the input" in done.stderr and table.read_text() == "1\n2\n3\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        done = command("median", TRIANGLE, stdout=full)
    assert done.returncode == 1
    assert done.stderr.splitlines()[1:] == [
        "error: cannot write the output: no space left on device"
    ]


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = command("median", TRIANGLE, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "3 rows; columns: x, y\n")
