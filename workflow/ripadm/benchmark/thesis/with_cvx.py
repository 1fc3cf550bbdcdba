"""The set-up in which CVX solves the steps, as it did for the thesis. Its runs decide our findings.

Only whole runs count. The ratio of two runs' times is taken on one model of CPU, and on one day if
both were made on one. With several such pairs, it is the geometric mean of their ratios.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from statistics import geometric_mean
from typing import Self

from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.results.cvx_runs import WholeRun, by_run
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import outcomes
from ripadm.benchmark.thesis.set_ups import SetUp
from ripadm.benchmark.timing.races import stands_despite_limits
from ripadm.benchmark.timing.ratios import MARGIN, NO_MARGIN, quotient

# The thesis solves this method's x-step approximately, perhaps with CVX. Ours is exact and costs
# next to nothing, which favours the method in every contest of times.
KULLBACK_LEIBLER = "ripadm-kl"


@dataclass(frozen=True)
class WithCvx(SetUp):
    """Make one with `measured`, or with `of_build`."""

    whole: Mapping[Key, list[WholeRun]]  # a row for each time that the run was made
    is_cautious: bool = False

    @classmethod
    def measured(cls, whole_runs: Iterable[WholeRun]) -> Self:
        """A run that was stopped at its time limit counts only if it never finished."""
        whole = {}
        for key, rows in by_run(whole_runs).items():
            finished = [row for row in rows if row.converged]
            stopped = [row for row in rows if row.status == "time_limit" and row.iterations]
            if finished or stopped:
                whole[key] = finished or stopped
        return cls(whole)

    def cautious(self) -> Self:
        return replace(self, is_cautious=True)

    def iterations(self, run: Key) -> int | None:
        return self.whole[run][0].iterations if self._has_finished(run) else None

    def time_ratio(self, first: Key, second: Key) -> float | None:
        if not (self._has_finished(first) and self._has_finished(second)):
            return None
        return self._ratio_so_far(first, second, "time")

    def outcome(self, first: Key, second: Key, measure: str, factor: float) -> str:
        ratio = self._ratio_so_far(first, second, measure)
        if ratio is None:
            return "untested"
        allows_for_doubt = self.is_cautious and measure == "time"
        outcome = outcomes.by_ratio(factor * ratio, MARGIN if allows_for_doubt else NO_MARGIN)
        won = outcome == "win"
        lost = outcome == "loss"
        runs = self.whole[first][0], self.whole[second][0]
        if not stands_despite_limits(*runs, won=won, lost=lost):
            return "untested"
        winner = runs[0] if won else runs[1]
        if allows_for_doubt and (won or lost) and winner.method == KULLBACK_LEIBLER:
            return "favoured"
        return outcome

    def _has_finished(self, run: Key) -> bool:
        return run in self.whole and self.whole[run][0].converged

    def _ratio_so_far(self, first: Key, second: Key, measure: str) -> float | None:
        """Divide the first run's cost by the second's, whether they finished or were stopped."""
        if first not in self.whole or second not in self.whole:
            return None
        if measure == "iterations":
            return self.whole[first][0].iterations / self.whole[second][0].iterations
        pairs = list(product(self.whole[first], self.whole[second]))
        on_one_model = [(run, rival) for run, rival in pairs if run.cpu_model == rival.cpu_model]
        on_one_day = [(run, rival) for run, rival in on_one_model if run.day == rival.day]
        comparable = on_one_day or on_one_model
        ratios = [quotient(run.cpu_seconds, rival.cpu_seconds) for run, rival in comparable]
        return geometric_mean(ratios) if ratios else None


def of_build(results: Results) -> WithCvx | None:
    """Return this build's whole runs on the thesis's data, or None if it has made none."""
    if not results.cvx_runs:
        return None
    # A build without CVX keeps its old runs, which may be of other data.
    instances = {
        (problem, instance, record.fingerprint)
        for (problem, instance, _, _), record in results.answers["tuned"].items()
    }
    return WithCvx.measured(
        run for run in results.cvx_runs if (run.problem, run.instance, run.fingerprint) in instances
    )
