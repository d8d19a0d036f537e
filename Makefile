PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := .venv/$(SCRIPTS)

.PHONY: run test test-slow test-lowest lint docs benchmark

run: .venv/installed
	$(BIN)/pshp run argentina_month --report

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto -m slow

# The same tests on the oldest release of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv .venv-lowest
	sed -n 's/^    "\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/$(SCRIPTS)/python -m pip install --quiet --constraint .venv-lowest/pins.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=.venv-lowest/numba .venv-lowest/$(SCRIPTS)/python -m pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict

benchmark: .venv/installed-benchmarks
	$(BIN)/python -m benchmarks.speed.ordinary
	$(BIN)/python -m benchmarks.speed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
