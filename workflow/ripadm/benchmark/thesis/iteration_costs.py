"""What one iteration of another method costs beside one of RIPADM, in each set-up.

This is what decides the thesis's claims on time. The iteration counts hardly differ between the
set-ups, so it is the cost of an iteration that makes a claim hold in one and fail in another.
"""

from collections.abc import Iterator, Mapping
from statistics import median
from typing import NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.timing.races import Races

TABLES = ("4.1", "4.2", "4.3")  # those that have the 14 instances


class Cost(NamedTuple):
    """The time of a rival's iteration over that of RIPADM's, as the median over some instances."""

    ratio: float
    instances: int


def as_printed(rival: str) -> Cost:
    found = printed_ratios(rival)
    return Cost(median(found), len(found))


def printed_ratios(rival: str) -> list[float]:
    """Return the ratio on each instance, with each printed time divided by its printed count."""

    def seconds_per_iteration(key: Key) -> float:
        cell = reference.printed()[key][0]
        assert cell.iterations is not None
        return cell.cpu_seconds / cell.iterations

    return [
        seconds_per_iteration(theirs) / seconds_per_iteration(ripadm)
        for theirs, ripadm in _pairs(rival)
    ]


def measured(rival: str, records: Mapping[Key, Record], races: Races) -> Cost | None:
    """Divide each of our ratios of whole times by that of the counts. None if there is no pair."""
    found = []
    for theirs, ripadm in _pairs(rival):
        if theirs not in records or ripadm not in records:
            continue
        ratio = races.ratio(records[theirs], records[ripadm])
        if ratio is not None:
            found.append(ratio.value * records[ripadm].iterations / records[theirs].iterations)
    if not found:
        return None
    return Cost(median(found), len(found))


def _pairs(rival: str) -> Iterator[tuple[Key, Key]]:
    """Yield the rival's run and RIPADM's, on each instance on which the thesis finished both."""
    printed = reference.printed()
    for ripadm, cells in printed.items():
        problem, instance, method, rho = ripadm
        if method == "ripadm" and any(cell.table in TABLES for cell in cells):
            theirs = problem, instance, rival, rho
            if printed[theirs][0].iterations is not None:
                yield theirs, ripadm
