"""What identifies an instance and a run, and where each is usually stored.

The rules in workflow/rules/ decide where a file is, and tell each job. The usual paths here are for
commands that run outside Snakemake, such as `ripadm check`.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from ripadm import methods, stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.catalogue import Kind

# A run's problem, instance, method and ρ, spelled as in data/thesis_tables.csv.
Key = tuple[str, str, str, str]

# The values of a method's or a problem's parameters, each after its name.
Parameters = tuple[tuple[str, Any], ...]

LONGEST_SLUG = 100  # characters; file systems allow 255, and endings are added


def spell(value: object) -> str:
    """Write a setting as it appears in names: 1.0 as 1, and None as nothing."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)


def slug(text: str) -> str:
    """Turn `text` into a file name that is safe everywhere, and differs for different texts."""
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "_", text).strip(".-")[:LONGEST_SLUG]
    if safe == text:
        return safe
    digest = hashlib.sha256(text.encode()).hexdigest()
    return f"{safe}_{digest[:8]}"


def dataset_path(name: str) -> str:
    return f"data/prepared/{slug(name)}.npz"


@dataclass(frozen=True)
class Instance:
    """One problem with its data."""

    problem: str  # a name in the catalogue, or in the config's `problems`
    name: str  # a size, or a data set
    seed: int | None = 1  # None for a data set
    changes: Parameters = ()  # those that differ from their defaults, or that a `grid` gives

    @classmethod
    def of(cls, problem: str, name: str, seed: int | None, given: Mapping[str, Any]) -> Self:
        """Make an instance with those of the problem's parameters that `given` has."""
        changes = []
        for key, parameter in catalogue.kind(problem).parameters.items():
            if given.get(key) not in (None, parameter.default):
                changes.append((key, given[key]))
        return cls(problem, name, seed, tuple(changes))

    @property
    def kind(self) -> Kind:
        return catalogue.kind(self.problem)

    @property
    def is_a_dataset(self) -> bool:
        return self.seed is None

    @property
    def parameters(self) -> dict[str, Any]:
        defaults = {key: parameter.default for key, parameter in self.kind.parameters.items()}
        return defaults | dict(self.changes)

    @property
    def label(self) -> str:
        """Its name in tables, such as `10x30` or `10x30-seed2-gamma0.5`."""
        parts = [self.name]
        if self.seed not in (1, None):
            parts.append(f"seed{self.seed}")
        parts += [key + spell(value) for key, value in self.changes]
        return "-".join(parts)

    @property
    def without_seed(self) -> "Instance":
        """What all seeds of a random instance have in common."""
        return replace(self, seed=None)

    @property
    def id(self) -> str:
        return f"{self.problem}/{slug(self.label)}"

    @property
    def path(self) -> str:
        return f"data/instances/{self.id}.npz"


class Task(NamedTuple):
    """The settings that say where a run starts and ends. Only runs with one task are rivals."""

    stop: str
    tol: float
    start: str = "default"


@dataclass(frozen=True)
class Settings:
    """How one run is made. The defaults give the thesis's tables.

    The `parameters` of a user's method count as further settings, under their own names.
    """

    rho: float = 1.0
    penalty: float | str = 1.0  # or auto
    stop: str = "thesis"
    tol: float | None = None
    inner: str = "tuned"
    distance: str | None = None
    relaxation: float | None = None
    max_iterations: int = 100_000
    time_limit: float | None = 600.0
    start: str = "default"  # or zero
    parameters: Parameters = ()  # in the order of their names

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Take any name that is not one of the `DEFAULTS` for a parameter of the method."""
        usual = {name: value for name, value in values.items() if name in DEFAULTS}
        own = {name: value for name, value in values.items() if name not in DEFAULTS}
        return cls(**usual, parameters=tuple(sorted(own.items())))

    @property
    def rule(self) -> stopping.Rule:
        return stopping.find(self.stop)

    @property
    def task(self) -> Task:
        tol = self.rule.default_tol if self.tol is None else self.tol
        return Task(self.stop, tol, self.start)

    def values(self) -> dict[str, Any]:
        """Return all that `of` takes."""
        return {name: getattr(self, name) for name in DEFAULTS} | dict(self.parameters)

    def changes(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults, and the parameters."""
        return {
            name: value
            for name, value in self.values().items()
            if name not in DEFAULTS or value != DEFAULTS[name]
        }

    def departures(self) -> dict[str, Any]:
        """Return the changes that make this another experiment than the thesis's."""
        harmless = ("rho", "inner", *LIMITS)
        return {key: value for key, value in self.changes().items() if key not in harmless}


DEFAULTS = {one.name: one.default for one in fields(Settings) if one.name != "parameters"}
LIMITS = ("max_iterations", "time_limit")
GRACE_SHARE = 0.1  # of its time limit, by which a user's code may overrun before it is ended


@dataclass(frozen=True)
class Run:
    """One method, with its settings, on one instance."""

    instance: Instance
    method: str
    settings: Settings = Settings()

    @property
    def key(self) -> Key:
        rho = self.settings.rho if self.instance.kind.has_rho else None
        return self.instance.problem, self.instance.label, self.method, spell(rho)

    @cached_property
    def id(self) -> str:
        """Such as `lasso/10x30/ripadm-rho0.7`."""
        changes = [key + spell(value) for key, value in self.settings.changes().items()]
        variant = "-".join([self.method, *changes])
        return f"{self.instance.id}/{slug(variant)}"

    @property
    def path(self) -> str:
        return f"results/records/{self.id}.json"

    def __str__(self) -> str:
        changes = [f"{key}={spell(value)}" for key, value in self.settings.changes().items()]
        return " ".join([self.instance.problem, self.instance.label, self.method, *changes])

    def changed(self, **settings: Any) -> "Run":
        return replace(self, settings=Settings.of(self.settings.values() | settings))

    def setting(self, name: str) -> Any:
        """Return a setting or a parameter of the method, or None if the run has no such thing."""
        if name in methods.OPTIONS and methods.is_an_outside_solver(self.method):
            return None
        if name == "tol":
            return self.settings.task.tol
        return self.settings.values().get(name)


def varying_settings(runs: Iterable[Run]) -> list[str]:
    """List the settings of which some method has several values among these runs."""
    variants = {(run.method, run.settings) for run in runs}
    values = [(method, settings.values()) for method, settings in variants]
    method_count = len({method for method, _ in variants})
    parameters = sorted({name for _, settings in variants for name, _ in settings.parameters})
    varying = []
    for name in [*DEFAULTS, *parameters]:
        if len({(method, own.get(name)) for method, own in values}) > method_count:
            varying.append(name)
    return varying


def varying_parameters(instances: Iterable[Instance]) -> list[str]:
    """List the parameters of which instances of one problem have several values."""
    values = [instance.parameters for instance in instances]
    return [name for name in sorted(values[0]) if len({own[name] for own in values}) > 1]


def own_file(entry: str | Mapping[str, Any] | None) -> str | None:
    """Return the path in an entry of the config's `methods`, `problems` or `distances`."""
    return entry["file"] if isinstance(entry, Mapping) else entry


def own_parameters(entry: str | Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the further arguments that such an entry has for the file's function."""
    return entry.get("parameters", {}) if isinstance(entry, Mapping) else {}


class OwnFiles(NamedTuple):
    """The user's Python files that a run needs. None means that the part is built in.

    The parameters are those of the files' entries in the config. A run adds those of its `grid`.
    """

    problem: str | None = None
    method: str | None = None
    distance: str | None = None
    problem_parameters: Mapping[str, Any] = {}
    method_parameters: Mapping[str, Any] = {}

    @classmethod
    def of(cls, run: Run, config: Mapping[str, Any]) -> Self:
        problem = config["problems"].get(run.instance.problem)
        method = config["methods"].get(run.method)
        return cls(
            problem=own_file(problem),
            method=own_file(method),
            distance=config["distances"].get(run.settings.distance),
            problem_parameters=own_parameters(problem),
            method_parameters=own_parameters(method),
        )

    @property
    def paths(self) -> list[str]:
        return [path for path in (self.problem, self.method, self.distance) if path is not None]


BUILT_IN = OwnFiles()


def by_instance(paths: Iterable[str], instances: Iterable[Instance]) -> dict[Instance, str]:
    """Tell which instance each file belongs to. Wherever a rule puts it, its path has the id."""
    # The id lasso/10x30 is also part of lasso/10x300, so the longer ones are tried first.
    longest_first = sorted(set(instances), key=lambda instance: -len(instance.id))
    return {next(one for one in longest_first if one.id in path): path for path in paths}


def instance_from(stored: dict[str, Any]) -> Instance:
    """Rebuild an instance from what `asdict` gave, after a trip through JSON."""
    changes = tuple((key, value) for key, value in stored["changes"])
    return Instance(stored["problem"], stored["name"], stored["seed"], changes)


def run_from(stored: dict[str, Any]) -> Run:
    """Rebuild a run from what `described` gave, after a trip through JSON."""
    settings = Settings.of(stored["settings"])
    return Run(instance_from(stored["instance"]), stored["method"], settings)


def described(run: Run, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Write a run as plain data, with all of its `settings` or only the changed ones."""
    return {"instance": vars(run.instance), "method": run.method, "settings": settings}
