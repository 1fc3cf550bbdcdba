"""The cells that show one run in an experiment's table: as we ran it, or as the thesis prints it.

A run's rivals are all the runs on its instance in that table, itself included. Bold marks the best
among them, and times are given as ratios to the first. `table_notes.py` explains the marks.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.reference import Printed
from ripadm.benchmark.report.labels import INFEASIBLE, with_status
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import ABSENT, Cell
from ripadm.benchmark.report.tables.ranking import Ranking
from ripadm.benchmark.results.results import is_infeasible_stop
from ripadm.benchmark.timing.races import can_race

DIFFERS = "†"
NOT_COMPARED = "‡"
UNFINISHED = "+"
UNCERTAIN = "?"
# A larger objective, as from a run that diverges, would widen its column if it were written out.
_EXPONENT_FROM = 1e9


class RunCells(NamedTuple):
    """The cells of one run, from top to bottom."""

    time: Cell = ABSENT
    objective: Cell = ABSENT
    iterations: Cell = ABSENT
    time_ratio: Cell = ABSENT


def ours(record: Record, printed: Printed | None, ranking: Ranking) -> RunCells:
    """Return the cells of our run, marked where they differ from the printed ones, if any."""
    return RunCells(
        time=_time(record, ranking),
        objective=_objective(record, printed),
        iterations=_iterations(record, printed, ranking),
        time_ratio=_time_ratio(record, ranking),
    )


def theirs(printed: Printed | None, rivals: list[Printed], objective_digits: int) -> RunCells:
    """Return the cells of a printed run, with the thesis's numbers of decimals."""
    if printed is None:
        return RunCells()
    if printed.objective is None:  # the run did not finish
        return RunCells(time=Cell("∞"))

    time = printed.cpu_seconds
    is_fastest = False
    has_fewest_iterations = False
    if len(rivals) > 1:
        is_fastest = time == min(rival.cpu_seconds for rival in rivals)
        fewest = min(rival.iterations for rival in rivals if rival.iterations)
        has_fewest_iterations = printed.iterations == fewest

    time_digits = 2 if time > 1 else 5
    return RunCells(
        time=Cell(f"{time:.{time_digits}f}", bold=is_fastest),
        objective=Cell(f"{printed.objective:.{objective_digits}f}"),
        iterations=Cell(str(printed.iterations), bold=has_fewest_iterations),
        time_ratio=_printed_time_ratio(printed, rivals[0], bold=is_fastest),
    )


def not_compared(printed: RunCells) -> RunCells:
    """Mark the cells of a printed run as belonging to other data than ours."""
    marked = [cell if cell == ABSENT else replace(cell, mark=NOT_COMPARED) for cell in printed]
    return RunCells(*marked)


def _printed_time_ratio(printed: Printed, first: Printed, bold: bool) -> Cell:
    if printed is first:
        return Cell("1", bold)
    if first.cpu_seconds == math.inf:
        return ABSENT
    return Cell(f"{printed.cpu_seconds / first.cpu_seconds:.2f}", bold)


def _time(record: Record, ranking: Ranking) -> Cell:
    if not record.has_cost:
        return ABSENT  # how soon a run failed says nothing about its method's speed
    text = markup.seconds(ranking.seconds(record))
    if not record.converged:
        return Cell(text, mark=UNFINISHED)
    return Cell(text, bold=ranking.is_fastest(record))


def _objective(record: Record, printed: Printed | None) -> Cell:
    value = record.objective
    digits = record.run.instance.kind.objective_digits
    if math.isnan(value):
        text = ABSENT.text
    elif abs(value) < _EXPONENT_FROM:
        text = f"{value:.{digits}f}"
    else:
        text = f"{value:.{digits}e}"

    marks = ""
    if printed is not None and not _has_printed_objective(record, printed):
        marks += DIFFERS
    if is_infeasible_stop(record):
        marks += INFEASIBLE
    return Cell(text, mark=marks)


def _has_printed_objective(record: Record, printed: Printed) -> bool:
    if printed.objective is None:
        return False
    return abs(record.objective - printed.objective) <= OBJECTIVE_TOLERANCE


def _iterations(record: Record, printed: Printed | None, ranking: Ranking) -> Cell:
    if not ranking.is_iterative(record):
        return Cell(with_status(ABSENT.text, record))
    bold = ranking.has_fewest_iterations(record)
    text = with_status(str(record.iterations), record)
    if printed is not None and printed.iterations != record.iterations:
        return Cell(text, bold, DIFFERS)
    return Cell(text, bold)


def _time_ratio(record: Record, ranking: Ranking) -> Cell:
    """Return the cell with a run's time over that of its first rival."""
    first = ranking.first
    bold = ranking.is_fastest(record)
    if record is first and record.has_cost:
        return Cell("1", bold)
    if not can_race(record, first):
        return ABSENT

    text = _ratio_text(ranking.ratio_to_first(record))
    # A run that hit a limit would have taken longer, so the ratio is only a bound.
    if not record.converged:
        text = f"> {text}"
    elif not first.converged:
        text = f"< {text}"
    if ranking.is_uncertain(record):
        return Cell(text, bold, UNCERTAIN)
    return Cell(text, bold)


def _ratio_text(ratio: float) -> str:
    """Return two decimals for a ratio near 1, and three significant digits for any other."""
    if 0.1 <= ratio < 10:
        return f"{ratio:.2f}"
    return markup.seconds(ratio)
