name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    if: github.event_name != 'schedule'
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    runs-on: ubuntu-24.04 # a named image, since each release has another version of Slurm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      - run: bash .ci/run
        env:
          DATA_SOURCE: auto
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: results-${{ matrix.python }}
          path: |
            results/
            figures/

  # The tests that need Slurm, LaTeX or a browser are skipped here.
  macos:
    if: github.event_name != 'schedule'
    runs-on: macos-15
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: make
      - run: make test

  # The pins hide what an upgrade would break, above all in what we assume of Snakemake.
  newest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m venv .venv && .venv/bin/pip install --editable '.[dev,slurm]'
      - run: .venv/bin/ripadm run --config data_source=offline
      - run: .venv/bin/python -m pytest -n auto --dist loadfile

  # With no fall-back, a broken download fails the build.
  download:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: make ARGS="--config data_source=uci"
