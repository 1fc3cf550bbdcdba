"""The ways to start the workflow: `ripadm run`, conda, and as a module."""

import json
import os
import re
import sys
import sysconfig
import venv
from pathlib import Path

from support import ROOT, config, experiment, numbers, run, snakemake, write_config

AGENT = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm"])
RUN = [sys.executable, "-m", "ripadm", "run"]


def test_the_config_that_is_written_is_the_one_that_is_read():
    printed = run([*RUN, "--directory", "out", "--dry-run", "table_6_1"], ".")
    assert "Wrote out/config/config.yaml" in printed and re.search(r"solve +8\n", printed)
    write_config("out", config(AGENT))
    run([*RUN, "-d", "out", "agent", "--config", "settings={max_iterations: 7}"], ".")
    assert (
        json.loads(Path("out/results/records/ces/10/pdipm-max_iterations7.json").read_text())[
            "iterations"
        ]
        == 7
        and not Path("config").exists()
    )


CONDA = """#!/bin/sh
case "$1" in
info) echo '{{"conda_prefix": "{base}", "platform": "linux-64"}}' ;;
--version) echo conda 25.1.0 ;;
config) echo '{{"get": {{"channel_priority": "strict"}}}}' ;;
env) while [ "$1" != --prefix ]; do shift; done; cp -R "{base}/made" "$2" ;;
esac
"""


def test_jobs_run_in_a_conda_environment_that_lacks_the_package(tmp_path):
    """The stand-in's environments have the dependencies, through a path file, and no ripadm."""
    base = tmp_path / "conda"
    venv.create(base / "made", symlinks=True)
    next(base.glob("made/lib/*/site-packages")).joinpath("all.pth").write_text(
        sysconfig.get_path("purelib")
    )
    (base / "bin").mkdir()
    (base / "bin/conda").write_text(CONDA.format(base=base))
    (base / "bin/conda").chmod(0o755)
    (base / "bin/activate").write_text('export PATH="$1/bin:$PATH"; touch activated\n')
    lacking = run([base / "made/bin/python", "-I", "-m", "ripadm"], ".", code=1)
    write_config(".", config(AGENT))
    path = f"{base / 'bin'}{os.pathsep}{os.environ['PATH']}"
    snakemake(".", "results/runs.csv", "--sdm", "conda", env={**os.environ, "PATH": path})
    assert "No module named ripadm" in lacking and Path("activated").exists()
    assert numbers(".")[0][-1] == "16"


def test_the_workflow_can_be_a_module():
    write_config(".", {"unrelated": 1, "thesis": config(AGENT)})
    Path("Snakefile").write_text(
        'configfile: "config/config.yaml"\n'
        f'module thesis:\n    snakefile: "{ROOT}/Snakefile"\n    config: config["thesis"]\n'
        "use rule * from thesis as thesis_*\n"
    )
    run([sys.executable, "-m", "snakemake", "--cores", "2", "results/runs.csv"], ".")
    assert numbers(".")[0][-1] == "16"
