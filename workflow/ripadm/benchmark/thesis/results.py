"""A plan together with its records. The check, the verdicts and the report all start from this."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Self

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.theory import results as theory_results
from ripadm.benchmark.thesis import reference
from ripadm.benchmark.thesis.reference import Printed
from ripadm.benchmark.thesis.with_cvx import CvxResults
from ripadm.benchmark.timing.races import Races
from ripadm.inputs.errors import InputError

# Each holds the `Results.stamp` of the results beside which its target was built.
CVX_STAMP = "results/cvx/stamp.json"
ORIGINAL_STAMP = "results/original/stamp.json"
# The thesis's stopping rule looks at the objective alone, so it can accept an infeasible iterate.
# The report flags a run that stops with a larger primal residual than this.
INFEASIBLE_STOP = 1e-3


def is_infeasible_stop(record: Record) -> bool:
    """Whether the run met its stopping rule at a point that is clearly infeasible."""
    return record.converged and record.primal_residual > INFEASIBLE_STOP


def stored_plan() -> Plan:
    """Return the plan that the stored results were built from, whatever the config says since."""
    if not Path(CONFIG_PATH).exists():
        raise InputError(f"{CONFIG_PATH} is missing. Build the results first: make, or ripadm run.")
    return Plan(store.load_json(CONFIG_PATH)["config"])


class Results:
    """The records of a plan, and which of them correspond to runs that the thesis prints.

    Attributes:
        loaded: every record given, by run. This includes the runs that `reading` returns.
        records: those of the experiments' own runs, in the plan's order.
        answers: for each kind of inner solver, the record to compare with each printed run.
        compared: one such record for each printed run: the tuned one, if there are both.
    """

    def __init__(self, plan: Plan, found: Iterable[Record]) -> None:
        self.plan = plan
        self.loaded = {record.run: record for record in found}
        self.records = {run: self.loaded[run] for run in plan.runs if run in self.loaded}
        self.answers = {inner: self._counterparts(inner) for inner in reference.INNER}
        self.compared = self.answers["cvxpy"] | self.answers["tuned"]

    def _counterparts(self, inner: str) -> dict[Key, Record]:
        """A run on a substitute for the thesis's data set is left out, as its numbers differ."""
        found = {}
        for key, run in reference.counterparts(self.plan, inner).items():
            if run in self.records and not self.records[run].substitute:
                found[key] = self.records[run]
        return found

    @classmethod
    def load(cls, plan: Plan | None = None) -> Self:
        """Read the records of `plan`, or of the stored plan. A missing one is an error."""
        if plan is None:
            plan = stored_plan()
        return cls(plan, [records.load(run) for run in plan.default_runs])

    @cached_property
    def races(self) -> Races:
        """The paired timing of these runs."""
        return Races.load(self.plan.group, self.records.values())

    @cached_property
    def theory(self) -> theory_results.Results | None:
        """What the test of the convergence theory found. Builds of earlier releases have none."""
        if not theory_results.JSON_PATH.exists():
            return None
        return theory_results.load()

    @cached_property
    def original(self) -> "Results | None":
        """The results with cvxpy in CVX's place, if the target `original` is built and whole."""
        if not self.has_beside_them(ORIGINAL_STAMP):
            return None
        try:
            return Results.load(self.plan.original())
        except store.DamagedError:
            return None

    @cached_property
    def cvx(self) -> CvxResults | None:
        """What CVX did, if the target `cvx` is built and whole."""
        if not self.has_beside_them(CVX_STAMP):
            return None
        try:
            return CvxResults.load(self.plan)
        except store.DamagedError:
            return None

    def has_beside_them(self, stamp_file: str) -> bool:
        """Whether the optional target with this stamp was built from these very results."""
        try:
            return bool(store.load_json(stamp_file)["stamp"] == self.stamp())
        except store.DamagedError:
            return False

    def printed(self, record: Record) -> list[Printed]:
        """Return the thesis's cells for this run, or none if the run is not to be compared."""
        answers = self.answers[record.run.settings.inner]
        if answers.get(record.run.key) is not record:
            return []
        return reference.printed()[record.run.key]

    def reading(self, record: Record) -> Record | None:
        """Return the same run under its experiment's `reading`, if it has one.

        A reading is another set of settings that the thesis may have used for a cell, such as
        λ=1.62 with ρ=1 where it prints ρ=1.62.
        """
        run = self.plan.readings.get(record.run)
        if run is None:
            return None
        return self.loaded.get(run)

    def stopped_infeasible(self) -> list[Record]:
        return [record for record in self.records.values() if is_infeasible_stop(record)]

    def stamp(self) -> str:
        """Return a digest that changes whenever the config changes or a run is redone.

        An optional target stores it, so that the report can tell when that target is out of date.
        """
        timings = [record.timings for record in self.records.values()]
        # Where CVX is installed changes no other result, so adding that key outdates nothing.
        config = {key: value for key, value in self.plan.config.items() if key != "cvx"}
        return store.digest([config, timings])
