# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: papers test lint notebooks

papers: .venv/has-tslit
	$(BIN)/tslit reproduce --out results

test: .venv/has-dev
	@sh scripts/ensure_r.sh $(BIN)/python
	$(BIN)/python -m pytest --numprocesses 2 --dist loadscope $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

notebooks: .venv/has-tslit
	$(BIN)/python scripts/refresh_notebooks.py

.venv/has-tslit: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tslit needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	@touch $@

.venv/has-dev: .venv/has-tslit
	$(INSTALL) --editable '.[dev]'
	@touch $@
