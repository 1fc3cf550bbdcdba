"""What the rules ask: each job's input files, its specification and its resources.

A specification is the JSON text that `jobs.py` gets as the job's arguments. It holds all that
decides the job's result, a digest of the code included, and Snakemake reruns a job whenever that
text changes.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

from ripadm import methods
from ripadm.benchmark.experiments import config_files, spec
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance, OwnFiles, Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline import code, resources
from ripadm.benchmark.report import outputs
from ripadm.benchmark.studies import STUDIES
from ripadm.benchmark.theory import results as theory_results
from ripadm.benchmark.thesis import contests, with_cvx
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest
from ripadm.datasets.thesis_sets import THESIS_SETS, standard_set

# Files other than Python that reports are made from.
_REPORT_SOURCES = ("data/*.csv", "data/*.yaml", "benchmark/report/*.jinja", "workflow/captions/*")
# A study, or a user's own problem, may use any part of the library.
_WHOLE_LIBRARY = ("methods/*.py", "problems/*.py", "steps/*.py", "quadratic/*.py")


class Jobs:
    """The jobs of a plan. Each method that takes `wildcards` is called by Snakemake for one job."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.config = plan.config
        self.original = plan.original()
        self.cvx_runs = plan.cvx_runs()

        # A wildcard holds an id or a file name. These give what it stands for.
        every_run = [*plan.all_runs, *self.original.runs]
        self.runs = {run.id: run for run in every_run}
        self.instances = {run.instance.id: run.instance for run in every_run}
        self.datasets = {spec.slug(name): name for name in (*THESIS_SETS, *self.config["datasets"])}

        listed = {name: contests.of_study(plan, name) for name in plan.studies}
        listed[plan.group] = contests.of_plan(plan)
        listed[self.original.group] = contests.of_plan(self.original)
        # For each group and instance, the contests of one race.
        self.races = {
            group: grouped(found, lambda contest: contest.first.instance)
            for group, found in listed.items()
        }

    def free_name(self, rule: str) -> str:
        """Name a rule that the first release lacked, whose name an experiment may therefore have.

        The experiment keeps it as its target, and the rule gets a capital letter.
        """
        return rule.capitalize() if rule in self.plan.experiments else rule

    # ---- Data sets

    def downloads(self) -> list[str]:
        """List the thesis's sets that this build asks UCI for, and can do without."""
        if self.config["data_source"] != "auto":
            return []
        used = {instance.name for instance in self.instances.values() if instance.is_a_dataset}
        return [
            name
            for name in sorted(used & THESIS_SETS.keys())
            if THESIS_SETS[name].uci_id and not self.plan.data_file(name)
        ]

    def dataset_files(self, wildcards: Any) -> list[str]:
        file = self.plan.data_file(self.datasets[wildcards.dataset])
        return [file] if file else []

    def dataset_spec(self, wildcards: Any) -> str:
        name = self.datasets[wildcards.dataset]
        file = self.plan.data_file(name)
        return _json(
            name=name,
            entry=self.config["datasets"].get(name),
            file=file,
            data_source=None if file else self.config["data_source"],
            timeout=self.config["download_timeout"],
            content=_contents(self.dataset_files(wildcards)),
            code=code.digest("ripadm.datasets.sources", data=("data/datasets.json",)),
        )

    # ---- Instances

    def instance_files(self, wildcards: Any) -> list[str]:
        instance = self.instances[wildcards.instance]
        if instance.is_a_dataset:
            return [spec.dataset_path(instance.name)]
        return self._problem_file(instance).paths

    def instance_spec(self, wildcards: Any) -> str:
        instance = self.instances[wildcards.instance]
        own_files = self._problem_file(instance)
        return _json(
            instance=asdict(instance),
            problem_file=own_files.problem,
            content=_contents(own_files.paths),
            code=_digest_with_problem(instance, own_files),
        )

    def _problem_file(self, instance: Instance) -> OwnFiles:
        return OwnFiles(problem=self.config["problems"].get(instance.problem))

    # ---- Runs

    def run_files(self, wildcards: Any) -> list[str]:
        run = self.runs[wildcards.run]
        return [run.instance.path, *self.plan.own_files(run).paths]

    def run_spec(self, wildcards: Any) -> str:
        run = self.runs[wildcards.run]
        own_files = self.plan.own_files(run)
        modules = ["ripadm.benchmark.timing.measure"]
        if not own_files.method:
            modules.append(methods.find(run.method, run.instance.kind.family).function)
        return _json(
            run=_described(run),
            repeats=self.config["repeats"],
            own_files=own_files,
            content=_contents(own_files.paths),
            code=_digest_with_problem(run.instance, own_files, *modules),
        )

    # ---- Races

    def _contests(self, wildcards: Any) -> list[Contest[Run]]:
        return self.races[wildcards.group][self.instances[wildcards.instance]]

    def _runners(self, wildcards: Any) -> list[Run]:
        pairs = [(contest.first, contest.second) for contest in self._contests(wildcards)]
        return list(dict.fromkeys(run for pair in pairs for run in pair))

    def race_files(self, wildcards: Any) -> list[str]:
        files = [self.instances[wildcards.instance].path]
        for run in self._runners(wildcards):
            files += [run.path, *self.plan.own_files(run).paths]
        return list(dict.fromkeys(files))

    def race_spec(self, wildcards: Any) -> str:
        runs = self._runners(wildcards)
        pairs = [
            [runs.index(first), runs.index(second), factor]
            for first, second, factor in self._contests(wildcards)
        ]
        return _json(
            group=wildcards.group,
            runs=[_described(run) for run in runs],
            own_files=[self.plan.own_files(run) for run in runs],
            pairs=pairs,
            code=code.digest("ripadm.benchmark.timing.racing", "ripadm.benchmark.timing.races"),
        )

    # ---- CVX

    def cvx_results(self) -> list[str]:
        return [with_cvx.path(instance) for instance in self.cvx_runs]

    def cvx_files(self, wildcards: Any) -> list[str]:
        instance = self.instances[wildcards.instance]
        return [instance.path, *(run.path for run in self.cvx_runs[instance])]

    def cvx_spec(self, wildcards: Any) -> str:
        runs = self.cvx_runs[self.instances[wildcards.instance]]
        sources = ("benchmark/cvx/*.m", *_WHOLE_LIBRARY)
        return _json(
            runs=[_described(run) for run in runs],
            installation=self.config.get("cvx"),
            code=code.digest("ripadm.benchmark.cvx.step_times", data=sources),
        )

    def cvx_need(self, resource: str) -> Callable[[Any, int], int]:
        """As `need`, for the jobs that run Octave or MATLAB."""
        return lambda wildcards, attempt: resources.FOR_CVX[resource] * 2 ** (attempt - 1)

    # ---- The theory

    def theory(self) -> str:
        return str(theory_results.JSON_PATH)

    def theory_spec(self, wildcards: Any) -> str:
        return _json(code=code.digest("ripadm.benchmark.theory.job", data=_WHOLE_LIBRARY))

    # ---- Resources

    def need(self, resource: str) -> Callable[[Any, int], int]:
        """Make the function that gives `mem_mb` or `runtime`. Each retry doubles the amount."""

        def amount(wildcards: Any, attempt: int) -> int:
            return self._needs(wildcards)[resource] * 2 ** (attempt - 1)

        return amount

    def _needs(self, wildcards: Any) -> resources.Needs:
        """The wildcards tell a run's job from a race's and an instance's."""
        if wildcards.get("run"):
            run = self.runs[wildcards.run]
            return resources.for_run(run, resources.size_of(run.instance, self.config["datasets"]))
        instance = self.instances[wildcards.instance]
        size = resources.size_of(instance, self.config["datasets"])
        if wildcards.get("group"):
            return resources.for_race(self._runners(wildcards), size)
        return resources.for_instance(instance, size)

    # ---- Reports

    def _evidence(self, group: str, runs: list[Run]) -> list[str]:
        """List the records of `runs`, and the group's races on their instances."""
        files = [run.path for run in runs]
        for instance in dict.fromkeys(run.instance for run in runs):
            if instance in self.races[group]:
                files.append(races.path(group, instance))
        return files

    def records(self) -> list[str]:
        return self._evidence(self.plan.group, self.plan.default_runs)

    def original_records(self) -> list[str]:
        return self._evidence(self.original.group, self.original.runs)

    def table_records(self, wildcards: Any) -> list[str]:
        experiment = self.plan.experiments[wildcards.table]
        runs = [*experiment.runs, *experiment.readings.values()]
        if len(experiment.grid[0]) == 1:  # a table of one method compares no times
            return [run.path for run in runs]
        return self._evidence(self.plan.group, runs)

    def study_records(self, wildcards: Any) -> list[str]:
        name = wildcards.study
        if name == "accuracy":
            return list(map(spec.dataset_path, self.config["studies"][name]["datasets"]))
        if name == "real_data":
            return list(map(str, standard_set(self.config["data_dir"])))
        files = self._evidence(name, self.plan.studies[name])
        # These two take the iterates of stored runs again, so they read the instances too.
        if name == "offsets":
            files += [run.instance.path for run in self.plan.runs]
        if name == "start":
            files += [run.instance.path for run in self.plan.studies[name]]
        return list(dict.fromkeys(files))

    def plan_spec(self, wildcards: Any) -> str:
        return _json(config=self.config, sources=config_files.sources_of(self.config))

    def report_spec(self, module: str, **arguments: Any) -> Callable[[Any], str]:
        """Make the specification of a job that runs `module`, named from the package benchmark."""
        sources = (*_REPORT_SOURCES, *_WHOLE_LIBRARY)  # one figure runs methods itself
        digest = code.digest(f"ripadm.benchmark.{module}", data=sources)
        return lambda wildcards: _json(**dict(wildcards.items()), **arguments, code=digest)

    def study_spec(self, wildcards: Any) -> str:
        modules = "ripadm.benchmark.studies.build", STUDIES[wildcards.study].function
        digest = code.digest(*modules, data=(*_REPORT_SOURCES, *_WHOLE_LIBRARY))
        return _json(study=wildcards.study, code=digest)

    def figure_groups(self) -> dict[str, list[str]]:
        """Share the figures out between two jobs, so that two cores can draw them."""
        convergence = list(outputs.convergence_figures(self.plan))
        others = [name for name in outputs.figures(self.plan) if name not in convergence]
        return {"convergence": convergence, "comparison": others}

    def figure_files(self) -> list[str]:
        return [f"figures/{name}.png" for name in outputs.figures(self.plan)]

    def caption(self, figure: str) -> str:
        return str(outputs.caption_file(figure))


def _described(run: Run) -> dict[str, Any]:
    """Leave out the settings that have their defaults, so that a new setting reruns nothing."""
    return asdict(run) | {"settings": run.settings.changes()}


def _digest_with_problem(instance: Instance, own_files: OwnFiles, *modules: str) -> str:
    """Digest `modules` together with the code that builds the instance's problem."""
    modules += ("ripadm.benchmark.experiments.instances",)
    if own_files.problem:
        return code.digest(*modules, data=_WHOLE_LIBRARY)
    if instance.kind.random:
        modules += (instance.kind.random.function,)
    return code.digest(*modules, instance.kind.build)


def _contents(paths: Iterable[str]) -> list[str]:
    return [code.file_digest(path) for path in paths]


def _json(**content: Any) -> str:
    return json.dumps(content)
