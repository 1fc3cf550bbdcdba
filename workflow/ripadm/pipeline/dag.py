"""What the Snakefile asks: each job's inputs, specification and resources."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ripadm import console, files, limits, methods
from ripadm.datasets.catalog import BENCHMARKS
from ripadm.errors import InputError
from ripadm.experiments import spec
from ripadm.experiments.config import validate
from ripadm.experiments.plan import Plan
from ripadm.pipeline import audit, code, resources
from ripadm.report import outputs
from ripadm.thesis import check

_REFERENCE = ("data/*.csv", "data/*.yaml", "report/*.jinja", "workflow/captions/*.rst")


@contextmanager
def _refusing_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        console.complain(f"error: {error}")
        sys.exit(console.BAD_INPUT)


def config_file() -> str:
    path = Path("config/config.yaml")
    path = path if path.is_file() else files.ROOT / path
    with _refusing_bad_input():
        # Snakemake's reader names no line, and lets a repeated key replace the first.
        files.read_yaml(path, limits.MAX_YAML_BYTES)
    return str(path)


def command(job: str) -> str:
    """The shell command of a rule. The interpreter is not named, so moving it reruns nothing."""
    return f'"$RIPADM_PYTHON" -P -m ripadm.pipeline.jobs {job} {{params.spec:q}} {{log:q}}'


def start(config: dict[str, Any], workflow: Any) -> "Jobs":
    """Validate the config and stored files, and set up the environment that jobs inherit."""
    in_conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
    os.environ["RIPADM_PYTHON"] = "python" if in_conda else sys.executable
    if files.ROOT != files.PACKAGE / "bundle":  # a checkout runs its own code
        paths = [str(files.PACKAGE.parent), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    with _refusing_bad_input():
        plan = Plan(validate(config))
        if workflow.is_main_process:
            audit.check_inputs(plan)
            for message in audit.set_aside_damaged(plan):
                console.complain(f"warning: {message}")
    return Jobs(plan)


class Jobs:
    """Methods that take `wildcards` are Snakemake's input, params and resource functions.

    A job's `spec` holds all that decides its result, so Snakemake reruns it when that changes.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.config = plan, plan.config
        self.runs = {run.id: run for run in plan.all_runs}
        self.instances = {run.instance.id: run.instance for run in plan.all_runs}
        self.datasets = {spec.slug(name): name for name in (*BENCHMARKS, *self.config["datasets"])}
        self.check_time = _modified(check.REPORT)

    def dataset_files(self, wildcards: Any) -> list[str]:
        name = self.datasets[wildcards.dataset]
        if name not in BENCHMARKS:
            return [file] if (file := self.config["datasets"][name].get("file")) else []
        entry = BENCHMARKS[name]
        path = Path(self.config["data_dir"], entry.filename).expanduser()
        must_download = self.config["data_source"] == "uci" and entry.uci_id is not None
        return [str(path)] if path.exists() and not must_download else []

    def dataset_spec(self, wildcards: Any) -> str:
        name, file = (
            self.datasets[wildcards.dataset],
            next(iter(self.dataset_files(wildcards)), None),
        )
        return _json(
            name=name,
            entry=self.config["datasets"].get(name),
            file=file,
            content=file and code.file_digest(file),  # a replaced file may carry an old date
            data_source=None if file else self.config["data_source"],
            timeout=self.config["download_timeout"],
            code=code.digest("datasets.sources", data=("data/datasets.json",)),
        )

    def instance_files(self, wildcards: Any) -> list[str]:
        instance = self.instances[wildcards.instance]
        return [spec.dataset_path(instance.name)] if instance.seed is None else []

    def instance_spec(self, wildcards: Any) -> str:
        instance = self.instances[wildcards.instance]
        return _json(instance=asdict(instance), code=code.digest(*_builders(instance)))

    def run_files(self, wildcards: Any) -> list[str]:
        run = self.runs[wildcards.run]
        own = self.config["methods"].get(run.method)
        return [run.instance.path, *([own] if own else [])]

    def run_spec(self, wildcards: Any) -> str:
        run = self.runs[wildcards.run]
        own = self.config["methods"].get(run.method)
        module = "own" if own else methods.METHODS[run.method].module
        return _json(
            run={**asdict(run), "settings": run.settings.changes()},
            repeats=self.config["repeats"],
            method_file=own,
            code=code.digest("experiments.measure", f"methods.{module}", *_builders(run.instance)),
        )

    def need(self, resource: str) -> Callable[[Any, int], int]:
        def amount(wildcards: Any, attempt: int) -> int:
            run = self.runs.get(wildcards.get("run"))
            instance = run.instance if run else self.instances[wildcards.instance]
            size = resources.entries(instance, self.config["datasets"])
            needs = resources.for_run(run, size) if run else resources.for_instance(instance, size)
            return needs[resource] * 2 ** (attempt - 1)

        return amount

    def records(self) -> list[str]:
        return [run.path for run in self.plan.runs]

    def table_records(self, wildcards: Any) -> list[str]:
        return [run.path for run in self.plan.experiments[wildcards.table].runs]

    def study_records(self, wildcards: Any) -> list[str]:
        return [run.path for run in self.plan.studies[wildcards.study]]

    def plan_spec(self, wildcards: Any) -> str:
        return _json(config=self.config)

    def report_spec(self, module: str, **arguments: Any) -> Callable[[Any], str]:
        digest = code.digest(module, data=_REFERENCE)
        return lambda wildcards: _json(**dict(wildcards.items()), **arguments, code=digest)

    def figure_groups(self) -> dict[str, list[str]]:
        """Two jobs draw the figures, so that two cores share the work."""
        names = outputs.figures(self.plan)
        convergence = [name for name in names if name.startswith("convergence")]
        return {
            "convergence": convergence,
            "comparison": [n for n in names if n not in convergence],
        }

    def figure_files(self) -> list[str]:
        return [f"figures/{name}.png" for name in outputs.figures(self.plan)]

    def caption(self, figure: str) -> str:
        return str(outputs.caption_file(figure))

    def print_summary(self, failed: bool = False) -> None:
        """End the run with the check's report, if this run made one."""
        if _modified(check.REPORT) not in (None, self.check_time):
            print(Path(check.REPORT).read_text(encoding="utf-8"), end="", flush=True)
        elif failed:
            console.complain(
                "A job failed; its message is above and in logs/. Finished runs are kept."
            )


def _builders(instance: spec.Instance) -> tuple[str, str]:
    return "experiments.instances", f"problems.{instance.kind.module}"


def _modified(path: str) -> int | None:
    return Path(path).stat().st_mtime_ns if Path(path).exists() else None


def _json(**content: Any) -> str:
    return json.dumps(content)
