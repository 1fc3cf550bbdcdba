"""The notes below an experiment's table, written for someone who has not read the thesis.

A general note holds for several tables, so a page with all of them prints it once. A particular
note is about one table's runs, and stays with that table.
"""

from collections.abc import Iterable

from ripadm import methods
from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.report import time_notes
from ripadm.benchmark.report.labels import INFEASIBLE, in_words, reading_label, substitute_note
from ripadm.benchmark.report.tables import cells
from ripadm.benchmark.report.tables.markup import Cell
from ripadm.benchmark.results.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.results.summaries import time_measure
from ripadm.benchmark.timing.ratios import MARGIN

_MOST_HINTS = 5

BOLD = (
    "Bold marks the fewest iterations and the least time, and any time of ours that is within "
    f"{MARGIN - 1:.0%} of the least."
)
TIME_RATIO = "A time ratio is a run's time over the first run's, so below 1 is faster."
SEVERAL_TASKS = "A run is compared only with those that have its start and its stopping rule."
MARKS = {
    cells.DIFFERS: "Our value differs from the one that the thesis prints.",
    cells.NOT_COMPARED: (
        "The thesis prints this value for the real data set, and we ran a substitute, so the two "
        "are not compared."
    ),
    INFEASIBLE: (
        "The run met its stopping rule while it still violated the constraints by more than "
        f"{INFEASIBLE_STOP:g}."
    ),
    cells.UNFINISHED: "The run was stopped at its limit, so its cost is a lower bound.",
    cells.UNCERTAIN: "This run and the first were not timed side by side, or too noisily to rank.",
}
_MARK_NOTES = {mark: f"{mark} {meaning}" for mark, meaning in MARKS.items()}
# What explains the cells themselves comes before anything about the runs.
_FIRST_NOTES = [BOLD, TIME_RATIO, *_MARK_NOTES.values()]


def in_order(notes: Iterable[str]) -> list[str]:
    """Return each general note once, with those on bold type, ratios and marks first."""
    distinct = list(dict.fromkeys(notes))
    first = [note for note in _FIRST_NOTES if note in distinct]
    others = [note for note in distinct if note not in _FIRST_NOTES]
    return first + others


def general(
    results: Results, experiment: Experiment, rows: list[list[Cell]], has_ratios: bool
) -> list[str]:
    """Return the general notes that the experiment's table needs, given its cells."""
    found = [results.records[run] for run in experiment.runs]
    all_cells = [cell for row in rows for cell in row]
    used_marks = "".join(cell.mark for cell in all_cells)
    notes = [note for mark, note in _MARK_NOTES.items() if mark in used_marks]
    if any(cell.bold for cell in all_cells):
        notes.append(BOLD)
    notes.append(time_notes.what_they_cover(found, time_measure(results.plan, experiment)))
    if has_ratios:
        notes.append(TIME_RATIO)
    if len({run.settings.task for run in experiment.grid[0]}) > 1:
        notes.append(SEVERAL_TASKS)
    if any(record.substitute for record in found):
        notes.append(substitute_note(found))
    for record in found:
        rho = record.run.setting("rho")
        if rho is not None and rho >= methods.GOLDEN_RATIO:
            notes.append(
                f"ρ={spell(rho)} lies outside the proven range: the thesis proves convergence "
                "when ρ, the factor on the multiplier's step, is between 0 and 1.618."
            )
    for run, reading in experiment.readings.items():
        notes.append(
            f"A column headed {reading_label(run, reading)} is a further run of ours, with "
            "settings that the thesis may have used for the printed values to its left."
        )
    for reason, numbers in _known_differences(results, found).items():
        if len(numbers) > 1:
            notes.append(f"Tables {in_words(numbers)}. {reason}")
    return in_order(notes)


def particular(results: Results, found: list[Record]) -> list[str]:
    """Say what a reader must know before comparing these runs with each other or the thesis."""
    notes = []
    for reason, numbers in _known_differences(results, found).items():
        if len(numbers) == 1:
            notes.append(reason)
    for record in found:
        notes += _caveats(record, is_compared=bool(results.printed(record)))
    notes += time_notes.caveats(found)
    return list(dict.fromkeys(notes))  # many runs give rise to the same note


def hints(found: list[Record]) -> list[str]:
    """Pass on the messages of the first few runs that have one."""
    told = [record for record in found if record.message and record.status != "time_limit"]
    messages = [f"{record.run}: {record.message}." for record in told[:_MOST_HINTS]]
    if len(told) > _MOST_HINTS:
        messages.append(f"runs.csv has the messages of {len(told) - _MOST_HINTS} more runs.")
    return messages


def _known_differences(results: Results, found: list[Record]) -> dict[str, list[str]]:
    """Return each known reason why these runs differ from the thesis, and the tables it is for."""
    reasons = {}
    for record in found:
        known = reference.differences().get(record.run.key)
        # The page has a table of its own for the differences in iteration counts alone.
        if results.printed(record) and known and known.kind != "iterations":
            reasons[known.reason] = _tables_with(known.reason)
    return reasons


def _tables_with(reason: str) -> list[str]:
    """Return the numbers of the thesis's tables in which some run differs for this reason."""
    numbers: set[str] = set()
    for key, known in reference.differences().items():
        if known.reason == reason:
            numbers.update(printed.table for printed in reference.printed()[key])
    return sorted(numbers)


def _caveats(record: Record, is_compared: bool) -> list[str]:
    """Say what is unusual about one run's settings, or about how it ended."""
    settings = record.run.settings
    caveats = []
    departures = settings.departures()
    if is_compared and departures:
        listed = ", ".join(f"{name}={spell(value)}" for name, value in departures.items())
        caveats.append(f"Run with {listed}, unlike the thesis.")
    if record.status == "time_limit":
        caveats.append(f"The time limit is {spell(settings.time_limit)} CPU seconds.")
    return caveats
