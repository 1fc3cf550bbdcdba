"""What the Snakefile calls as it is read.

Snakemake reads the Snakefile for every command, also for those that only look, such as --dag, and
so does `ripadm check`. So reading it changes no result and opens no connection.
"""

import os
from pathlib import Path
from typing import Any

import yaml

from ripadm.benchmark import console
from ripadm.benchmark.experiments import config_files, config_text
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.config_files import DEFAULT_CONFIG, Sources
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import job, node
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.build import Build
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.pipeline.refusal import refusing_bad_input
from ripadm.benchmark.pipeline.rule_names import RuleNames
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

CONDA = str(files.ROOT / "envs/environment.yaml")
CONFIG = Path(config_files.MAIN_FILE)


@refusing_bad_input()
def config_file(workflow: Any) -> str:
    """Return the config in the working directory, or else the default one.

    Snakemake is in that directory by now, however it was chosen. So this is also the place to write
    the config that `ripadm run` offers for editing.
    """
    if insides.is_a_module(workflow):  # a config in this directory is the importing workflow's
        return str(DEFAULT_CONFIG)
    callers_folder = os.environ.pop("RIPADM_WRITE_CONFIG", None)
    options = insides.config_options(workflow)
    if callers_folder and not CONFIG.exists() and not options.replaces_main_file:
        files.write(CONFIG, DEFAULT_CONFIG.read_bytes())
        shown = os.path.relpath(CONFIG, callers_folder)
        console.complain(f"Wrote {shown}; edit it as you need.")
    path = CONFIG if CONFIG.is_file() else DEFAULT_CONFIG
    for file in (path, *options.files):
        config_text.require_plain(Path(file))
    return str(path)


@refusing_bad_input()
def start(config: dict[str, Any], workflow: Any) -> Jobs:
    """Validate the config, and set up the environment that jobs inherit."""
    job.set_environment(insides.uses_conda(workflow))
    if insides.is_a_module(workflow) and "experiments" not in config:  # it skips `configfile`
        config = yaml.safe_load(DEFAULT_CONFIG.read_bytes()) | config
    return Jobs(Plan(validate(config)))


@refusing_bad_input()
def require_a_free_name(experiment: str, names: RuleNames, rules: Any) -> None:
    if names.is_taken(experiment, rules):
        raise InputError(
            f"config.experiments: the name {experiment!r} is taken by a rule. Choose another."
        )


def decide_by_contents(workflow: Any, jobs: Jobs, check_report: str) -> None:
    """Have our jobs run if their files are not current, whatever Snakemake makes of their dates."""
    build = Build(workflow, jobs, _config_sources(workflow), str(check_report))
    insides.steer(workflow, build, node.SNAKEFILE)


def _config_sources(workflow: Any) -> Sources | None:
    if insides.is_a_module(workflow):
        return None
    options = insides.config_options(workflow)
    return Sources(
        given_files=[os.path.relpath(file) for file in options.files],
        given_keys=dict(options.keys),
        replaces_main_file=options.replaces_main_file,
        used_main_file=CONFIG.is_file() and not options.replaces_main_file,
    )
