# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: papers test lint notebooks lab bench

papers: .venv/has-tslit
	$(BIN)/tslit reproduce --out results

test: .venv/has-dev
	@sh scripts/ensure_r.sh $(BIN)/python quantreg fracdiff
	$(BIN)/python -m pytest --numprocesses 2 --dist loadscope $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

notebooks: .venv/has-tslit
	$(BIN)/python scripts/refresh_notebooks.py

lab: .venv/has-lab
	$(BIN)/tslit notebooks course
	$(BIN)/jupyter lab --ServerApp.root_dir=course course/start_here.ipynb $(ARGS)

# statsforecast needs an older pandas, so the benchmarks have an environment of their own.
bench: .venv-bench/has-peers
	@sh scripts/ensure_r.sh .venv-bench/bin/python forecast
	.venv-bench/bin/python -m benchmarks.speed $(ARGS)

.venv-bench/has-peers: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-bench
	grep -v '^pandas' constraints.txt > .venv-bench/constraints.txt
	.venv-bench/bin/python -m pip install --quiet --constraint .venv-bench/constraints.txt --editable '.[bench]'
	@touch $@

.venv/has-lab: .venv/has-tslit
	$(INSTALL) --editable '.[lab]'
	@touch $@

.venv/has-tslit: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tslit needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	@touch $@

.venv/has-dev: .venv/has-tslit
	$(INSTALL) --editable '.[dev]'
	@touch $@
