"""What happens when the Snakefile is read, before any job."""

import compileall
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml

from ripadm.benchmark import console
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import audit
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.inputs import advice, files, limits
from ripadm.inputs.errors import InputError

CONDA = str(files.ROOT / "envs/environment.yaml")
CONFIG = Path("config/config.yaml")
RETRY_SECONDS = 5.0  # for a download that failed in an earlier build


@contextmanager
def _refusing_bad_input() -> Iterator[None]:
    try:
        with advice.given_in("config"):
            yield
    except InputError as error:
        console.complain(f"error: {error}")
        sys.exit(console.BAD_INPUT)


def _is_module(workflow: Any) -> bool:
    return len(workflow.included_stack) > 1


def config_file(workflow: Any) -> str:
    """The config in the working directory, or else the default one. Snakemake is in that directory
    by now, however it was chosen, so this is where `ripadm run` writes a config to edit."""
    if _is_module(workflow):  # a config here is the importer's own
        return str(files.ROOT / CONFIG)
    with _refusing_bad_input():
        wanted = os.environ.pop("RIPADM_WRITE_CONFIG", None)
        if wanted and not CONFIG.exists() and not workflow.config_settings.replace_workflow_config:
            files.write(CONFIG, (files.ROOT / CONFIG).read_bytes())
            console.complain(f"Wrote {os.path.relpath(CONFIG, wanted)}; edit it as you need.")
        path = CONFIG if CONFIG.is_file() else files.ROOT / CONFIG
        # Snakemake's reader names no line, and lets a repeated key replace the first.
        files.read_yaml(path, limits.MAX_YAML_BYTES)
    return str(path)


def command(job: str) -> str:
    """The shell command of a rule. It names no path, so moving the folder reruns nothing."""
    return f'"$RIPADM_PYTHON" -P "$RIPADM_LAUNCH" {job} {{params.spec:q}} {{log:q}}'


def _retry_downloads(jobs: Jobs) -> None:
    """Replace a substitute if its download works now. If not, its file stays, so nothing reruns."""
    for name in jobs.downloads():
        with suppress(InputError):
            if store.load_arrays(path := spec.dataset_path(name))[1]["substitute"]:
                from ripadm.datasets import sources

                timeout = min(jobs.config["download_timeout"], RETRY_SECONDS)
                found = sources.benchmark(name, None, "uci", timeout)
                store.save_arrays(path, found.arrays, found.about)
                console.complain(f"{name} could be downloaded now, and replaces its substitute.")


def start(config: dict[str, Any], workflow: Any) -> Jobs:
    """Validate the config and stored files, and set up the environment that jobs inherit."""
    in_conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
    os.environ["RIPADM_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["RIPADM_LAUNCH"] = str(Path(__file__).with_name("launch.py"))
    if _is_module(workflow) and "experiments" not in config:  # Snakemake skipped `configfile`
        config = {**yaml.safe_load((files.ROOT / CONFIG).read_bytes()), **config}
    with _refusing_bad_input():
        jobs = Jobs(Plan(validate(config)))
        if workflow.is_main_process:
            audit.check_inputs(jobs.plan)
            if damaged := audit.set_aside_damaged(jobs.runs.values()):
                console.complain(f"warning: {damaged}")
            if not workflow.output_settings.dryrun:
                _retry_downloads(jobs)
                # As pip does for an installed package. Otherwise each job may compile it again.
                compileall.compile_dir(files.PACKAGE, quiet=2)
    return jobs
