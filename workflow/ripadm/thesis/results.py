"""A plan together with its records, which is what every report is computed from."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

from ripadm.errors import InputError
from ripadm.experiments import records, store
from ripadm.experiments.plan import CONFIG_PATH, Plan
from ripadm.experiments.records import Record
from ripadm.experiments.spec import Key
from ripadm.thesis import reference
from ripadm.thesis.reference import Printed

INFEASIBLE_STOP = 1e-3  # a run that stops with a larger primal residual is flagged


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
