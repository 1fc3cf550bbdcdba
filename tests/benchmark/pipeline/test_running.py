"""The ways to start the workflow: `ripadm run`, conda, and as a module."""

import json
import os
import re
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from ripadm.commands import run as run_command
from support import ROOT, config, experiment, read_csv, ripadm_run, run, snakemake, write_config

AGENT = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm"])
RESERVED_SINCE_THE_FIRST_RELEASE = {
    *("all", "studies", "dataset", "instance", "solve", "paired_timing", "plan", "table"),
    *("summaries", "convergence_figures", "comparison_figures", "page", "check", "study"),
    *("studies_page", "original_report"),
}
# A stand-in for conda. It answers what Snakemake asks, and creates an environment by copying one.
CONDA = """#!/bin/sh
case "$1" in
info) echo '{{"conda_prefix": "{base}", "platform": "linux-64"}}' ;;
--version) echo conda 25.1.0 ;;
config) echo '{{"get": {{"channel_priority": "strict"}}}}' ;;
env) while [ "$1" != --prefix ]; do shift; done; cp -R "{base}/made" "$2" ;;
esac
"""
SNAKEFILE_WITH_A_MODULE = f"""
configfile: "config/config.yaml"

module thesis:
    snakefile: "{ROOT}/Snakefile"
    config: config["thesis"]

use rule * from thesis as thesis_*
"""
OWN_RULE = """
rule mine:
    output: touch("mine.txt")
"""
# Windows lacks these modules. Importing one that is None in sys.modules fails.
WITHOUT_POSIX = """
import pkgutil, sys
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
import ripadm
from ripadm import commands
for name in ripadm.__all__:
    getattr(ripadm, name)
for command in commands.COMMANDS.values():
    pkgutil.resolve_name(command)
import ripadm.benchmark.pipeline.startup
sys.exit(commands.main(["solve", "lasso", "--size", "4x6"]))
"""


def assert_the_agents_problem_was_solved():
    first_run = read_csv("results/runs.csv")[0]
    assert first_run["iterations"] == "16"


def test_the_config_that_is_written_is_the_one_that_is_read():
    printed = ripadm_run(".", "--directory", "out", "--dry-run", "table_6_1")
    assert "Wrote out/config/config.yaml" in printed
    assert re.search(r"solve +8\n", printed)  # in Snakemake's count of the jobs

    write_config("out", config(AGENT))
    ripadm_run(".", "-d", "out", "agent", "--config", "settings={max_iterations: 7}")
    record = Path("out/results/records/ces/10/pdipm-max_iterations7.json")
    assert json.loads(record.read_text())["iterations"] == 7
    assert not Path("config").exists()


def install_stand_in_conda(base):
    """Its environments have the dependencies, through a path file, but not ripadm."""
    venv.create(base / "made", symlinks=True)
    site_packages = next(base.glob("made/lib/*/site-packages"))
    (site_packages / "all.pth").write_text(sysconfig.get_path("purelib"))
    (base / "bin").mkdir()
    (base / "bin/conda").write_text(CONDA.format(base=base))
    (base / "bin/conda").chmod(0o755)
    (base / "bin/activate").write_text('export PATH="$1/bin:$PATH"; touch activated\n')


def test_jobs_run_in_a_conda_environment_that_lacks_the_package(tmp_path):
    base = tmp_path / "conda"
    install_stand_in_conda(base)
    printed = run([base / "made/bin/python", "-I", "-m", "ripadm"], ".", code=1)
    assert "No module named ripadm" in printed

    write_config(".", config(AGENT))
    path = f"{base / 'bin'}{os.pathsep}{os.environ['PATH']}"
    snakemake(".", "results/runs.csv", "--sdm", "conda", env={**os.environ, "PATH": path})
    assert Path("activated").exists()
    assert_the_agents_problem_was_solved()


def test_the_workflow_can_be_a_module():
    write_config(".", {"unrelated": 1, "thesis": config(AGENT)})
    Path("Snakefile").write_text(SNAKEFILE_WITH_A_MODULE)
    snakemake(".", "results/runs.csv", root=Path.cwd())
    assert_the_agents_problem_was_solved()


@pytest.mark.parametrize(("own_rule", "target"), [(OWN_RULE, "mine"), ("", "thesis_all")])
def test_an_importing_workflow_keeps_its_default_target_if_it_has_one(own_rule, target):
    write_config(".", {"thesis": config(AGENT)})
    Path("Snakefile").write_text(own_rule + SNAKEFILE_WITH_A_MODULE)
    printed = snakemake(".", "--dry-run", root=Path.cwd())
    planned = set(re.findall(r"^rule (\w+):", printed, re.MULTILINE))
    assert planned & {"mine", "thesis_all"} == {target}


def test_an_importing_workflow_can_ask_for_an_optional_target_through_its_input():
    write_config(".", {"thesis": config(AGENT, studies={"stopping": {}})})
    own_rule = "rule mine:\n    default_target: True\n    input: rules.thesis_studies.input\n"
    Path("Snakefile").write_text(SNAKEFILE_WITH_A_MODULE + own_rule)
    printed = snakemake(".", "--dry-run", root=Path.cwd())
    inputs_of_the_page = re.search(r"rule thesis_page:\n +input: (.*)", printed)[1]
    assert "results/studies/stopping.json" in inputs_of_the_page


def test_an_experiment_may_have_the_name_of_any_rule_that_the_first_release_lacked():
    listed = snakemake(".", "--list-rules")
    rules = set(re.findall(r"^([a-z_]+)(?: \(|$)", listed, re.MULTILINE))
    later_rules = sorted(rules - RESERVED_SINCE_THE_FIRST_RELEASE)
    assert {"cvx", "claims", "check_report"} <= set(later_rules)
    write_config(".", config(*({**AGENT, "name": name} for name in later_rules)))

    printed = snakemake(".", "--dry-run", *later_rules)
    assert set(re.findall(r"wildcards: table=(\w+)", printed)) == set(later_rules)
    assert "results/claims.csv" not in printed
    assert "output: results/claims.csv" in snakemake(".", "--dry-run")


def test_an_experiment_with_the_name_of_another_rule_is_refused():
    write_config(".", config({**AGENT, "name": "check"}))
    assert "the name 'check' is taken by a rule" in snakemake(".", "--dry-run", code=2)


def test_a_target_whose_name_holds_profile_is_built():
    write_config(".", config({**AGENT, "name": "profiles"}))
    ripadm_run(".", "results/tables/profiles.csv")
    assert Path("results/tables/profiles.csv").exists()


@pytest.mark.parametrize(
    ("words", "takes_all_cores"),
    [
        ("figures/profiles.png", True),
        ("--configfile profile.yaml --directory my-profile", True),
        ("--runtime-profile times.txt", True),
        ("--profile none", True),
        ("--profile", True),
        ("--profile slurm", False),
        ("table_4_1 --profile=slurm", False),
        ("--prof slurm", False),
        ("--workflow-profile mine", False),
        ("-j1", False),
        ("--jobs 1", False),
    ],
)
def test_all_cores_are_taken_unless_an_option_decides(words, takes_all_cores, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert ("--cores" in run_command._snakemake_command(words.split())) == takes_all_cores


def test_a_profile_in_the_environment_decides_the_cores(monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slurm")
    assert "--cores" not in run_command._snakemake_command([])


def test_windows_is_pointed_to_wsl_before_anything_is_written(ripadm, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    (line,) = ripadm("run", code=2).err.splitlines()
    assert "WSL" in line
    assert list(Path().iterdir()) == []


def test_the_library_and_the_commands_need_no_module_that_windows_lacks():
    assert "converged" in run([sys.executable, "-c", WITHOUT_POSIX], ".")


def test_a_folder_that_cannot_take_the_slurm_profile_stops_no_build(monkeypatch, ripadm):
    Path("workflow").touch()  # which keeps even root from making that folder
    monkeypatch.setattr(run_command, "_snakemake_command", lambda words: ["true"])
    assert not ripadm("run", "--directory", "elsewhere").err
