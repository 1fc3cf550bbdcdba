"""What the rules ask about each job: the runs that it concerns, its parameters and its resources.

Snakemake calls a method that takes `wildcards` once for each job. Nothing here names a result's
path, which is the rules' business. A method that ends in `_spec` returns JSON for the job's
command, and one that ends in `_calls` the code that it reaches by name and not by an import.
"""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ripadm import methods
from ripadm.benchmark.cvx import limits
from ripadm.benchmark.experiments import grid, records, spec, store
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.experiments.study_needs import STUDIES
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline import contests, resources
from ripadm.benchmark.pipeline.code import Calls
from ripadm.benchmark.results.summaries import time_measure
from ripadm.benchmark.timing import races, ratios
from ripadm.datasets.thesis_sets import THESIS_SETS, standard_set
from ripadm.inputs import user_code

# The keys of the config that have no bearing on the experiments' results.
_BESIDE_THE_EXPERIMENTS = ("cvx", "cvx_runs", "original", "studies", "download_timeout")


class Jobs:
    """The jobs of a plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.config = plan.config
        self.original = plan.original()
        self.sampled = plan.sampled_by_cvx()
        self.asked_for: set[str] = set()  # the optional targets of this command
        self.grouped_rules: set[str] = set()  # those whose jobs it submits in groups

        # A wildcard holds an id or a file name. These give what it stands for.
        self.whole_runs = {whole.run.id: whole for whole in plan.whole_runs_with_cvx}
        exact_runs = [whole.exact for whole in plan.whole_runs_with_cvx]
        every_run = [*plan.all_runs, *self.original.runs, *exact_runs]
        self.runs = {run.id: run for run in every_run}
        self.instances = {run.instance.id: run.instance for run in every_run}
        self.datasets = {spec.slug(name): name for name in (*THESIS_SETS, *self.config["datasets"])}

        listed = {name: contests.of_study(plan, name) for name in plan.studies}
        listed[plan.group] = contests.as_in_the_thesis(plan)
        listed[self.original.group] = contests.as_in_the_thesis(self.original)
        listed[METHOD_SECONDS] = contests.of_the_methods(plan)
        # A contest compares the times of two runs. A race is the job that times the contests on one
        # instance, for one group of runs; see contests.py.
        self.races = {group: timing.by_instance() for group, timing in listed.items()}

        # For the id of an instance without its seed, each experiment with its runs there.
        self.swept: dict[str, list[tuple[Experiment, list[Run]]]] = {}
        for experiment in contests.timed_in(plan, METHOD_SECONDS):
            for rows in grouped(experiment.grid, lambda row: row[0].instance.without_seed).values():
                on_the_instance = self.swept.setdefault(rows[0][0].instance.without_seed.id, [])
                on_the_instance.append((experiment, [run for row in rows for run in row]))
        # For the id of an instance, each file of metrics with each run that it is for.
        self.measured: dict[str, list[tuple[str, Run]]] = {}
        for experiment in plan.experiments.values():
            for run in experiment.runs if experiment.metrics else []:
                self.measured.setdefault(run.instance.id, []).append((str(experiment.metrics), run))

    # ---- Optional targets

    def ask_for(self, target: str) -> Callable[[Any], list[str]]:
        """Make an input function that adds no file, but notes that its rule is wanted.

        The targets' inputs are worked out before those of any other job, so these know by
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

    # ---- Data sets

    slug = staticmethod(spec.slug)

    def dataset_file(self, wildcards: Any) -> list[str]:
        return _listed(self.plan.data_file(self.datasets[wildcards.dataset]))

    def dataset_name(self, wildcards: Any) -> str:
        return self.datasets[wildcards.dataset]

    def dataset_entry_spec(self, wildcards: Any) -> str:
        """Give a user's entry without the path of its file, which differs between machines."""
        entry = self.config["datasets"].get(self.datasets[wildcards.dataset])
        if entry is not None:
            entry = {key: value for key, value in entry.items() if key != "file"}
        return json.dumps(entry, sort_keys=True)

    def data_source(self, wildcards: Any) -> str:
        """Give the config's key only where it makes a difference, so that it outdates no more."""
        name = self.datasets[wildcards.dataset]
        is_in_a_package_alone = name in THESIS_SETS and THESIS_SETS[name].uci_id is None
        if is_in_a_package_alone or self.dataset_file(wildcards):
            return "offline"
        return self.config["data_source"]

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

    def instance_calls(self, wildcards: Any) -> Calls:
        functions = _functions_of(self.instances[wildcards.instance])
        return Calls(tuple(functions), has_own_code=bool(self.problem_file(wildcards)))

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

    def run_calls(self, wildcards: Any) -> Calls:
        run = self.runs[wildcards.run]
        own_files = self.plan.own_files(run)
        functions = [*_functions_of(run.instance), run.settings.rule.function]
        if not own_files.method:
            functions.append(methods.find(run.method, run.instance.kind.family).function)
        return Calls(tuple(functions), has_own_code=bool(own_files.paths))

    # ---- Races

    def raced(self, group: str, runs: Iterable[Run]) -> list[str]:
        """List the ids of those instances of the runs on which the group has a race."""
        return self.instance_ids(run for run in runs if run.instance in self.races[group])

    def race_group(self, experiment: Experiment) -> str:
        """Name the group of races that has the experiment's times."""
        is_as_in_the_thesis = time_measure(self.plan, experiment) == CPU_SECONDS
        return self.plan.group if is_as_in_the_thesis else METHOD_SECONDS

    def _timing(self, wildcards: Any) -> contests.TimingPlan:
        return self.races[wildcards.group][self.instances[wildcards.instance]]

    def runs_in_race(self, wildcards: Any) -> list[Run]:
        return self._timing(wildcards).runs

    def tuning_files_of_race(self, wildcards: Any) -> list[str]:
        """Give the id of the race's instance without its seed, if it times the best settings."""
        if not self._timing(wildcards).candidates:
            return []
        return [self.instances[wildcards.instance].without_seed.id]

    def own_files_in_race(self, wildcards: Any) -> list[str]:
        runs = self.runs_in_race(wildcards)
        files = sorted({file for run in runs for file in self.plan.own_files(run).paths})
        return files + _helpers(files)

    def race_spec(self, wildcards: Any) -> str:
        return json.dumps(self._entries(wildcards)._asdict())

    def _entries(self, wildcards: Any) -> races.Entries:
        timing = self._timing(wildcards)
        return races.Entries(
            timing.measure,
            contests=[(one.id, other.id, factor) for one, other, factor in timing.contests],
            rivals=[[run.id for run in group] for group in timing.rivals],
            own_files={run.id: self.plan.own_files(run) for run in timing.runs},
        )

    def _repeated_in_race(self, wildcards: Any, input: Any) -> list[Record] | None:
        """Return the records of the runs that a race repeats, or None if that is not known yet."""
        try:
            found = {record.run.id: record for record in records.read_all(input.records)}
            to_time = self._entries(wildcards).to_time(found, next(iter(input.best), None))
        except (store.DamagedError, KeyError):  # the best settings may be those of another config
            return None
        return [found[run] for run in ratios.runs_in(to_time)]

    def runs_to_tune(self, wildcards: Any) -> list[Run]:
        return list(dict.fromkeys(run for _, own in self.swept[wildcards.instance] for run in own))

    def tuning_spec(self, wildcards: Any) -> str:
        described = []
        for experiment, runs in self.swept[wildcards.instance]:
            names = {run.method for run in runs}
            described.append(
                {
                    "runs": [run.id for run in runs],
                    "tune_by": experiment.tune_by,
                    "non_iterative": sorted(names.intersection(self.plan.non_iterative)),
                }
            )
        return json.dumps(described)

    # ---- Metrics

    def with_metrics(self, runs: Iterable[Run]) -> list[str]:
        """List the ids of those instances of the runs on which there are metrics."""
        return [name for name in self.instance_ids(runs) if name in self.measured]

    def measured_runs(self, wildcards: Any) -> list[Run]:
        return list(dict.fromkeys(run for _, run in self.measured[wildcards.instance]))

    def metrics_files(self, wildcards: Any) -> list[str]:
        files = sorted({file for file, _ in self.measured[wildcards.instance]})
        return files + _helpers(files)

    def metrics_spec(self, wildcards: Any) -> str:
        calls = dict.fromkeys((file, run.id) for file, run in self.measured[wildcards.instance])
        taken = {*grid.TAKEN_NAMES}
        for experiment in self.plan.experiments.values():
            taken.update(experiment.method_parameters, experiment.problem_parameters)
        return json.dumps({"calls": list(calls), "taken_names": sorted(taken)})

    def metrics_calls(self, wildcards: Any) -> Calls:
        return self.instance_calls(wildcards)._replace(has_own_code=True)

    # ---- Studies

    def experiments_of_study(self, wildcards: Any) -> list[Run]:
        """List the runs of the experiments, if the study reads them."""
        return self.plan.default_runs if STUDIES[wildcards.study].reads_the_experiments else []

    def repeated_by_study(self, wildcards: Any) -> list[Run]:
        """List the stored runs that a study takes again, and whose instances it therefore reads."""
        if not STUDIES[wildcards.study].reads_instances:
            return []
        return [*self.experiments_of_study(wildcards), *self.plan.studies[wildcards.study]]

    def datasets_of_study(self, wildcards: Any) -> list[str]:
        if not STUDIES[wildcards.study].reads_datasets:
            return []
        return self.config["studies"][wildcards.study]["datasets"]

    def problem_files_of_study(self, wildcards: Any) -> list[str]:
        if not STUDIES[wildcards.study].reads_standard_problems:
            return []
        return list(map(str, standard_set(self.config["data_dir"])))

    def config_of_study(self, wildcards: Any) -> str:
        """Digest the part of the config that can change a study."""
        study = STUDIES[wildcards.study]
        keys = []
        if study.reads_the_experiments:
            keys = [key for key in self.config if key not in _BESIDE_THE_EXPERIMENTS]
        if study.reads_standard_problems:
            keys.append("data_dir")
        if any(run.method in self.config["methods"] for run in self.plan.studies[wildcards.study]):
            keys.append("methods")  # which says whether they are iterative
        shared = {key: self.config[key] for key in keys}
        return store.digest([shared, self.config["studies"][wildcards.study]])

    def study_calls(self, wildcards: Any) -> Calls:
        return Calls((STUDIES[wildcards.study].function,))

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

    def need(self, resource: str) -> Callable[..., int]:
        """Make the function that gives `mem_mb` or `runtime`. Each retry doubles the amount.

        Snakemake asks again once the job's inputs exist.
        """

        def amount(wildcards: Any, input: Any, attempt: int, rulename: str) -> int:
            requests = self._needs(wildcards, input).requests(rulename in self.grouped_rules)
            return _doubled(requests[resource], attempt)

        return amount

    def _needs(self, wildcards: Any, input: Any) -> resources.Needs:
        """The wildcards tell a run's job from a race's and an instance's."""
        if wildcards.get("run"):
            run = self.runs[wildcards.run]
            size = resources.size_of(run.instance, self.config["datasets"])
            return resources.for_run(run, size, bool(self.plan.own_files(run).paths))
        instance = self.instances[wildcards.instance]
        size = resources.size_of(instance, self.config["datasets"])
        if wildcards.get("group"):
            repeated = self._repeated_in_race(wildcards, input)
            return resources.for_race(self.runs_in_race(wildcards), repeated, size)
        return resources.for_instance(instance, size)


def _doubled(amount: int, attempt: int) -> int:
    return amount * 2 ** (attempt - 1)


def _listed(file: str | None) -> list[str]:
    return [] if file is None else [file]


def _described(run: Run) -> dict[str, Any]:
    """Leave out the settings that have their defaults, so that a new setting reruns nothing."""
    return spec.described(run, run.settings.changes())


def _functions_of(instance: Instance) -> list[str]:
    """Name the functions that draw and build a built-in instance."""
    kind = instance.kind
    drawing = [kind.random.function] if kind.random else []
    building = [kind.build] if kind.build else []
    return drawing + building


def _helpers(own_files: list[str]) -> list[str]:
    """List the files beside the user's that these import."""
    return sorted({helper for file in own_files for helper in user_code.helpers(file)})
