"""A sweep's summary: every setting in plain numbers, and a table of each method at its best."""

import math
from collections.abc import Iterator

from ripadm import methods
from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell, varying_settings
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.labels import INFEASIBLE
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results.results import INFEASIBLE_STOP, is_infeasible_stop
from ripadm.benchmark.results.summaries import (
    MEASURES,
    WITHOUT_COMPARABLE_ITERATIONS,
    OverSeeds,
    Quartiles,
    Summary,
    Tuning,
    summarise,
)
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import MARGIN, Ratio

EDGE = "*"
_WITH_A_JOINT_STEP = [name for name, method in methods.METHODS.items() if method.has_joint_step]
_MARK_NOTES = {
    EDGE: "The best value is at the edge of the grid.",
    INFEASIBLE: "Some runs met the stopping rule while they still violated the constraints by more "
    f"than {INFEASIBLE_STOP:g}.",
}


def as_csv(found: list[Record]) -> str:
    """Return a row for each instance, method and setting."""
    varying = varying_settings(record.run for record in found)
    settings = list(dict.fromkeys(["penalty", "rho", *varying]))
    rows = []
    for summary in summarise(found):
        for tuning in summary.all_tunings:
            rows += [_csv_row(one, settings, is_best=one is tuning.best) for one in tuning.tried]
    return from_dicts(rows)


def _csv_row(one: OverSeeds, settings: list[str], is_best: bool) -> dict[str, object]:
    row: dict[str, object] = {"instance": one.instance.label, "method": one.method}
    row |= {name: one.settings.value(name) for name in settings}
    if not one.instance.kind.has_rho:
        row["rho"] = None  # as in runs.csv
    row |= {"runs": len(one.records), "converged": one.converged}
    for measure in MEASURES:
        q1, median, q3 = one.quartiles(measure)
        row |= {f"{measure}_median": median, f"{measure}_q1": q1, f"{measure}_q3": q3}
    return row | {"best": is_best}


def tables(experiment: Experiment, found: list[Record]) -> dict[str, Table]:
    """Return a table for each task, by the label that it gets in LaTeX."""
    summaries = summarise(found)
    built = {}
    for count, summary in enumerate(summaries, start=1):
        suffix = f"-{count}" if len(summaries) > 1 else ""
        built[f"{experiment.name}-summary{suffix}"] = _table(experiment.title, summary)
    return built


def _table(title: str, summary: Summary) -> Table:
    medians = [tuning.best.median("cpu_seconds") for tuning in summary.all_tunings]
    longest = max((median for median in medians if median < math.inf), default=math.inf)
    unit, per_second = ("ms", 1000) if longest < 1 else ("s", 1)

    rows = []
    for instance, by_method in summary.tunings.items():
        multiples = summary.iterations_over_the_fewest(instance)
        shortest = min(tuning.best.median("cpu_seconds") for tuning in by_method.values())
        has_rivals = len(by_method) > 1
        for method, tuning in by_method.items():
            best = tuning.best
            row = [Cell(labels.seedless_name(best)), Cell(methods.label(method))]
            if summary.tuned_settings:
                row.append(_setting(tuning, summary.tuned_settings))
            is_infeasible = any(map(is_infeasible_stop, best.records))
            solved = f"{best.converged}/{len(best.records)}"
            row += [
                Cell(solved, mark=INFEASIBLE if is_infeasible else ""),
                Cell(iterations(best), bold=has_rivals and multiples.get(method) == 1),
                Cell(times(best, per_second), bold=has_rivals and _is_as_fast(best, shortest)),
            ]
            rows.append(row)

    names = ["Instance", "Method", *(["Setting"] if summary.tuned_settings else [])]
    headings = [*names, "Solved", "Iterations", f"Time ({unit})"]
    notes = list(_notes(summary, rows))
    return Table.of(_caption(title, summary), headings, rows, labels=len(names), notes=notes)


def _setting(tuning: Tuning, tuned: list[str]) -> Cell:
    if not tuning.best.converged:
        return ABSENT  # no setting is any good
    text = " ".join(labels.spelled_settings(tuning.best.settings, tuned)) or "default"
    return Cell(text, mark=EDGE if any(map(tuning.is_at_an_edge, tuned)) else "")


def iterations(one: OverSeeds) -> str:
    """Return the median with its quartiles, such as "199 (152–259)"."""
    counts = one.quartiles("iterations")
    return _with_quartiles(one, *("∞" if count == math.inf else f"{count:.0f}" for count in counts))


def times(one: OverSeeds, per_second: float) -> str:
    seconds: Quartiles = one.quartiles("cpu_seconds")
    return _with_quartiles(one, *(markup.seconds(per_second * value) for value in seconds))


def _with_quartiles(one: OverSeeds, q1: str, median: str, q3: str) -> str:
    if len(one.records) == 1 or q1 == "∞":
        return median
    return f"{median} ({q1}–{q3})"


def _is_as_fast(one: OverSeeds, shortest: float) -> bool:
    median = one.median("cpu_seconds")
    if median == math.inf:
        return False
    return Ratio.exact(ratios.quotient(median, shortest)).outcome() != "slower"


def _caption(title: str, summary: Summary) -> str:
    seeds = summary.seeds
    caption = (
        f"{title.rstrip('.')}: iterations and CPU time to meet the {labels.task_name(summary.task)}"
    )
    if seeds > 1:
        caption += f", as medians over {seeds} seeds with the quartiles in brackets"
    if not summary.tuned_settings:
        return caption + "."
    grid = " and ".join(
        labels.values_among(summary.records, name) for name in summary.tuned_settings
    )
    together = ", for all seeds together" if seeds > 1 else ""
    return (
        f"{caption}. Each method has its best setting on each instance, from {grid}. That is the "
        f"one with the fewest failures and then the lowest median of iterations{together}."
    )


def _notes(summary: Summary, rows: list[list[Cell]]) -> Iterator[str]:
    found = summary.records
    if fixed := labels.settings_among(found, but=summary.tuned_settings):
        yield f"The runs have {labels.in_words(fixed)}."
    if failures := [record for record in found if not record.converged]:
        yield _failure_note(failures, len(found))
    all_cells = [cell for row in rows for cell in row]
    if any(cell.bold for cell in all_cells):
        yield f"Bold marks the fewest iterations, and times within {MARGIN - 1:.0%} of the least."
    if others := [name for name in summary.methods if name in WITHOUT_COMPARABLE_ITERATIONS]:
        names = labels.in_words(list(map(methods.label, others)))
        yield f"An iteration of {names} is many steps, so that count is not ranked."
    joint = [name for name in summary.methods if name in _WITH_A_JOINT_STEP]
    if 0 < len(joint) < len(summary.methods):
        names = labels.in_words(list(map(methods.label, joint)))
        yield f"An iteration of {names} minimises over x and z at once, which is a harder step."
    for mark, meaning in _MARK_NOTES.items():
        if any(mark in cell.mark for cell in all_cells):
            yield f"{mark} {meaning}"
    if len({record.cpu_model for record in found}) > 1:
        yield "These runs were timed on different CPU models."
    if note := labels.substitute_note(found):
        yield note


def _failure_note(failures: list[Record], total: int) -> str:
    settings = failures[0].run.settings
    endings = {
        "iteration_limit": f"reached the limit of {settings.max_iterations:,} iterations",
        "time_limit": f"reached the limit of {spell(settings.time_limit)} CPU seconds",
    }
    statuses = sorted(record.status for record in failures)
    clauses = [f"{statuses.count(one)} {endings.get(one, one)}" for one in dict.fromkeys(statuses)]
    return f"Of all {total} runs, {labels.in_words(clauses)}. Such a run counts as costing ∞."
