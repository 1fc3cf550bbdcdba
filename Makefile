PYTHON ?= python3
CORES ?= all
# Further arguments for snakemake, pytest or the benchmark: make ARGS="--config data_source=offline"
ARGS ?=
BIN := .venv/bin
RUN := @$(BIN)/python -m ripadm run

.PHONY: all original studies test test-cluster bench lint setup

all: .venv/.installed
	$(RUN) --cores $(CORES) $(ARGS)

original studies: .venv/.installed
	$(RUN) $@ --cores $(CORES) $(ARGS)

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

test-cluster: .venv/.installed-dev
	$(BIN)/python -m pytest -m cluster $(ARGS)

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check workflow tests benchmarks examples
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint

setup: .venv/.installed

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit("The pinned packages need Python 3.11, 3.12 or 3.13. Run: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv/.installed-dev: .venv/.installed envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet --requirement envs/requirements-dev.txt
	touch $@
