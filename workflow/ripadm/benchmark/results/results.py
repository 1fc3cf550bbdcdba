"""A plan together with its records. The check, the verdicts and the report all start from this."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.records import COLUMNS, CPU_SECONDS, METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.reference import Printed
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import CvxSamples, StepTime
from ripadm.benchmark.results.metrics import Metrics
from ripadm.benchmark.results.summaries import Summary, summarise
from ripadm.benchmark.theory import results as theory_results
from ripadm.benchmark.timing import times
from ripadm.benchmark.timing.races import Races

# The thesis's stopping rule looks at the objective alone, so it can accept an infeasible iterate.
# The report flags a run that stops with a larger primal residual than this.
INFEASIBLE_STOP = 1e-3


def is_infeasible_stop(record: Record) -> bool:
    """Whether the run met its stopping rule at a point that is clearly infeasible."""
    return record.converged and record.primal_residual > INFEASIBLE_STOP


class StudySection(NamedTuple):
    """What is stored of a study."""

    name: str
    html: str  # its section of the page
    finding: str  # in one line


class Results:
    """The records of a plan, and which of them correspond to runs that the thesis prints.

    Attributes:
        loaded: every record given, by run. This includes the runs that `reading` returns.
        records: those of the experiments' own runs, in the plan's order.
        answers: for each kind of inner solver, the record to compare with each printed run.
        compared: one such record for each printed run: that with exact steps, if there are both.
        races: the paired timing of these runs, as the thesis times them.
        races_in: that and the timing of the methods alone, by measure.
        metrics: what the user's files of metrics gave.

    `result_files.py` reads all this, and adds what else the build has:
        theory: what the test of the convergence theory found.
        original: the results with cvxpy in CVX's place.
        cvx, cvx_runs: the iterations that CVX has timed, and the whole runs that it has made.
        studies: the sections of the studies.
    """

    def __init__(
        self,
        plan: Plan,
        found: Iterable[Record],
        races: Races | None = None,
        method_races: Races | None = None,
        metrics: Metrics | None = None,
    ) -> None:
        self.plan = plan
        self.races = races or Races()
        self.races_in = {
            CPU_SECONDS: self.races,
            METHOD_SECONDS: method_races or Races(measure=METHOD_SECONDS),
        }
        self.metrics = metrics or Metrics()
        for in_one_measure in self.races_in.values():
            found = times.filled_in(found, in_one_measure)
        found = [replace(one, metrics=self.metrics.values.get(one.run.id, {})) for one in found]
        self.theory: theory_results.Results | None = None
        self.original: Results | None = None
        self.cvx: CvxSamples | None = None
        self.cvx_runs: list[WholeRun] = []
        self.studies: list[StudySection] = []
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

    def records_of(self, experiment: Experiment) -> list[Record]:
        return [self.records[run] for run in experiment.runs if run in self.records]

    def summaries_of(self, experiment: Experiment) -> list[Summary]:
        """Sum the experiment up, for each of its tasks."""
        found = self.records_of(experiment)
        return summarise(found, experiment.tune_by, self.plan.non_iterative)

    def metric_names(self, experiment: Experiment) -> list[str]:
        """List the experiment's metrics, in the order in which its function returns them."""
        of_each_run = [
            self.metrics.names.get((str(experiment.metrics), run.id), []) for run in experiment.runs
        ]
        return list(dict.fromkeys(name for names in of_each_run for name in names))

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of runs.csv, with a column for each parameter and each metric."""
        experiments = self.plan.experiments.values()
        of_methods = {name for one in experiments for name in one.method_parameters}
        of_problems = {name for one in experiments for name in one.problem_parameters}
        metric_names = [name for one in experiments for name in self.metric_names(one)]
        empty_row = dict.fromkeys([*COLUMNS, *sorted(of_methods | of_problems), *metric_names])
        rows = []
        for run, record in self.records.items():
            parameters = run.instance.parameters
            of_its_problem = {name: parameters[name] for name in of_problems & parameters.keys()}
            of_its_method = dict(run.settings.parameters)
            rows.append(
                {**empty_row, **record.row(), **of_its_problem, **of_its_method, **record.metrics}
            )
        return rows

    def step_times(self) -> list[StepTime]:
        """Return a row for each method and instance that CVX has sampled."""
        return [] if self.cvx is None else self.cvx.step_times()

    def stopped_infeasible(self) -> list[Record]:
        return [record for record in self.records.values() if is_infeasible_stop(record)]
