"""The one time that a run has in all tables and figures, which `Record.seconds` then returns.

Each run is timed in a job of its own, under whatever load the machine had just then. The rounds of
a race give far better ratios, so its runs keep those ratios on a common scale. Load can only add
time, and so can a stopping test that clears the processor's caches between two iterations. So the
scale is that of the least disturbed measurement, be it the race or one of the runs' own jobs.

The other runs on the instance were disturbed in the same ways. Their times are divided by the
typical disturbance of those jobs, or taking part in a race would be an advantage.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.races import Races, Rounds
from ripadm.benchmark.timing.ratios import Ratio


def on_one_scale(rounds: Rounds, found: Mapping[str, Record], measure: str) -> dict[str, float]:
    """Return the time of each run that is `found`, by its id. The race stores these."""
    relative = ratios.relative_times(rounds)
    if not relative:
        return {}
    in_jobs = [found[run].own_seconds(measure) / share for run, share in relative.items()]
    in_rounds = [
        one[run] / share for one in rounds for run, share in relative.items() if run in one
    ]
    scale = min(*in_jobs, median(in_rounds))
    disturbance = ratios.quotient(median(in_jobs), scale)
    unraced = {run: record.own_seconds(measure) / disturbance for run, record in found.items()}
    return unraced | {run: scale * share for run, share in relative.items()}


def filled_in(found: Iterable[Record], races: Races) -> list[Record]:
    """Return the records, with the time in this measure that a race on their instance gives."""
    filled = []
    for record in found:
        if record.run.id in races.seconds:
            in_this_measure = {races.measure: races.seconds[record.run.id]}
            record = replace(record, side_by_side={**record.side_by_side, **in_this_measure})
        filled.append(record)
    return filled


def is_among_the_least(seconds: float, least: float) -> bool:
    """Whether a time is within the margin of the least one. A table shows these in bold."""
    return Ratio.exact(ratios.quotient(seconds, least)).outcome() == "equal"


def fastest(rivals: Iterable[Record], measure: str) -> list[Record]:
    """Of some runs on one instance, list those that converged in the least time, or nearly so."""
    converged = [record for record in rivals if record.converged]
    least = min((record.seconds(measure) for record in converged), default=0.0)
    return [record for record in converged if is_among_the_least(record.seconds(measure), least)]
