"""The README, the docs and the notebooks run, and say what the code does."""

import doctest
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import nbclient
import nbformat
import pytest

import exacthdd as hdd
from tests import reference
from tests.oracle import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        output = subprocess.check_output(
            command, shell=True, text=True, env=os.environ | {"PATH": path}
        )
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, tmp_path, monkeypatch):
    """`pycon` and `console` blocks show their output, and a `python` block is a pytest file."""
    for name in ("examples", "exacthdd"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {"hdd": hdd}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif kind == "console":
            run_console(block)
        elif kind == "python":
            Path("test_recipe.py").write_text(block)
            subprocess.run([sys.executable, "-m", "pytest", "-q", "test_recipe.py"], check=True)
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", text))


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.name)
def test_notebooks_run_and_hold_their_outputs(path, monkeypatch):
    def printed(notebook):
        outputs = (out for cell in notebook.cells for out in cell.get("outputs", ()))
        return [
            out.get("name") or sorted(out.data) for out in outputs if out.get("name") != "stderr"
        ]

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)
    stored = printed(notebook)
    nbclient.NotebookClient(
        notebook, timeout=120, coalesce_streams=True, resources={"metadata": {"path": path.parent}}
    ).execute()
    assert stored and printed(notebook) == stored


def test_the_reference_is_current_and_every_name_has_an_example():
    assert (ROOT / "docs/api.md").read_text() == reference.page(), "run  make reference"
    for module in reference.MODULES:
        for name in module.__all__:
            value = getattr(module, name)
            assert not callable(value) or ">>>" in value.__doc__, name


def test_the_limits_are_stated():
    page = (ROOT / "docs/limits.md").read_text()
    assert all(f"| `{field.name}` | {field.default:,} |" in page for field in fields(hdd.Limits))
