"""The three set-ups in which we time the thesis's methods.

They have the same iterates, up to the accuracy of the steps, and differ in what solves each step.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Key, Run
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.races import Races, can_race
from ripadm.benchmark.timing.ratios import Ratio

# The thesis does not say what solved this method's x-step. Ours with CVX costs far more than its
# tables show, so a comparison of times would be about our choice, and not about the thesis.
NO_VERDICT_WITH_CVX = ("ripadm-kl",)


@dataclass(frozen=True)
class SetUp:
    """The records that stand for the printed runs, and the times to rank them by."""

    records: Mapping[Key, Record]
    races: Races


class CvxRaces(Races):
    """The times with CVX: those of whole runs where both runs have one, and otherwise estimates.

    Each of the `rounds` is one sampled iteration of each method, scaled to the length of each run.
    """

    def __init__(
        self, rounds: dict[Instance, list[dict[str, float]]], whole: Mapping[Run, WholeRun]
    ) -> None:
        super().__init__(rounds)
        self.whole = whole

    def has_whole_times(self, first: Run, second: Run) -> bool:
        """Whether both have a whole run, on one model of CPU."""
        if first not in self.whole or second not in self.whole:
            return False
        return self.whole[first].cpu_model == self.whole[second].cpu_model

    def ratio(self, first: Record, second: Record) -> Ratio | None:
        """Return None unless CVX timed both methods. The records' own times are not CVX's."""
        if not can_race(first, second):
            return None
        if self.has_whole_times(first.run, second.run):
            value = self.whole[first.run].cpu_seconds / self.whole[second.run].cpu_seconds
            # Each is timed once. Minutes even out bursts of load, so the usual margin is the doubt.
            return Ratio(value, low=value / ratios.MARGIN, high=value * ratios.MARGIN)
        rounds = self.rounds.get(first.run.instance, [])
        return ratios.paired(rounds, first.run.id, second.run.id)


def with_cvx(results: Results) -> SetUp | None:
    """CVX solves the steps, as in the thesis. None unless `cvx` or `cvx_runs` is built.

    A run's length is that of its whole run with CVX if there is one, and otherwise that of ours.
    """
    if results.cvx is None and not results.cvx_runs:
        return None
    whole = _whole_runs(results)
    records = {}
    for key, record in results.answers["tuned"].items():
        if record.run in whole:
            record = replace(record, iterations=whole[record.run].iterations)
        records[key] = record
    return SetUp(records, CvxRaces(_estimated_rounds(results, records.values()), whole))


def whole_runs_with_cvx(results: Results) -> SetUp | None:
    """As `with_cvx`, but with only the runs whose iterations CVX has counted itself."""
    set_up = with_cvx(results)
    if set_up is None:
        return None
    whole = _whole_runs(results)
    records = {key: record for key, record in set_up.records.items() if record.run in whole}
    return SetUp(records, set_up.races)


def _whole_runs(results: Results) -> dict[Run, WholeRun]:
    """Pair each of our runs with the whole run that repeats it, if that has converged."""
    finished = {run.key: run for run in results.cvx_runs if run.converged}
    return {
        record.run: finished[key]
        for key, record in results.answers["tuned"].items()
        if key in finished and finished[key].repeats(record)
    }


def _estimated_rounds(
    results: Results, found: Iterable[Record]
) -> dict[Instance, list[dict[str, float]]]:
    rounds: dict[Instance, list[dict[str, float]]] = {}
    for record in found:
        if results.cvx is None or record.run.method in NO_VERDICT_WITH_CVX:
            continue
        if samples := results.cvx.seconds_of_samples(record.run):
            own_rounds = rounds.setdefault(record.run.instance, [{} for _ in samples])
            for times, seconds in zip(own_rounds, samples, strict=True):
                times[record.run.id] = seconds * record.iterations
    return rounds


def with_cvxpy(results: Results) -> SetUp | None:
    """cvxpy takes CVX's place, by the target `original` or by the config's `inner: cvxpy`."""
    if results.original is not None:
        return SetUp(results.original.answers["cvxpy"], results.original.races)
    if results.answers["cvxpy"]:
        return SetUp(results.answers["cvxpy"], results.races)
    return None


def with_exact_solvers(results: Results) -> SetUp:
    """Every method gets our fast, exact solvers. This is the default build."""
    return SetUp(results.answers["tuned"], results.races)
