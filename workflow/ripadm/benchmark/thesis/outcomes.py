"""The outcome of a contest, which sets one run against another in time or in iterations.

For the first run it is a `win`, a `loss` or `equal`. It is `unresolved` if the timing cannot tell,
and `untested` if a run is absent or failed, or a limit hides the answer. It is `favoured` if the
winner may owe its win to a choice of ours; see `with_cvx.py`.
"""

from collections import Counter
from collections.abc import Iterable

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.timing.races import Races, stands_despite_limits
from ripadm.benchmark.timing.ratios import NO_MARGIN, Ratio

# The timing's words for a win and a loss. The other outcomes have the same name there.
_FROM_TIMING = {"faster": "win", "slower": "loss"}


def by_ratio(ratio: float, margin: float = NO_MARGIN) -> str:
    """Decide by the first run's cost over the second's, taken at its face value."""
    outcome = Ratio.exact(ratio).outcome(margin)
    return _FROM_TIMING.get(outcome, outcome)


def of_records(
    first: Record | None, second: Record | None, measure: str, races: Races, factor: float = 1.0
) -> str:
    """Return the outcome for `first`, which wins if it is cheaper by more than `factor`."""
    if first is None or second is None:
        return "untested"
    if not (first.has_cost and second.has_cost):
        return "untested"
    if measure == "time":
        outcome = races.outcome(first, second, factor)
        return _FROM_TIMING.get(outcome, outcome)
    outcome = by_ratio(factor * first.iterations / second.iterations)
    if stands_despite_limits(first, second, won=outcome == "win", lost=outcome == "loss"):
        return outcome
    return "untested"


def paired(
    first: Iterable[Record], second: Iterable[Record], measure: str, races: Races
) -> Counter[str]:
    """Count the outcomes of each run of `first` against the run of `second` on its instance."""
    rivals = {record.run.instance: record for record in second}
    counts = Counter[str]()
    for record in first:
        rival = rivals.get(record.run.instance)
        counts[of_records(record, rival, measure, races)] += 1
    return counts
