# The Python for .venv. If none is named, envs/install.sh finds one: make PYTHON=python3.12
PYTHON ?=
CORES ?= all
# Further arguments for snakemake, pytest or the benchmark: make ARGS="--config data_source=offline"
ARGS ?=
BIN := .venv/bin
# With -P, a file such as random.py in this folder does not hide Python's own.
RUN := @$(BIN)/python -P -m ripadm run

# What a build writes. `results` and `figures` also hold a README each, which stays.
OUTPUTS := results figures
WORKING_FILES := logs data/prepared data/instances .snakemake

LIBRARY_TESTS := $(addprefix tests/, economy inputs linalg methods problems quadratic steps stopping \
	test_clock.py test_distances.py test_driver.py test_estimators.py)

.PHONY: all original cvx cvx-runs studies tables test test-library test-edits test-cluster bench lint setup clean help

# `make help` prints the lines that start with ##.

## all           Build the thesis's tables, the figures and the report, and check them (the default)
all: .venv/.installed
	$(RUN) --cores $(CORES) $(ARGS)

## original      Run chapter 4 again, with cvxpy in CVX's place
## cvx           Time the steps in your own installation of CVX, which the config's key cvx names
## cvx-runs      Make whole runs with CVX, as the thesis did; the key cvx_runs lists them
## studies       Run the studies: more seeds, stopping rules, methods and data
original cvx cvx-runs studies: .venv/.installed
	$(RUN) $(subst -,_,$@) --cores $(CORES) $(ARGS)

## tables        Record this build's results in data/recorded/, and rewrite docs/tables.md
tables: .venv/.installed
	$(BIN)/python -P -m ripadm.commands.publish

## test          Run the tests, except those of test-edits and test-cluster
test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder $(ARGS)

## test-library  Run the library's tests, except the slow ones, in about a minute
test-library: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto -m 'not slow' $(LIBRARY_TESTS) $(ARGS)

## test-edits    Test the check on a project that is edited at random between its builds
test-edits: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto -m edits $(ARGS)

## test-cluster  Test the workflow on a one-node Slurm; needs root
test-cluster: .venv/.installed-dev
	$(BIN)/python -m pytest -m cluster $(ARGS)

## bench         Measure the speed and memory that docs/performance.md reports
bench: .venv/.installed-dev
	$(BIN)/python -m performance $(ARGS)

## lint          Check the style, the types, the imports and the workflow's rules
lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check workflow tests performance examples
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint

## setup         Install the pinned packages in .venv, and build nothing
setup: .venv/.installed

## clean         Remove what builds wrote; data/raw, .venv and tracked files stay
# In a clone, git knows which files are tracked. In an unpacked archive, only the READMEs are.
clean:
	@if git ls-files --error-unmatch Makefile > /dev/null 2>&1; then \
		git clean -d -x --force --quiet -- $(OUTPUTS) $(WORKING_FILES); \
	else \
		for folder in $(wildcard $(OUTPUTS)); do \
			find $$folder -mindepth 1 ! -path $$folder/README.md -delete || exit 1; \
		done; \
		rm -rf $(WORKING_FILES); \
	fi

## help          List these targets
help:
	@sed -n 's/^## //p' Makefile

INSTALL := PYTHON='$(PYTHON)' sh envs/install.sh

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(INSTALL) packages
	@touch $@

.venv/.installed-dev: .venv/.installed envs/requirements-dev.txt
	@$(INSTALL) tools
	@touch $@

# Install again if .venv has stopped working, as it does when the system's Python is upgraded.
ifneq ($(shell $(INSTALL) check $(BIN) 2> /dev/null && echo works),works)
.PHONY: .venv/.installed
endif
