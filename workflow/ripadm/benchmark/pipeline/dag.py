"""What the rules ask about each job: the runs that it concerns, its parameters and its resources.

Snakemake calls a method that takes `wildcards` once for each job. Nothing here names a result's
path, which is the rules' business. A method that ends in `_spec` returns JSON for the job's
command, and one that ends in `_code` a digest from `code.py`. Snakemake reruns a job when either
changes.
"""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ripadm import methods
from ripadm.benchmark.cvx import limits
from ripadm.benchmark.experiments import records, spec, store
from ripadm.benchmark.experiments.config_files import Sources
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.pipeline import code, contests, resources
from ripadm.benchmark.studies import STUDIES
from ripadm.datasets.thesis_sets import THESIS_SETS, standard_set
from ripadm.inputs import user_code

_JOBS = "ripadm.benchmark.pipeline.jobs"
# The keys of the config that no study reads, apart from its own part of `studies`.
_NOT_READ_BY_STUDIES = ("cvx", "cvx_runs", "original", "studies")


class Jobs:
    """The jobs of a plan. `sources` says which files its config came from, if that is known."""

    def __init__(self, plan: Plan, sources: Sources | None = None) -> None:
        self.plan = plan
        self.config = plan.config
        self.sources = sources
        self.original = plan.original()
        self.sampled = plan.sampled_by_cvx()
        self.asked_for: set[str] = set()  # the optional targets of this command

        # A wildcard holds an id or a file name. These give what it stands for.
        self.whole_runs = {whole.run.id: whole for whole in plan.whole_runs_with_cvx}
        exact_runs = [whole.exact for whole in plan.whole_runs_with_cvx]
        every_run = [*plan.all_runs, *self.original.runs, *exact_runs]
        self.runs = {run.id: run for run in every_run}
        self.instances = {run.instance.id: run.instance for run in every_run}
        self.datasets = {spec.slug(name): name for name in (*THESIS_SETS, *self.config["datasets"])}

        listed = {name: contests.of_study(plan, name) for name in plan.studies}
        listed[plan.group] = contests.of_plan(plan)
        listed[self.original.group] = contests.of_plan(self.original)
        # A contest compares the times of two runs. A race is the job that times the contests on one
        # instance, for one group of runs: the default target's, `original`'s or a study's.
        self.races = {group: programme.by_instance() for group, programme in listed.items()}

    def code(self, job: str) -> Callable[[Any], str]:
        """Make the function that digests a job's code, so that only needed digests are computed."""
        return lambda wildcards: code.digest(f"{_JOBS}.{job}")

    # ---- Optional targets

    def ask_for(self, target: str) -> Callable[[Any], list[str]]:
        """Make an input function that adds no file, but notes that its rule is wanted.

        Snakemake works out a target's inputs before those of the jobs below it, so these know by
        then. Unlike a look at the command line, this also works in a workflow that imports ours.
        """

        def note(wildcards: Any) -> list[str]:
            self.asked_for.add(target)
            return []

        return note

    def includes(self, target: str, files: Iterable[str]) -> bool:
        """Whether the optional target is asked for, or any of these files exists."""
        return target in self.asked_for or any(Path(file).exists() for file in files)

    # ---- The config

    def config_spec(self, wildcards: Any) -> str:
        return json.dumps(self.config)

    def config_sources(self, wildcards: Any) -> str:
        return json.dumps(self.sources)

    # ---- Data sets

    slug = staticmethod(spec.slug)

    def dataset_file(self, wildcards: Any) -> list[str]:
        return _listed(self.plan.data_file(self.datasets[wildcards.dataset]))

    def dataset_source(self, wildcards: Any) -> str:
        name = self.datasets[wildcards.dataset]
        source = {"name": name, "entry": self.config["datasets"].get(name)}
        if self.dataset_file(wildcards):  # the settings for downloads then make no difference
            return json.dumps(source | {"data_source": None, "timeout": None})
        timeout = self.config["download_timeout"]
        return json.dumps(source | {"data_source": self.config["data_source"], "timeout": timeout})

    def dataset_code(self, wildcards: Any) -> list[str]:
        return [code.digest(f"{_JOBS}.dataset"), *_contents(self.dataset_file(wildcards))]

    # ---- Instances

    def instance_ids(self, runs: Iterable[Run]) -> list[str]:
        return list(dict.fromkeys(run.instance.id for run in runs))

    def dataset_of_instance(self, wildcards: Any) -> list[str]:
        instance = self.instances[wildcards.instance]
        return [instance.name] if instance.is_a_dataset else []

    def problem_file(self, wildcards: Any) -> list[str]:
        return _listed(spec.own_file(self._problem_entry(wildcards)))

    def problem_helpers(self, wildcards: Any) -> list[str]:
        return _helpers(self.problem_file(wildcards))

    def problem_parameters(self, wildcards: Any) -> str:
        return json.dumps(spec.own_parameters(self._problem_entry(wildcards)))

    def _problem_entry(self, wildcards: Any) -> Any:
        return self.config["problems"].get(self.instances[wildcards.instance].problem)

    def instance_spec(self, wildcards: Any) -> str:
        return json.dumps(asdict(self.instances[wildcards.instance]))

    def instance_code(self, wildcards: Any) -> list[str]:
        instance = self.instances[wildcards.instance]
        return _code_with_problem(instance, self.problem_file(wildcards), f"{_JOBS}.instance")

    # ---- Runs

    def own_files(self, wildcards: Any) -> dict[str, list[str]]:
        own = self.plan.own_files(self.runs[wildcards.run])
        return {
            "problem_file": _listed(own.problem),
            "method_file": _listed(own.method),
            "distance_file": _listed(own.distance),
            "helpers": _helpers(own.paths),
        }

    def own_parameters(self, wildcards: Any) -> str:
        own = self.plan.own_files(self.runs[wildcards.run])
        return json.dumps([own.problem_parameters, own.method_parameters])

    def run_spec(self, wildcards: Any) -> str:
        return json.dumps(_described(self.runs[wildcards.run]))

    def run_code(self, wildcards: Any) -> list[str]:
        run = self.runs[wildcards.run]
        own_files = self.plan.own_files(run)
        modules = [f"{_JOBS}.solve", run.settings.rule.function]
        if not own_files.method:
            modules.append(methods.find(run.method, run.instance.kind.family).function)
        return _code_with_problem(run.instance, own_files.paths, *modules)

    # ---- Races

    def raced(self, group: str, runs: Iterable[Run]) -> list[str]:
        """List the ids of those instances of the runs on which the group has a race."""
        return self.instance_ids(run for run in runs if run.instance in self.races[group])

    def timed_in(self, plan: Plan, table: str) -> list[Run]:
        """List the runs whose times a table compares. One with a single column compares none."""
        experiment = plan.experiments[table]
        has_rivals = len(experiment.grid[0]) > 1 or bool(experiment.readings)
        return experiment.shown_runs if has_rivals else []

    def _programme(self, wildcards: Any) -> contests.Programme:
        return self.races[wildcards.group][self.instances[wildcards.instance]]

    def runs_in_race(self, wildcards: Any) -> list[Run]:
        return self._programme(wildcards).runs

    def own_files_in_race(self, wildcards: Any) -> list[str]:
        runs = self.runs_in_race(wildcards)
        files = sorted({file for run in runs for file in self.plan.own_files(run).paths})
        return files + _helpers(files)

    def race_spec(self, wildcards: Any) -> str:
        programme = self._programme(wildcards)
        pairs = [[one.id, other.id, factor] for one, other, factor in programme.contests]
        crowds = [[run.id for run in crowd] for crowd in programme.crowds]
        own_files = {run.id: self.plan.own_files(run) for run in programme.runs}
        return json.dumps({"contests": pairs, "crowds": crowds, "own_files": own_files})

    # ---- Studies

    def repeated_by_study(self, wildcards: Any) -> list[Run]:
        """List the stored runs that a study takes again, and whose instances it therefore reads."""
        if wildcards.study == "offsets":
            return self.plan.runs
        if wildcards.study == "start":
            return self.plan.studies["start"]
        return []

    def datasets_of_study(self, wildcards: Any) -> list[str]:
        if wildcards.study == "accuracy":
            return self.config["studies"]["accuracy"]["datasets"]
        return []

    def problem_files_of_study(self, wildcards: Any) -> list[str]:
        if wildcards.study == "real_data":
            return list(map(str, standard_set(self.config["data_dir"])))
        return []

    def config_of_study(self, wildcards: Any) -> str:
        """Digest the part of the config that can change a study."""
        shared = {key: self.config[key] for key in self.config if key not in _NOT_READ_BY_STUDIES}
        return store.digest([shared, self.config["studies"][wildcards.study]])

    def study_code(self, wildcards: Any) -> str:
        return code.digest(f"{_JOBS}.study", STUDIES[wildcards.study].function)

    # ---- CVX

    def cvx_installation(self, wildcards: Any) -> str:
        return json.dumps(self.config.get("cvx"))

    def sampled_runs(self, wildcards: Any) -> list[Run]:
        return self.sampled[self.instances[wildcards.instance]]

    def whole_run_spec(self, wildcards: Any) -> str:
        whole = self.whole_runs[wildcards.run]
        return json.dumps(_described(whole.run) | {"time_limit": whole.time_limit})

    def cvx_need(self, resource: str) -> Callable[[Any, int], int]:
        """As `need`, for a job that runs Octave or MATLAB."""
        return lambda wildcards, attempt: _doubled(limits.USUAL_NEEDS[resource], attempt)

    def whole_run_minutes(self, wildcards: Any, input: Any, attempt: int) -> int:
        """Return the run time to ask for. Snakemake asks again once the job's inputs exist."""
        whole = self.whole_runs[wildcards.run]
        if whole.time_limit is not None:
            return limits.minutes_to_ask_for(whole.time_limit)
        iterations = limits.USUAL_ITERATIONS
        with suppress(store.DamagedError):
            (exact_run,) = records.read_all(input.exact_run)
            iterations = exact_run.iterations
        seconds = limits.SAFETY_FACTOR * limits.estimated_seconds(whole.run, iterations)
        return limits.minutes_to_ask_for(_doubled(round(seconds), attempt))

    # ---- Resources

    def need(self, resource: str) -> Callable[[Any, int], int]:
        """Make the function that gives `mem_mb` or `runtime`. Each retry doubles the amount."""
        return lambda wildcards, attempt: _doubled(self._needs(wildcards)[resource], attempt)

    def _needs(self, wildcards: Any) -> resources.Needs:
        """The wildcards tell a run's job from a race's and an instance's."""
        if wildcards.get("run"):
            run = self.runs[wildcards.run]
            return resources.for_run(run, resources.size_of(run.instance, self.config["datasets"]))
        instance = self.instances[wildcards.instance]
        size = resources.size_of(instance, self.config["datasets"])
        if wildcards.get("group"):
            return resources.for_race(self.runs_in_race(wildcards), size)
        return resources.for_instance(instance, size)


def _doubled(amount: int, attempt: int) -> int:
    return amount * 2 ** (attempt - 1)


def _listed(file: str | None) -> list[str]:
    return [] if file is None else [file]


def _described(run: Run) -> dict[str, Any]:
    """Leave out the settings that have their defaults, so that a new setting reruns nothing."""
    return asdict(run) | {"settings": run.settings.changes()}


def _code_with_problem(instance: Instance, own_files: list[str], *modules: str) -> list[str]:
    """Digest `modules`, the code that builds the instance's problem, and the user's files."""
    if instance.kind.random:
        modules += (instance.kind.random.function,)
    if instance.kind.build:
        modules += (instance.kind.build,)
    also = code.WHOLE_LIBRARY if own_files else ()
    return [code.digest(*modules, also=also), *_contents([*own_files, *_helpers(own_files)])]


def _helpers(own_files: list[str]) -> list[str]:
    """List the files beside the user's that these import."""
    return sorted({helper for file in own_files for helper in user_code.helpers(file)})


def _contents(paths: Iterable[str]) -> list[str]:
    return [code.file_digest(path) for path in paths]
