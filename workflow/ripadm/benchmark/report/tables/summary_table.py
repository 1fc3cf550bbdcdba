"""A sweep's table for a paper, which has each method at its best setting on each instance."""

import math
from collections.abc import Iterator

from ripadm import methods
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Instance, spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels, time_notes
from ripadm.benchmark.report.labels import INFEASIBLE
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results.results import INFEASIBLE_STOP, Results, is_infeasible_stop
from ripadm.benchmark.results.summaries import ITERATIONS, OverSeeds, Summary, Tuning
from ripadm.benchmark.timing.ratios import MARGIN
from ripadm.benchmark.timing.times import is_among_the_least

EDGE = "*"
_LARGEST_COUNT = 1e7
_WITH_A_JOINT_STEP = [name for name, method in methods.METHODS.items() if method.has_joint_step]
_INFEASIBLE_NOTE = (
    f"{INFEASIBLE} Some runs met the stopping rule while they still violated the constraints by "
    f"more than {INFEASIBLE_STOP:g}."
)


def tables(results: Results, experiment: Experiment) -> dict[str, Table]:
    """Return a table for each task, by the label that it gets in LaTeX."""
    summaries = results.summaries_of(experiment)
    metric_names = results.metric_names(experiment)
    built = {}
    for count, summary in enumerate(summaries, start=1):
        suffix = f"-{count}" if len(summaries) > 1 else ""
        built[f"{experiment.name}-summary{suffix}"] = _table(
            experiment.title, summary, metric_names
        )
    return built


def _table(title: str, summary: Summary, metric_names: list[str]) -> Table:
    medians = [tuning.best.median(METHOD_SECONDS) for tuning in summary.all_tunings]
    finite = [median for median in medians if median < math.inf] or [math.inf]
    needs_fewer_digits_in_ms = min(finite) * max(finite) < 1
    unit, per_second = ("ms", 1000) if needs_fewer_digits_in_ms else ("s", 1)

    rows = []
    for instance, by_method in summary.tunings.items():
        for method, tuning in by_method.items():
            row = [Cell(labels.seedless_name(tuning.best)), Cell(methods.label(method))]
            if summary.swept_settings:
                row += [_setting(tuning, summary.swept_settings), Cell(str(len(tuning.tried)))]
            row += _costs(summary, instance, method, per_second)
            row += [_metric(tuning.best, name) for name in metric_names]
            rows.append(row)

    tuning_headings = ["Setting", "Tried"] if summary.swept_settings else []
    costs = ["Solved", "Iterations", f"Time ({unit})"]
    headings = ["Instance", "Method", *tuning_headings, *costs, *metric_names]
    notes = [*_notes(summary, rows), *_notes_on_metrics(summary, metric_names)]
    text_columns = 3 if summary.swept_settings else 2
    return Table.of(_caption(title, summary), headings, rows, text_columns, notes)


def _setting(tuning: Tuning, swept: list[str]) -> Cell:
    """There is none to show if the method has no settings, or if none of them is any good."""
    if methods.is_an_outside_solver(tuning.best.method) or not tuning.best.converged:
        return ABSENT
    parts = []
    for name in swept:
        mark = EDGE if tuning.is_at_an_edge(name) else ""
        parts += [text + mark for text in labels.spelled_settings(tuning.best.run, [name])]
    text = " ".join(parts) or "default"
    return Cell(text.removesuffix(EDGE), mark=EDGE if text.endswith(EDGE) else "")


def _costs(summary: Summary, instance: Instance, method: str, per_second: float) -> list[Cell]:
    """Return the cells with the runs that converged, their iterations and their times."""
    best = summary.tunings[instance][method].best
    is_infeasible = any(map(is_infeasible_stop, best.records))
    in_iterations = summary.over_the_least(instance, ITERATIONS)
    has_fewest = len(in_iterations) > 1 and in_iterations.get(method) == 1
    in_time = summary.over_the_least(instance, METHOD_SECONDS)
    is_fastest = len(in_time) > 1 and is_among_the_least(in_time[method], least=1.0)
    return [
        Cell(f"{best.converged}/{len(best.records)}", mark=INFEASIBLE if is_infeasible else ""),
        Cell(iterations(best), bold=has_fewest),
        Cell(times(best, METHOD_SECONDS, per_second), bold=is_fastest),
    ]


def iterations(one: OverSeeds) -> str:
    """Return the median with its quartiles, such as "199 (152–259)"."""
    if not one.is_iterative:
        return ABSENT.text
    counts = one.quartiles(ITERATIONS)
    return _with_quartiles(one, *("∞" if count == math.inf else f"{count:.0f}" for count in counts))


def times(one: OverSeeds, measure: str, per_second: float) -> str:
    seconds = one.quartiles(measure)
    return _with_quartiles(one, *(markup.seconds(per_second * value) for value in seconds))


def _metric(one: OverSeeds, name: str) -> Cell:
    quartiles = one.metric(name)
    return ABSENT if quartiles is None else Cell(_three_digits(quartiles.median))


def _three_digits(value: float) -> str:
    """Return "31.2", "−0.400", "12" or "1.23×10⁻⁵". A median of counts is written in full."""
    if value < 0:
        return "−" + _three_digits(-value)
    if value == math.inf:
        return "∞"
    if value % 0.5 == 0 and value < _LARGEST_COUNT:
        return spell(value)
    rounded = float(f"{value:.3g}")
    return markup.seconds(rounded) if labels.is_short(rounded) else labels.scientific(rounded)


def _with_quartiles(one: OverSeeds, q1: str, median: str, q3: str) -> str:
    if len(one.records) == 1 or q1 == "∞":
        return median
    return f"{median} ({q1}–{q3})"


def _caption(title: str, summary: Summary) -> str:
    task = labels.task_name(summary.task)
    caption = f"{title.rstrip('.')}: iterations and time to meet the {task}"
    if summary.seeds > 1:
        caption += f", as medians over {summary.seeds} seeds with the quartiles in brackets"
    return f"{caption}. {time_notes.what_they_cover(summary.best_records, METHOD_SECONDS)}"


def _note_on_the_grid(summary: Summary) -> str:
    """List what was tried, once for all methods that had the same."""
    by_method = grouped(summary.records, lambda record: record.run.method)

    def its_grid(method: str) -> str:
        values = [labels.values_among(by_method[method], name) for name in summary.swept_settings]
        given = list(filter(None, values))
        return labels.in_words(given) if given else ""

    alike = grouped(filter(its_grid, by_method), its_grid)
    tried = [f"For {labels.method_names(names)}, we tried {grid}." for grid, names in alike.items()]
    together = " over the seeds" if summary.seeds > 1 else ""
    choice = (
        "On each instance, a method has its setting with the fewest failures, and then the lowest "
        f"median of {summary.tune_by}{together}."
    )
    return " ".join([*tried, choice] if summary.has_a_choice else tried)


def _notes(summary: Summary, rows: list[list[Cell]]) -> Iterator[str]:
    found = summary.records
    if summary.swept_settings:
        yield _note_on_the_grid(summary)
    if fixed := labels.settings_among(found, but=summary.swept_settings):
        yield f"The methods have {labels.in_words(fixed)}."
    if note := time_notes.on_the_best(summary.best_records, METHOD_SECONDS):
        yield note
    yield from time_notes.caveats(summary.best_records)
    if failures := [record for record in found if not record.converged]:
        yield _failure_note(failures, len(found))
    all_cells = [cell for row in rows for cell in row]
    if any(cell.bold for cell in all_cells):
        yield f"Bold marks the fewest iterations, and times within {MARGIN - 1:.0%} of the least."
    if summary.non_iterative:
        yield labels.without_iterations(summary.non_iterative)
    joint = [name for name in summary.methods if name in _WITH_A_JOINT_STEP]
    if 0 < len(joint) < len(summary.methods):
        names = labels.method_names(joint)
        yield f"An iteration of {names} minimises over x and z at once, which is a harder step."
    if any(any(map(one.is_at_an_edge, summary.swept_settings)) for one in summary.all_tunings):
        yield f"{EDGE} This value is at the edge of the grid."
    if any(INFEASIBLE in cell.mark for cell in all_cells):
        yield _INFEASIBLE_NOTE
    if note := labels.substitute_note(found):
        yield note


def _notes_on_metrics(summary: Summary, names: list[str]) -> Iterator[str]:
    best = summary.best_records
    if names:
        yield f"The values of {labels.in_words(names)} are those at the last iterate."
    for name in names:
        if lacking := sum(name not in record.metrics for record in best):
            yield f"The column {name} leaves out {labels.counted(lacking, 'run')} without a value."


def _failure_note(failures: list[Record], total: int) -> str:
    settings = failures[0].run.settings
    endings = {
        "iteration_limit": f"reached the limit of {settings.max_iterations:,} iterations",
        "time_limit": f"reached the limit of {spell(settings.time_limit)} CPU seconds",
    }
    statuses = sorted(record.status for record in failures)
    clauses = [f"{statuses.count(one)} {endings.get(one, one)}" for one in dict.fromkeys(statuses)]
    return f"Of all {total} runs, {labels.in_words(clauses)}. Such a run counts as costing ∞."
