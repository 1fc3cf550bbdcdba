"""A plan together with its records, which is what every report is computed from."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Self

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.thesis import reference
from ripadm.benchmark.thesis.reference import Printed
from ripadm.benchmark.timing.races import Races
from ripadm.inputs.errors import InputError

ORIGINAL_STAMP = "results/original/stamp.json"
INFEASIBLE_STOP = 1e-3  # a run that stops with a larger primal residual is flagged


def is_infeasible_stop(record: Record) -> bool:
    return record.converged and record.primal_residual > INFEASIBLE_STOP


def stored_plan() -> Plan:
    if not Path(CONFIG_PATH).exists():
        raise InputError(f"{CONFIG_PATH} is missing. Build the results first: make, or ripadm run.")
    return Plan(store.load_json(CONFIG_PATH)["config"])


class Results:
    """`answers` has, for each kind of inner solver, the records that stand for printed runs."""

    def __init__(self, plan: Plan, found: Iterable[Record]) -> None:
        self.plan = plan
        self.loaded = {record.run: record for record in found}
        self.records = {run: self.loaded[run] for run in plan.runs if run in self.loaded}
        self.answers: dict[str, dict[Key, Record]] = {
            inner: {
                key: self.records[run]
                for key, run in reference.counterparts(plan, inner).items()
                if run in self.records and not self.records[run].substitute
            }
            for inner in reference.INNER
        }
        self.compared = self.answers["cvxpy"] | self.answers["tuned"]

    @classmethod
    def load(cls, plan: Plan | None = None) -> Self:
        plan = plan or stored_plan()
        return cls(plan, map(records.load, plan.default_runs))

    @cached_property
    def races(self) -> Races:
        return Races.load(self.plan.group, self.records.values())

    @cached_property
    def original(self) -> "Results | None":
        """The results of the target `original`, if it was built beside these very results."""
        with suppress(store.DamagedError):
            if store.load_json(ORIGINAL_STAMP)["stamp"] == self.stamp():
                return Results.load(self.plan.original())
        return None

    def printed(self, record: Record) -> list[Printed]:
        """The thesis's cells for this run; none if the run is not to be compared."""
        key, answers = record.run.key, self.answers[record.run.settings.inner]
        return reference.printed()[key] if answers.get(key) is record else []

    def reading(self, record: Record) -> Record | None:
        """The same cell under the other reading that its table has, if any."""
        run = self.plan.readings.get(record.run)
        return self.loaded.get(run) if run else None

    def stopped_infeasible(self) -> list[Record]:
        return list(filter(is_infeasible_stop, self.records.values()))

    def stamp(self) -> str:
        """Changes whenever the config changes or a run is redone."""
        return store.digest([self.plan.config, [r.timings for r in self.records.values()]])
