"""A plan together with its records, which is what every report is computed from."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Self, TypeVar

from ripadm import methods
from ripadm.errors import InputError
from ripadm.experiments import records, store
from ripadm.experiments.plan import CONFIG_PATH, Plan
from ripadm.experiments.records import Record
from ripadm.experiments.spec import Key, Run, Settings, spell
from ripadm.report import reference
from ripadm.report.reference import Printed

INFEASIBLE_STOP = 1e-3  # a run that stops with a larger primal residual is flagged
_SYMBOLS = {
    "rho": "ρ=",
    "penalty": "λ=",
    "relaxation": "β=",
    "stop": "",
    "inner": "",
    "distance": "",
}


K = TypeVar("K")
V = TypeVar("V")


def grouped(items: Iterable[V], key: Callable[[V], K]) -> dict[K, list[V]]:
    groups: dict[K, list[V]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def is_infeasible_stop(record: Record) -> bool:
    return record.converged and record.primal_residual > INFEASIBLE_STOP


def stored_plan() -> Plan:
    if not Path(CONFIG_PATH).exists():
        raise InputError(f"{CONFIG_PATH} is missing. Build the results first: make, or ripadm run.")
    return Plan(store.load_json(CONFIG_PATH)["config"])


class Results:
    def __init__(self, plan: Plan, found: Iterable[Record]) -> None:
        self.plan = plan
        self.records = {record.run: record for record in found}
        self.compared: dict[Key, Record] = {
            key: self.records[run]
            for key, run in reference.counterparts(plan).items()
            if run in self.records and not self.records[run].substitute
        }

    @classmethod
    def load(cls) -> Self:
        plan = stored_plan()
        return cls(plan, map(records.load, plan.runs))

    def printed(self, record: Record) -> list[Printed]:
        """The thesis's cells for this run; none if the run is not to be compared."""
        key = record.run.key
        return reference.printed()[key] if self.compared.get(key) is record else []

    def stopped_infeasible(self) -> list[Record]:
        return list(filter(is_infeasible_stop, self.records.values()))

    def stamp(self) -> str:
        """Changes whenever the config changes or a run is redone."""
        return store.digest([self.plan.config, [r.timings for r in self.records.values()]])


def variant_labels(runs: Iterable[Run]) -> Callable[[Run], str]:
    """Names a run by its method, and by the settings that tell the given runs of it apart."""
    runs = list(runs)
    varying = {
        method: [
            field.name
            for field in fields(Settings)
            if len({getattr(run.settings, field.name) for run in runs if run.method == method}) > 1
        ]
        for method in {run.method for run in runs}
    }

    def label(run: Run) -> str:
        values = ((name, getattr(run.settings, name)) for name in varying[run.method])
        parts = (_SYMBOLS.get(name, f"{name}=") + spell(v) for name, v in values if v is not None)
        return " ".join([methods.label(run.method), *parts])

    return label


def substitute_note(found: Iterable[Record]) -> str:
    names = ", ".join(sorted({record.run.instance.name for record in found if record.substitute}))
    return (
        names and f"{names} is a substitute (KEEL's altered copy), never compared with the thesis."
    )
