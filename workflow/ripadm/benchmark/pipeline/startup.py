"""What the Snakefile calls: when it is read, and when a build starts.

Snakemake reads the Snakefile for every command, also for those that only look, such as --dag. So
reading it changes no result and opens no connection. Whatever has to do either is left to
`before_each_build`.
"""

import compileall
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml

from ripadm.benchmark import console
from ripadm.benchmark.cvx.installation import find_installation
from ripadm.benchmark.experiments import config_files, config_text
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.config_files import DEFAULT_CONFIG, Sources
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import audit, host, repairs
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.pipeline.repairs import StoredFiles
from ripadm.benchmark.pipeline.rule_names import RuleNames
from ripadm.inputs import advice, files
from ripadm.inputs.errors import InputError

CONDA = str(files.ROOT / "envs/environment.yaml")
CONFIG = Path(config_files.MAIN_FILE)
_LAUNCH = '"$RIPADM_PYTHON" -P "$RIPADM_LAUNCH"'


def config_file(workflow: Any) -> str:
    """Return the config in the working directory, or else the default one.

    Snakemake is in that directory by now, however it was chosen. So this is also the place to write
    the config that `ripadm run` offers for editing.
    """
    with _refusing_bad_input():
        host.refuse_windows()
        if _is_a_module(workflow):  # a config in this directory is the importing workflow's
            return str(DEFAULT_CONFIG)
        callers_folder = os.environ.pop("RIPADM_WRITE_CONFIG", None)
        is_replaced = _replaces_the_config(workflow)
        if callers_folder and not CONFIG.exists() and not is_replaced:
            files.write(CONFIG, DEFAULT_CONFIG.read_bytes())
            shown = os.path.relpath(CONFIG, callers_folder)
            console.complain(f"Wrote {shown}; edit it as you need.")
        path = CONFIG if CONFIG.is_file() else DEFAULT_CONFIG
        for file in (path, *_given_config_files(workflow)):
            config_text.require_plain(Path(file))
    return str(path)


def start(config: dict[str, Any], workflow: Any) -> Jobs:
    """Validate the config and the user's files, and set up the environment that jobs inherit."""
    in_conda = any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)
    os.environ["RIPADM_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["RIPADM_LAUNCH"] = str(Path(__file__).with_name("launch.py"))
    if _is_a_module(workflow) and "experiments" not in config:  # Snakemake skipped `configfile`
        config = yaml.safe_load(DEFAULT_CONFIG.read_bytes()) | config

    with _refusing_bad_input():
        plan = Plan(validate(config))
        if not workflow.is_main_process:  # a node of a cluster reads the Snakefile again
            return Jobs(plan)
        audit.check_inputs(plan)
        return Jobs(plan, _sources_of(plan.config, workflow))


def command(job: str, *flags: str) -> str:
    """Make the shell command for a module of `jobs/`. `runner.py` says how it reads the flags.

    The command names no path of the installation, so moving the folder reruns nothing. The system
    limits the length of a program's arguments, but not of those of the shell's own `printf`. So the
    words reach the job as a file.
    """
    words = " ".join([job, *flags, "--written {output:q} --log {log:q}"])
    return rf"""{_LAUNCH} <(printf '%s\0' {words})"""


def require_a_free_name(experiment: str, names: RuleNames, rules: Any) -> None:
    with _refusing_bad_input():
        if names.is_taken(experiment, rules):
            raise InputError(
                f"config.experiments: the name {experiment!r} is taken by a rule. Choose another."
            )


def before_each_build(workflow: Any, jobs: Jobs, stored_files: Callable[[], StoredFiles]) -> None:
    """Have the files of earlier builds repaired if this command turns out to be a real build.

    Snakemake's `onstart` is too late for that: it comes after the choice of jobs, and not at all if
    there is none. But just before that choice, and only for a build or a dry run, Snakemake logs
    the event `workflow_started`, which is part of its interface for loggers.
    """

    def on_record(record: logging.LogRecord) -> bool:
        if getattr(record, "event", None) == "workflow_started":
            logger.removeFilter(on_record)
            with _refusing_bad_input():
                _prepare(jobs.plan, stored_files(), workflow)
        return True  # so that the record is logged as usual

    logger = logging.getLogger("snakemake.logging")
    if workflow.is_main_process:
        logger.addFilter(on_record)


def _prepare(plan: Plan, stored: StoredFiles, workflow: Any) -> None:
    if workflow.output_settings.dryrun:
        if damaged := repairs.damaged_files(stored):
            repairs.warn_of(damaged, "The next real build rebuilds each, which is not shown here.")
        return
    audit.refuse_dates_in_the_future(plan)
    if damaged := repairs.repair(plan, stored):
        workflow.dag_settings.forcerun = frozenset([*workflow.dag_settings.forcerun, *damaged])
    _compile_package()


def require_cvx_if_asked_for(jobs: Jobs, files_to_measure: list[str]) -> None:
    """Say what is missing before any job runs."""
    with _refusing_bad_input():
        if "cvx_runs" in jobs.asked_for and not jobs.whole_runs:
            raise InputError(
                "the config lists no run under `cvx_runs`. See docs/configuration.md for its form."
            )
        if files_to_measure:
            find_installation(jobs.config.get("cvx"))


def _sources_of(config: dict[str, Any], workflow: Any) -> Sources | None:
    """Find the files that the config came from, so that `ripadm check` can see later edits."""
    with suppress(AttributeError):
        settings = workflow.config_settings
        return config_files.sources_of(
            config, settings.configfiles, settings.config, _replaces_the_config(workflow)
        )
    return None


def _given_config_files(workflow: Any) -> list[Path]:
    with suppress(AttributeError):
        return list(workflow.config_settings.configfiles)
    return []


def _replaces_the_config(workflow: Any) -> bool:
    """Whether --replace-workflow-config is given."""
    with suppress(AttributeError):
        return workflow.config_settings.replace_workflow_config
    return False


@contextmanager
def _refusing_bad_input() -> Iterator[None]:
    try:
        with advice.given_in("config"):
            yield
    except InputError as error:
        console.complain(f"error: {error}")
        sys.exit(console.BAD_INPUT)


def _is_a_module(workflow: Any) -> bool:
    """Whether another workflow has imported this one."""
    return len(workflow.included_stack) > 1


def _compile_package() -> None:
    """Store bytecode, as pip does when it installs. Otherwise each job may compile it again."""
    if os.access(files.PACKAGE, os.W_OK):
        compileall.compile_dir(files.PACKAGE, quiet=2)
