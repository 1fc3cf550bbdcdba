"""The plan of a build: its experiments and studies, and each distinct run that they need."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ripadm import methods
from ripadm.benchmark.experiments import catalogue, grid, store
from ripadm.benchmark.experiments.grid import Block, Config
from ripadm.benchmark.experiments.spec import (
    DEFAULTS,
    LIMITS,
    Instance,
    OwnFiles,
    Run,
    dataset_path,
)
from ripadm.benchmark.experiments.study_needs import STUDIES
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.inputs.errors import InputError, unknown

CONFIG_PATH = "results/config.json"
KL_TIME_LIMIT = 90.0  # CPU seconds for a Kullback-Leibler run of the target `original`

# The names that a user's own things may not take. Configs of earlier releases could use the names
# gadm and scs, so a user's method of such a name replaces ours.
_BUILT_IN_NAMES: dict[str, Iterable[str]] = {
    "datasets": THESIS_SETS,
    "methods": methods.METHODS.keys() - {"gadm", "scs"},
    "problems": catalogue.PROBLEMS,
    "distances": ("log-quad", "kl", "power"),
}
# Variants of a method that only CVX runs, each with the method whose iterates it has. They test
# where the time goes; see `thesis/leads.py`.
CONTROLS = {"adm-formula": "adm", "adm-formula-prox": "adm"}
# An iteration of `auto` is many steps, and that of an outside solver is a whole solve.
NON_ITERATIVE = ("auto", *filter(methods.is_an_outside_solver, methods.METHODS))
_CVX_TABLES = {"table_4_1", "table_4_2", "table_4_3"}
_CVX_METHODS = {"ripadm", "adm", "pmm", "ripadm-kl"}
_SMALL_LASSOS: Block = {"problem": "lasso", "instances": ["10x30", "30x50", "50x100"]}


@dataclass(frozen=True)
class Experiment:
    """A table: one row of runs for each instance, with the same variants in every row."""

    name: str
    title: str
    grid: list[list[Run]]
    # For a row's first run: the same cell under another reading of the thesis, shown beside it.
    readings: dict[Run, Run]
    allow_unconverged: bool = False  # whether a limit or a divergence is a result, and no fault
    tune_by: str = "iterations"  # or time
    metrics: str | None = None  # the user's file
    # The names in its key `grid`, apart from the usual settings.
    method_parameters: tuple[str, ...] = ()
    problem_parameters: tuple[str, ...] = ()

    @property
    def runs(self) -> list[Run]:
        return [run for row in self.grid for run in row]

    @property
    def shown_runs(self) -> list[Run]:
        """Each run that the table shows, once, with those of the readings."""
        return list(dict.fromkeys([*self.runs, *self.readings.values()]))


class WholeRunWithCvx(NamedTuple):
    """One of the runs that the config's `cvx_runs` lists."""

    run: Run
    exact: Run  # the run with the same iterates, but with our own exact steps
    time_limit: float | None  # seconds of wall time; None leaves it to an estimate


class Plan:
    """What a validated config asks for.

    Attributes
    ----------
    experiments : the tables, by name
    runs : each run of the experiments once, though several tables may share it
    readings : those of all experiments
    studies : the runs that each study needs
    all_runs : each run of all these once
    whole_runs_with_cvx : what the target `cvx_runs` makes
    """

    group = "main"  # the folder of its races

    def __init__(self, config: Config, varies_outside_solvers: bool = False) -> None:
        """The second argument is for stored results that have such a solver at each setting."""
        self.config = config
        # A config that an earlier release stored lacks these two sections.
        self._sections: Config = {"problems": {}, "distances": {}} | config
        self._sections["varies_outside_solvers"] = varies_outside_solvers
        _refuse_built_in_names(self._sections)
        _refuse_shared_files((dataset_path(name), repr(name)) for name in config["datasets"])

        self._extra_methods: list[str] = config.get("extra_methods") or []
        _require_known_methods(self._extra_methods, config)

        self.experiments: dict[str, Experiment] = {}
        self._count_of_runs = 0
        for block in [*config["experiments"], *_blocks_for_the_unlisted(self._sections)]:
            self._add_experiment(block)
        self.runs = _distinct(run for table in self.experiments.values() for run in table.runs)
        self.readings: dict[Run, Run] = {}
        for table in self.experiments.values():
            self.readings |= table.readings

        self.studies: dict[str, list[Run]] = {}
        for name, content in config["studies"].items():
            if content not in (None, []):
                self.studies[name] = self._runs_of_study(name, content)
        study_runs = [run for runs in self.studies.values() for run in runs]
        self.all_runs = _distinct([*self.default_runs, *study_runs])
        self.whole_runs_with_cvx = _whole_runs_with_cvx(config.get("cvx_runs", []))

    @property
    def default_runs(self) -> list[Run]:
        """What the default target runs."""
        return list(dict.fromkeys([*self.runs, *self.readings.values()]))

    @property
    def non_iterative(self) -> list[str]:
        """List the methods of which an iteration is a whole solve, so that counts rank nothing."""
        own = self.config["methods"]
        names = [name for name in NON_ITERATIVE if name not in own]
        for name, entry in own.items():
            if isinstance(entry, dict) and not entry.get("iterative", True):
                names.append(name)
        return sorted(names)

    @property
    def instances_with_metrics(self) -> list[Instance]:
        measured = [experiment for experiment in self.experiments.values() if experiment.metrics]
        return list(dict.fromkeys(row[0].instance for one in measured for row in one.grid))

    def demanding_convergence(self) -> dict[Run, str]:
        """For each run that must converge, name the first experiment that says so."""
        demanding: dict[Run, str] = {}
        for name, experiment in self.experiments.items():
            if not experiment.allow_unconverged:
                for run in experiment.runs:
                    demanding.setdefault(run, name)
        return demanding

    def own_files(self, run: Run) -> OwnFiles:
        return OwnFiles.of(run, self._sections)

    def data_file(self, name: str) -> str | None:
        """Return the file that a data set is read from, or None if it comes from elsewhere."""
        if name not in THESIS_SETS:
            return self.config["datasets"][name].get("file")
        entry = THESIS_SETS[name]
        path = Path(self.config["data_dir"], entry.filename).expanduser()
        must_download = self.config["data_source"] == "uci" and entry.uci_id is not None
        if must_download or not path.exists():
            return None
        return str(path)

    def under_kkt(self, run: Run) -> Run:
        """Return the run as the study `stopping` repeats it, under the KKT rule."""
        settings = {"tol": None} | self.config["studies"]["stopping"]
        return run.changed(stop="kkt", **settings)

    def sampled_by_cvx(self) -> dict[Instance, list[Run]]:
        """Plan the target `cvx`: for each instance of Tables 4.1-4.3, the runs that CVX samples.

        These are the runs of the thesis's four methods with its settings, in whichever table.
        """
        instances = set()
        for name in _CVX_TABLES & self.experiments.keys():
            instances |= {run.instance for run in self.experiments[name].runs}
        sampled: dict[Instance, list[Run]] = {}
        for run in self.runs:
            has_the_thesis_settings = run.settings.changes().keys() <= {*LIMITS}
            if run.instance in instances and run.method in _CVX_METHODS and has_the_thesis_settings:
                sampled.setdefault(run.instance, []).append(run)
        return sampled

    def original(self) -> "Plan":
        """Plan the target `original`: the tables of chapter 4, with cvxpy for the steps."""
        other = copy.copy(self)
        other.group = "original"
        other.studies = {}
        other.readings = {}
        other.experiments = {}
        for name, table in self.experiments.items():
            if name.startswith("table_4_"):
                rows = [_distinct(map(self._with_cvxpy_steps, row)) for row in table.grid]
                other.experiments[name] = replace(table, grid=rows, readings={}, metrics=None)
        other.runs = _distinct(run for table in other.experiments.values() for run in table.runs)
        other.all_runs = other.runs
        return other

    def _with_cvxpy_steps(self, run: Run) -> Run:
        if run.settings.penalty != "auto":  # an adapted penalty works only with exact steps
            run = run.changed(inner="cvxpy")
        if run.method == "ripadm-kl":  # some of its runs would take hours
            limit = self.config.get("original", {}).get("kl_time_limit", KL_TIME_LIMIT)
            run = run.changed(time_limit=limit)
        return run

    def _add_experiment(self, block: Block) -> None:
        name = block["name"]
        if name in self.experiments:
            raise InputError(f"config.experiments: the name {name!r} is taken. Choose another.")
        title = block.get("title", catalogue.kind(block["problem"]).title)
        extras = [
            method
            for method in self._extra_methods
            if grid.suits(method, block["problem"], self._sections)
        ]
        block = block | {"methods": [*block["methods"], *extras]}
        rows = self._expand(block, f"experiment {name}")
        readings = {}
        if "reading" in block:
            readings = {row[0]: row[0].changed(**block["reading"]) for row in rows}
        of_methods = {key for method in block["methods"] for key in grid.given_for(method, block)}
        self.experiments[name] = Experiment(
            name,
            title,
            rows,
            readings,
            allow_unconverged=block.get("allow_unconverged", False),
            tune_by=block.get("tune_by", Experiment.tune_by),
            metrics=block.get("metrics"),
            method_parameters=tuple(sorted(of_methods - DEFAULTS.keys())),
            problem_parameters=tuple(grid.given_for(block["problem"], block)),
        )

    def _expand(self, block: Block, place: str) -> list[list[Run]]:
        rows = grid.expand(block, self._sections, place)
        self._count_of_runs += sum(map(len, rows))
        try:
            grid.require_few_enough_runs(self._count_of_runs)
        except InputError as error:
            raise InputError(f"config, up to {place}: {error}") from None
        return rows

    def _runs_of_study(self, name: str, content: Any) -> list[Run]:
        if STUDIES[name].repeats_under_kkt:
            return _distinct(map(self.under_kkt, self.runs))
        if isinstance(content, list):  # of blocks like experiments
            grids = [self._expand(block, f"study {name}") for block in content]
            return _distinct(run for rows in grids for row in rows for run in row)
        known = grid.datasets_for("twsvm", self._sections)
        for dataset in content.get("datasets", []):
            if dataset not in known:
                raise InputError(f"config.studies.{name}: {unknown('data set', dataset, known)}")
        return []  # the other studies solve their problems themselves, and store no records


def stored_plan(path: str = CONFIG_PATH) -> Plan:
    """Return the plan that the stored results were built from, whatever the config says since."""
    if not Path(path).exists():
        raise InputError(f"{path} is missing. Build the results first: make, or ripadm run.")
    stored = store.load_json(path)
    is_of_an_earlier_release = not stored.get("has_stamps")
    return Plan(stored["config"], varies_outside_solvers=is_of_an_earlier_release)


def _whole_runs_with_cvx(blocks: list[Block]) -> list[WholeRunWithCvx]:
    """Expand the blocks with the thesis's settings and data, whatever else the config has."""
    nothing_of_the_users: Config = {"settings": {}, "datasets": {}, "methods": {}, "problems": {}}
    found: dict[Run, WholeRunWithCvx] = {}
    for block in blocks:
        cells = {key: value for key, value in block.items() if key != "time_limit"}
        for method in block["methods"]:
            cells["methods"] = [CONTROLS.get(method, method)]
            for row in grid.expand(cells, nothing_of_the_users, "cvx_runs"):
                for exact in row:
                    run = replace(exact, method=method)
                    found[run] = WholeRunWithCvx(run, exact, block.get("time_limit"))
    return list(found.values())


def _require_known_methods(names: list[str], config: Config) -> None:
    known = [*config["methods"], *methods.METHODS, "auto"]
    for name in names:
        if name not in known:
            raise InputError(f"config.extra_methods: {unknown('method', name, known)}")


def _refuse_built_in_names(config: Config) -> None:
    for section, built_in in _BUILT_IN_NAMES.items():
        taken = {name.casefold() for name in built_in}
        for name in config[section]:
            if name.casefold() in taken:
                raise InputError(
                    f"config.{section}: the name {name!r} is built in. Choose another."
                )


def _blocks_for_the_unlisted(config: Config) -> list[Block]:
    """Make experiments for the user's data sets, methods and distances that none mentions."""
    blocks = []
    for problem in ("twsvm", "lasso"):
        suitable = grid.datasets_for(problem, config)
        datasets = [name for name in _unlisted(config, "datasets", "instances") if name in suitable]
        if datasets:
            block = {"problem": problem, "instances": datasets, "methods": ["ripadm", "pmm", "adm"]}
            blocks.append({"name": f"own_{problem}", **block})
    extra_methods = config.get("extra_methods") or []
    unlisted = _unlisted(config, "methods", "methods")
    if own_methods := [name for name in unlisted if name not in extra_methods]:
        block = {**_SMALL_LASSOS, "methods": [*own_methods, "ripadm", "adm"]}
        blocks.append({"name": "own_methods", **block})
    if own_distances := _unlisted(config, "distances", "distance"):
        block = {**_SMALL_LASSOS, "methods": ["ripadm"], "distance": [*own_distances, "log-quad"]}
        blocks.append({"name": "own_distances", **block})
    return blocks


def _unlisted(config: Config, section: str, key: str) -> list[str]:
    """List the names in a section of the config that no experiment has under `key`."""
    listed: set[str] = set()
    for block in config["experiments"]:
        for part in [config["settings"] | block, *block.get("grid", {}).values()]:
            value = part.get(key, [])
            listed.update(map(str, value if isinstance(value, list) else [value]))
    return [name for name in config[section] if name not in listed]


def _distinct(runs: Iterable[Run]) -> list[Run]:
    """List each run once, and refuse two that would share a file, or whose instances would."""
    distinct = list(dict.fromkeys(runs))
    instances = dict.fromkeys(run.instance for run in distinct)
    _refuse_shared_files((one.path, f"{one.name!r} of {one.problem!r}") for one in instances)
    _refuse_shared_files((run.path, run) for run in distinct)
    return distinct


def _refuse_shared_files(things: Iterable[tuple[str, object]]) -> None:
    """Take the path and the name of each thing. As on macOS, letter case tells no files apart."""
    names: dict[str, object] = {}
    for path, name in things:
        if path.casefold() in names:
            raise InputError(
                f"config: {names[path.casefold()]} and {name} would share the file {path}, at "
                "least where letter case is ignored, as on macOS. Rename one of them."
            )
        names[path.casefold()] = name
