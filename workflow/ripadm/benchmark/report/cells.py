"""The cells that show one run in an experiment's table: as we ran it, or as the thesis prints it.

A run's rivals are all the runs on its instance in that table, itself included. Bold marks the best
among them, and times are given as ratios to the first.
"""

import math
from typing import NamedTuple

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.report import markup
from ripadm.benchmark.report.labels import with_status
from ripadm.benchmark.report.markup import ABSENT, Cell
from ripadm.benchmark.thesis.reference import Printed
from ripadm.benchmark.thesis.results import INFEASIBLE_STOP, is_infeasible_stop
from ripadm.benchmark.timing.races import Races
from ripadm.benchmark.timing.ratios import MARGIN

DIFFERS = "†"
INFEASIBLE = "§"
EQUAL = "="
UNRESOLVED = "?"
MARK_MEANINGS = {
    DIFFERS: "Differs from the printed value.",
    INFEASIBLE: (
        f"Stopped while still infeasible: the primal residual is above {INFEASIBLE_STOP:g}."
    ),
    EQUAL: f"Equal in time to the row's first run, within {MARGIN - 1:.0%}.",
    UNRESOLVED: "Not resolved against the row's first run.",
}
_OUTCOME_MARKS = {"equal": EQUAL, "unresolved": UNRESOLVED}
# A larger objective, as from a run that diverges, would widen its column if it were written out.
_EXPONENT_FROM = 1e9


class RunCells(NamedTuple):
    """The cells of one run, from top to bottom."""

    time: Cell = ABSENT
    objective: Cell = ABSENT
    iterations: Cell = ABSENT
    time_ratio: Cell = ABSENT


def ours(record: Record, printed: Printed | None, rivals: list[Record], races: Races) -> RunCells:
    """Return the cells of our run, marked where they differ from the printed ones, if any."""
    is_fastest = False
    has_fewest_iterations = False
    if record.converged and len(rivals) > 1:
        others = [rival for rival in rivals if rival.converged and rival is not record]
        is_fastest = all(races.outcome(record, other) in ("faster", "equal") for other in others)
        has_fewest_iterations = all(record.iterations <= other.iterations for other in others)

    time_ratio = ABSENT
    if len(rivals) > 1:
        time_ratio = _time_ratio(record, rivals[0], races, bold=is_fastest)
    return RunCells(
        time=Cell(markup.seconds(record.cpu_seconds), bold=is_fastest),
        objective=_objective(record, printed),
        iterations=_iterations(record, printed, bold=has_fewest_iterations),
        time_ratio=time_ratio,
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
    time_ratio = f"{time / rivals[0].cpu_seconds:.2f}"
    return RunCells(
        time=Cell(f"{time:.{time_digits}f}", bold=is_fastest),
        objective=Cell(f"{printed.objective:.{objective_digits}f}"),
        iterations=Cell(str(printed.iterations), bold=has_fewest_iterations),
        time_ratio=Cell(time_ratio.replace("1.00", "1")),
    )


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


def _iterations(record: Record, printed: Printed | None, bold: bool) -> Cell:
    text = with_status(str(record.iterations), record)
    if printed is not None and printed.iterations != record.iterations:
        return Cell(text, bold, DIFFERS)
    return Cell(text, bold)


def _time_ratio(record: Record, first: Record, races: Races, bold: bool) -> Cell:
    """Return the cell with a run's time over that of its first rival."""
    if record is first and record.has_cost:
        return Cell("1", bold)
    ratio = races.ratio(record, first)
    if ratio is None:
        return ABSENT

    text = _ratio_text(ratio.value)
    # A run that hit a limit would have taken longer, so the ratio is only a bound.
    if not record.converged:
        text = f"> {text}"
    elif not first.converged:
        text = f"< {text}"
    mark = _OUTCOME_MARKS.get(races.outcome(record, first), "")
    return Cell(text, bold, mark)


def _ratio_text(ratio: float) -> str:
    """Return two decimals for a ratio near 1, and three significant digits for any other."""
    if 0.1 <= ratio < 10:
        return f"{ratio:.2f}"
    return markup.seconds(ratio)
