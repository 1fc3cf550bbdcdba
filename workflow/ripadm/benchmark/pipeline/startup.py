"""What happens when the Snakefile is read, before any job starts."""

import compileall
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml

from ripadm.benchmark import console
from ripadm.benchmark.cvx.installation import find_installation
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import audit, deletion, host
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.inputs import advice, files, limits
from ripadm.inputs.errors import InputError

CONDA = str(files.ROOT / "envs/environment.yaml")
CONFIG = Path("config/config.yaml")
DEFAULT_CONFIG = files.ROOT / CONFIG
RETRY_SECONDS = 5.0  # for a download that failed in an earlier build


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
        is_replaced = workflow.config_settings.replace_workflow_config
        if callers_folder and not CONFIG.exists() and not is_replaced:
            files.write(CONFIG, DEFAULT_CONFIG.read_bytes())
            shown = os.path.relpath(CONFIG, callers_folder)
            console.complain(f"Wrote {shown}; edit it as you need.")
        path = CONFIG if CONFIG.is_file() else DEFAULT_CONFIG
        # Snakemake's own reader names no line for a fault, and lets a repeated key pass.
        files.read_yaml(path, limits.MAX_YAML_BYTES)
    return str(path)


def start(config: dict[str, Any], workflow: Any) -> Jobs:
    """Validate the config and the stored files, and set up the environment that jobs inherit."""
    in_conda = any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)
    os.environ["RIPADM_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["RIPADM_LAUNCH"] = str(Path(__file__).with_name("launch.py"))
    if _is_a_module(workflow) and "experiments" not in config:  # Snakemake skipped `configfile`
        config = yaml.safe_load(DEFAULT_CONFIG.read_bytes()) | config

    with _refusing_bad_input():
        jobs = Jobs(Plan(validate(config)))
        if not workflow.is_main_process:  # a node of a cluster reads the Snakefile again
            return jobs
        deletion.include_undeclared_files(workflow)
        audit.check_inputs(jobs.plan)
        if damaged := audit.set_aside_damaged(jobs.runs.values()):
            console.complain(f"warning: {damaged}")
        if not workflow.output_settings.dryrun:
            _retry_downloads(jobs)
            _compile_package()
    return jobs


def require_cvx_if_needed(jobs: Jobs, workflow: Any) -> None:
    """Say what is missing before any job runs, once Snakemake knows which jobs it must run."""
    rules = {job.rule.name for job in workflow.dag.needrun_jobs()}
    if jobs.free_name("cvx_steps") in rules:
        with _refusing_bad_input():
            find_installation(jobs.config.get("cvx"))


def command(job: str) -> str:
    """Make the shell command of a rule. It names no path, so moving the folder reruns nothing."""
    return f'"$RIPADM_PYTHON" -P "$RIPADM_LAUNCH" {job} {{params.spec:q}} {{log:q}}'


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


def _retry_downloads(jobs: Jobs) -> None:
    """Replace a substitute if its download works now. If not, its file stays and nothing reruns."""
    timeout = min(jobs.config["download_timeout"], RETRY_SECONDS)
    for name in jobs.downloads():
        path = spec.dataset_path(name)
        with suppress(InputError):
            _, about = store.load_arrays(path)
            if about["substitute"]:
                from ripadm.datasets import sources

                found = sources.benchmark(name, None, "uci", timeout)
                store.save_arrays(path, found.arrays, found.about)
                console.complain(f"{name} could be downloaded now, and replaces its substitute.")
