PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all test-lowest lint docs benchmark

demo: .venv/installed
	$(BIN)/spatial-redfish mse reopening --out results/demo --overwrite

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m "not slow"

test-all: .venv/installed-test
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet -c .venv-lowest/constraints.txt -e ".[test]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/cache .venv-lowest/bin/python -m pytest -q -n 2 --dist worksteal

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/sphinx-build -q -E -W --keep-going -d site/.doctrees docs site
	@echo "The manual: site/index.html"

benchmark: .venv/installed
	$(BIN)/python benchmarks/trajectory.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
