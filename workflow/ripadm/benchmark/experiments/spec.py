"""What identifies an instance and a run, and where each is stored."""

import hashlib
import re
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.catalogue import PROBLEMS, Kind
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError

# problem, instance, method and rho, spelled as in data/thesis_tables.csv
Key = tuple[str, str, str, str]


def spell(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def slug(text: str) -> str:
    """`text` as a file name that is safe everywhere, and differs for different texts."""
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "_", text).strip(".-")[:100]
    return safe if safe == text else f"{safe}_{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def lasso_size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,17})[xX×]([1-9][0-9]{0,17})", text)):
        raise InputError(
            f"cannot read the size {text!r}. Write observations x coefficients, as in 50x100."
        )
    r, n = int(match[1]), int(match[2])
    limits.require_within("a side of the LASSO instance", max(r, n), limits.MAX_DIMENSION)
    return r, n


def goods(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,17}", text):
        raise InputError(f"the number of goods must be a positive whole number, not {text!r}.")
    limits.require_within("the number of goods", int(text), limits.MAX_GOODS)
    return int(text)


@dataclass(frozen=True)
class Instance:
    problem: str
    name: str  # a size, or a data set
    seed: int | None = 1  # None for a data set
    changes: tuple[tuple[str, float], ...] = ()  # parameters that differ from the thesis's

    @classmethod
    def of(cls, problem: str, name: str, seed: int | None, given: dict[str, Any]) -> Self:
        """Takes the problem's parameters from `given`, where they are present."""
        usual = PROBLEMS[problem].parameters
        changes = tuple(
            (key, given[key]) for key in usual if given.get(key) not in (None, usual[key])
        )
        return cls(problem, name, seed, changes)

    @property
    def kind(self) -> Kind:
        return catalogue.kind(self.problem)

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self.kind.parameters, **dict(self.changes)}

    @property
    def label(self) -> str:
        seed = [] if self.seed in (1, None) else [f"seed{self.seed}"]
        return "-".join([self.name, *seed, *(key + spell(value) for key, value in self.changes)])

    @property
    def id(self) -> str:
        return f"{self.problem}/{slug(self.label)}"

    @property
    def path(self) -> str:
        return f"data/instances/{self.id}.npz"


def dataset_path(name: str) -> str:
    return f"data/prepared/{slug(name)}.npz"


@dataclass(frozen=True)
class Settings:
    """The arguments of `solve` for one run. The defaults give the thesis's tables."""

    rho: float = 1.0
    penalty: float | str = 1.0  # or auto
    stop: str = "thesis"
    tol: float | None = None
    inner: str = "tuned"
    distance: str | None = None
    relaxation: float | None = None
    max_iterations: int = 100_000
    time_limit: float | None = 600.0

    def changes(self) -> dict[str, Any]:
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}

    def departures(self) -> dict[str, Any]:
        """The changes that make this another experiment than the thesis's."""
        harmless = ("rho", "inner", "max_iterations", "time_limit")
        return {key: value for key, value in self.changes().items() if key not in harmless}


@dataclass(frozen=True)
class Run:
    instance: Instance
    method: str
    settings: Settings = Settings()

    @property
    def key(self) -> Key:
        rho = self.settings.rho if self.instance.kind.has_rho else None
        return self.instance.problem, self.instance.label, self.method, spell(rho)

    @property
    def id(self) -> str:
        changes = (key + spell(value) for key, value in self.settings.changes().items())
        return f"{self.instance.id}/{slug('-'.join([self.method, *changes]))}"

    @property
    def path(self) -> str:
        return f"results/records/{self.id}.json"

    def __str__(self) -> str:
        changes = [f"{key}={spell(value)}" for key, value in self.settings.changes().items()]
        return " ".join([*self.key[:3], *changes])

    def changed(self, **settings: Any) -> "Run":
        return replace(self, settings=replace(self.settings, **settings))


def instance_from(stored: dict[str, Any]) -> Instance:
    """The inverse of `asdict`, after a trip through JSON."""
    return Instance(**{**stored, "changes": tuple(map(tuple, stored["changes"]))})


def run_from(stored: dict[str, Any]) -> Run:
    return Run(instance_from(stored["instance"]), stored["method"], Settings(**stored["settings"]))
