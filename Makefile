PYTHON ?= python3
BIN := .venv/bin

# Packages are installed without bytecode. Caching what is imported saves each new process seconds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long bench packages lowest notebooks reference

demo: .venv/.core
	@$(BIN)/exacthdd median examples/faithful.csv --certificate .venv/faithful.json
	@$(BIN)/exacthdd check .venv/faithful.json

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2 --dist worksteal

test-long: .venv/.dev
	HYPOTHESIS_PROFILE=long $(BIN)/pytest -q -n auto

# All the usual benchmarks, or some:  make bench ONLY="medians soak"
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

packages: .venv/.dev
	$(BIN)/python .ci/installs.py wheel sdist git

lowest: .venv/.dev
	$(BIN)/python .ci/installs.py lowest

notebooks: .venv/.dev
	TQDM_DISABLE=1 $(BIN)/jupyter execute --inplace notebooks/*.ipynb

reference: .venv/.dev
	$(BIN)/python -m tests.reference

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[$*]"
	@touch $@ .venv/.core
