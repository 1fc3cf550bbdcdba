"""What the Snakefile asks: each job's inputs, specification and resources."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ripadm import methods
from ripadm.benchmark import console, studies
from ripadm.benchmark.experiments import spec
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline import code, resources
from ripadm.benchmark.report import outputs
from ripadm.benchmark.thesis import check, contests
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest
from ripadm.datasets.thesis_sets import THESIS_SETS, standard_set

_REFERENCE = ("data/*.csv", "data/*.yaml", "benchmark/report/*.jinja", "workflow/captions/*.rst")


class Jobs:
    """Methods that take `wildcards` are Snakemake's input, params and resource functions.

    A job's `spec` holds all that decides its result, so Snakemake reruns it when that changes.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.config = plan, plan.config
        self.original = plan.original()
        every = [*plan.all_runs, *self.original.runs]
        self.runs = {run.id: run for run in every}
        self.instances = {run.instance.id: run.instance for run in every}
        groups = {name: contests.of_study(plan, name) for name in plan.studies}
        groups |= {p.group: contests.of_plan(p) for p in (plan, self.original)}
        self.races = {
            group: grouped(listed, lambda contest: contest.first.instance)
            for group, listed in groups.items()
        }
        self.datasets = {spec.slug(name): name for name in (*THESIS_SETS, *self.config["datasets"])}
        self.check_time = _modified(check.REPORT)

    def dataset_files(self, wildcards: Any) -> list[str]:
        name = self.datasets[wildcards.dataset]
        if name not in THESIS_SETS:
            return [file] if (file := self.config["datasets"][name].get("file")) else []
        entry = THESIS_SETS[name]
        path = Path(self.config["data_dir"], entry.filename).expanduser()
        must_download = self.config["data_source"] == "uci" and entry.uci_id is not None
        return [str(path)] if path.exists() and not must_download else []

    def downloads(self) -> list[str]:
        """The thesis's sets in this config that UCI is asked for, with a fall-back."""
        used = {instance.name for instance in self.instances.values()} & THESIS_SETS.keys()
        local = {name for name in used if self.dataset_files(SimpleNamespace(dataset=name))}
        asked = self.config["data_source"] == "auto"
        return [name for name in sorted(used - local) if asked and THESIS_SETS[name].uci_id]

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
        solver = ["methods.auto"] * (instance.kind.family == "separable")  # of the optimum
        return _json(instance=asdict(instance), code=code.digest(*_builders(instance), *solver))

    def _method_files(self, runs: Iterable[Run]) -> dict[str, str]:
        own = self.config["methods"]
        return {run.method: own[run.method] for run in runs if run.method in own}

    def run_files(self, wildcards: Any) -> list[str]:
        run = self.runs[wildcards.run]
        return [run.instance.path, *self._method_files([run]).values()]

    def run_spec(self, wildcards: Any) -> str:
        run = self.runs[wildcards.run]
        own = self.config["methods"].get(run.method)
        module = (
            "own"
            if own
            else methods.find(run.method, run.instance.kind.family)
            .function.partition(":")[0]
            .rpartition(".")[2]
        )
        modules = [f"methods.{module}", *["methods.adaptive"] * (run.settings.penalty == "auto")]
        return _json(
            run=_described(run),
            repeats=self.config["repeats"],
            method_file=own,
            code=code.digest("benchmark.timing.measure", *modules, *_builders(run.instance)),
        )

    def _race(self, wildcards: Any) -> tuple[list[Contest[Run]], list[Run]]:
        listed = self.races[wildcards.group][self.instances[wildcards.instance]]
        return listed, list(dict.fromkeys(run for contest in listed for run in contest[:2]))

    def race_files(self, wildcards: Any) -> list[str]:
        runs = self._race(wildcards)[1]
        return [runs[0].instance.path, *(r.path for r in runs), *self._method_files(runs).values()]

    def race_spec(self, wildcards: Any) -> str:
        listed, runs = self._race(wildcards)
        return _json(
            group=wildcards.group,
            runs=[_described(run) for run in runs],
            pairs=[[runs.index(c.first), runs.index(c.second), c.factor] for c in listed],
            method_files=self._method_files(runs),
            code=code.digest("benchmark.timing.racing", "benchmark.timing.races"),
        )

    def need(self, resource: str) -> Callable[[Any, int], int]:
        def amount(wildcards: Any, attempt: int) -> int:
            run = self.runs.get(wildcards.get("run"))
            instance = run.instance if run else self.instances[wildcards.instance]
            size = resources.size_of(instance, self.config["datasets"])
            if wildcards.get("group"):
                needs = resources.for_race(self._race(wildcards)[1], size)
            else:
                needs = (
                    resources.for_run(run, size) if run else resources.for_instance(instance, size)
                )
            return needs[resource] * 2 ** (attempt - 1)

        return amount

    def _evidence(self, group: str, runs: list[Run]) -> list[str]:
        """The records of `runs`, and the group's races on their instances."""
        raced = (i for i in dict.fromkeys(run.instance for run in runs) if i in self.races[group])
        return [*(run.path for run in runs), *(races.path(group, i) for i in raced)]

    def records(self) -> list[str]:
        return self._evidence(self.plan.group, self.plan.default_runs)

    def original_records(self) -> list[str]:
        return self._evidence(self.original.group, self.original.runs)

    def table_records(self, wildcards: Any) -> list[str]:
        experiment = self.plan.experiments[wildcards.table]
        runs = [*experiment.runs, *experiment.readings.values()]
        alone = len(experiment.grid[0]) == 1
        return [run.path for run in runs] if alone else self._evidence(self.plan.group, runs)

    def study_records(self, wildcards: Any) -> list[str]:
        name = wildcards.study
        if name == "accuracy":
            return list(map(spec.dataset_path, self.config["studies"][name]["datasets"]))
        if name == "real_data":
            return list(map(str, standard_set(self.config["data_dir"])))
        return self._evidence(name, self.plan.studies[name])

    def plan_spec(self, wildcards: Any) -> str:
        return _json(config=self.config)

    def report_spec(self, module: str, **arguments: Any) -> Callable[[Any], str]:
        digest = code.digest(f"benchmark.{module}", data=_REFERENCE)
        return lambda wildcards: _json(**dict(wildcards.items()), **arguments, code=digest)

    def study_spec(self, wildcards: Any) -> str:
        # Some studies solve problems themselves, by methods that are loaded by name.
        module = studies.STUDIES[wildcards.study].module.removeprefix("ripadm.")
        modules = "benchmark.studies.build", module
        digest = code.digest(*modules, data=(*_REFERENCE, "methods/*.py", "quadratic/*.py"))
        return _json(study=wildcards.study, code=digest)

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

    def print_summary(self, workflow: Any, failed: bool = False) -> None:
        """End the run with the check's report, if this run made one."""
        if listener := workflow.logger_manager.queue_listener:
            listener.queue.join()  # loggers run in a thread of their own
        for handler in workflow.logger_manager.get_log_handlers():
            getattr(handler, "finish", lambda: None)()
        if _modified(check.REPORT) not in (None, self.check_time):
            print(Path(check.REPORT).read_text(encoding="utf-8"), end="", flush=True)
        elif failed:
            console.complain(
                "The build stopped. Finished runs are kept, and the same command goes on from them."
            )


def _described(run: Run) -> dict[str, Any]:
    return {**asdict(run), "settings": run.settings.changes()}


def _builders(instance: spec.Instance) -> tuple[str, str]:
    return "benchmark.experiments.instances", f"problems.{instance.kind.module}"


def _modified(path: str) -> int | None:
    return Path(path).stat().st_mtime_ns if Path(path).exists() else None


def _json(**content: Any) -> str:
    return json.dumps(content)
