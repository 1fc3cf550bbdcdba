"""From the config to experiments and their runs."""

import copy
from dataclasses import dataclass, fields
from itertools import product
from typing import Any

from ripadm import methods
from ripadm.benchmark.experiments import catalogue, spec
from ripadm.benchmark.experiments.spec import Instance, Run, Settings
from ripadm.datasets.thesis_sets import THESIS_SETS, is_matrix_file
from ripadm.inputs.errors import InputError, unknown

CONFIG_PATH = "results/config.json"
_PARAMETERS = {name for kind in catalogue.PROBLEMS.values() for name in kind.parameters}
_RULES = {
    *("all", "studies", "dataset", "instance", "solve", "paired_timing", "plan", "table"),
    *("summaries", "convergence_figures", "comparison_figures", "page", "check", "study"),
    *("studies_page", "original_report"),
}
KL_TIME_LIMIT = 90.0  # CPU seconds, in the thesis's set-up


@dataclass(frozen=True)
class Experiment:
    """A table: one row of runs for each instance, with the same variants in every row.

    `readings` maps a row's first run to the same cell under another reading of the thesis.
    """

    name: str
    title: str
    grid: list[list[Run]]
    readings: dict[Run, Run]

    @property
    def runs(self) -> list[Run]:
        return [run for row in self.grid for run in row]


class Plan:
    """`runs` holds each distinct run of the experiments once; `studies` those of each study."""

    group = "main"  # where its races are stored

    def __init__(self, config: dict[str, Any]) -> None:
        self.config = config
        for section, taken in (("datasets", THESIS_SETS), ("methods", methods.METHODS)):
            for name in config[section]:
                if name.casefold() in map(str.casefold, taken):
                    raise InputError(
                        f"config.{section}: the name {name!r} is built in. Choose another."
                    )
        self.experiments: dict[str, Experiment] = {}
        for block in [*config["experiments"], *self._unlisted()]:
            name = block["name"]
            if name in self.experiments or name in _RULES:
                raise InputError(f"config.experiments: the name {name!r} is taken. Choose another.")
            title = block.get("title", catalogue.kind(block["problem"]).title)
            grid, reading = self._grid(block, f"experiment {name}"), block.get("reading")
            readings = {row[0]: row[0].changed(**reading) for row in grid} if reading else {}
            self.experiments[name] = Experiment(name, title, grid, readings)
        self.runs = _distinct([run for e in self.experiments.values() for run in e.runs])
        self.readings = {k: v for e in self.experiments.values() for k, v in e.readings.items()}
        self.studies = {
            name: self._study(name, content)
            for name, content in config["studies"].items()
            if content not in (None, [])
        }
        self.all_runs = _distinct(
            [*self.default_runs, *(r for runs in self.studies.values() for r in runs)]
        )

    @property
    def default_runs(self) -> list[Run]:
        """What the default target runs."""
        return list(dict.fromkeys([*self.runs, *self.readings.values()]))

    def original(self) -> "Plan":
        """The tables of chapter 4 in the thesis's set-up, where cvxpy solves the inner problems."""
        limit = self.config.get("original", {}).get("kl_time_limit", KL_TIME_LIMIT)

        def moved(run: Run) -> Run:
            run = run if run.settings.penalty == "auto" else run.changed(inner="cvxpy")
            return run.changed(time_limit=limit) if run.method == "ripadm-kl" else run

        other = copy.copy(self)
        other.group, other.studies, other.readings = "original", {}, {}
        other.experiments = {
            name: Experiment(name, e.title, [_distinct([*map(moved, row)]) for row in e.grid], {})
            for name, e in self.experiments.items()
            if name.startswith("table_4_")
        }
        other.runs = other.all_runs = _distinct(
            [run for e in other.experiments.values() for run in e.runs]
        )
        return other

    def _unlisted(self) -> list[dict[str, Any]]:
        """Tables for the user's data sets and methods that no experiment mentions."""
        blocks, config = [], self.config
        used = {str(name) for block in config["experiments"] for name in block["instances"]}
        for problem in ("twsvm", "lasso"):
            if names := [n for n in config["datasets"] if n not in used and self._fits(n, problem)]:
                blocks.append(
                    {
                        "name": f"own_{problem}",
                        "problem": problem,
                        "instances": names,
                        "methods": ["ripadm", "pmm", "adm"],
                    }
                )
        used = {name for block in config["experiments"] for name in block["methods"]}
        if names := [name for name in config["methods"] if name not in used]:
            blocks.append(
                {
                    "name": "own_methods",
                    "problem": "lasso",
                    "instances": ["10x30", "30x50", "50x100"],
                    "methods": [*names, "ripadm", "adm"],
                }
            )
        return blocks

    def _fits(self, dataset: str, problem: str) -> bool:
        matrices = is_matrix_file(self.config["datasets"].get(dataset, {}).get("file", ""))
        return catalogue.kind(problem).module in (("lasso", "qp") if matrices else ("twin_svm",))

    def _study(self, name: str, content: Any) -> list[Run]:
        if name == "accuracy":
            known = [n for n in (*THESIS_SETS, *self.config["datasets"]) if self._fits(n, "twsvm")]
            if strange := [n for n in content["datasets"] if n not in known]:
                raise InputError(
                    f"config.studies.accuracy: {unknown('data set', strange[0], known)}"
                )
        if name in ("economies", "agents", "accuracy", "real_data"):  # these store no records
            return []
        if name == "stopping":
            return _distinct([self.under_kkt(run) for run in self.runs])
        grids = [self._grid(block, f"study {name}") for block in content]
        return _distinct([run for grid in grids for row in grid for run in row])

    def under_kkt(self, run: Run) -> Run:
        return run.changed(**{"tol": None, **self.config["studies"]["stopping"], "stop": "kkt"})

    def _grid(self, block: dict[str, Any], where: str) -> list[list[Run]]:
        try:
            variants = self._variants(block)
            return [[Run(i, *variant) for variant in variants] for i in self._instances(block)]
        except InputError as error:
            raise InputError(f"config, {where}: {error}") from None

    def _instances(self, block: dict[str, Any]) -> list[Instance]:
        problem, kind = block["problem"], catalogue.kind(block["problem"])
        if foreign := _PARAMETERS & (block.keys() - kind.parameters.keys()):
            raise InputError(
                f"{min(foreign)} is not a parameter of {problem}. Remove it, or change the problem."
            )
        datasets = [n for n in (*THESIS_SETS, *self.config["datasets"]) if self._fits(n, problem)]
        instances = []
        for name in map(str, block["instances"]):
            seeds = block.get("seeds", [1])
            if name in datasets:
                seeds = [None]
            elif problem in ("twsvm", "qp"):
                raise unknown("data set", name, datasets)
            elif kind.family == "utility":
                spec.goods(name)
            else:
                name = "{}x{}".format(*spec.lasso_size(name))
            instances += [Instance.of(problem, name, seed, block) for seed in seeds]
        return list(dict.fromkeys(instances))

    def _variants(self, block: dict[str, Any]) -> list[tuple[str, Settings]]:
        """Every combination of a method and the listed settings that apply to it."""
        family = catalogue.kind(block["problem"]).family
        given = {**self.config["settings"], **block}
        variants = []
        for method in block["methods"]:
            names = [field.name for field in fields(Settings) if field.name in given]
            if method not in self.config["methods"]:
                refused = set(methods.OPTIONS) - methods.find(method, family).accepts
                names = [name for name in names if name not in refused]
            choices = (v if isinstance(v := given[name], list) else [v] for name in names)
            for values in product(*choices):
                chosen = dict(zip(names, values, strict=True))
                usual = methods.DEFAULT_TOLERANCE[chosen.get("stop", Settings.stop)]
                if chosen.get("tol") == usual:
                    del chosen["tol"]  # the same run as with the default left out
                if (
                    method == "auto"
                    and family == "separable"
                    and method not in self.config["methods"]
                ):
                    chosen["penalty"] = "auto"
                variants.append((method, Settings(**chosen)))
        return list(dict.fromkeys(variants))


def _distinct(runs: list[Run]) -> list[Run]:
    distinct = list(dict.fromkeys(runs))
    seen: dict[str, Run] = {}
    for run in distinct:
        # Some file systems ignore letter case.
        if seen.setdefault(run.id.casefold(), run) != run:
            raise InputError(
                f"config: two runs would share {run.path}. Rename a data set or method."
            )
    return distinct
