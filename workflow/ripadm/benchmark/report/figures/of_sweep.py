"""The figures of one sweep, sized for a paper. `outputs.of_sweep` lists them.

Each task has panels of its own. All figures show each method at its best setting, except that the
figure of a setting varies that one. Those that draw medians along an axis are in `of_medians.py`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from matplotlib.axes import Axes

from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Task
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels, time_notes
from ripadm.benchmark.report.figures import cases, of_medians, plots, plotting
from ripadm.benchmark.report.figures.cases import Case
from ripadm.benchmark.report.figures.plotting import Drawing
from ripadm.benchmark.results.summaries import ITERATIONS, Summary

# The panels of a row in the figure `convergence`, each with its cost and its error.
_CONVERGENCE = [
    (ITERATIONS, "objective"),
    (ITERATIONS, "primal_residual"),
    (METHOD_SECONDS, "objective"),
]
_MOST_ROWS = 4
_ROOM_AFTER_THE_LAST = 1.15  # the axis of iterations ends this far beyond the last converged run
_ROOM_ABOVE = 100  # and that of the errors this far above those of such runs


class ProfileRow(NamedTuple):
    name: str  # of its experiments, in a figure that has several
    summary: Summary
    time_measure: str


def draw(kind: str, summaries: list[Summary]) -> Drawing:
    """Draw `profile`, `convergence`, `size`, or the figure of a setting or a parameter."""
    if kind == "profile":
        return profiles([ProfileRow("", summary, METHOD_SECONDS) for summary in summaries])
    if kind == "convergence":
        return _convergence(summaries)
    if kind == "size":
        return of_medians.against_size(summaries)
    if kind in Task._fields:
        return of_medians.against_a_task_setting(summaries, kind)
    if kind in summaries[0].records[0].run.instance.parameters:
        return of_medians.against_a_problem_parameter(summaries, kind)
    return of_medians.against_a_setting(summaries, kind)


def profiles(rows: list[ProfileRow], notes: Iterable[str] = ()) -> Drawing:
    """Draw rows of performance profiles, in iterations and in time."""
    figure, panels = plotting.panels_for_a_paper(len(rows), columns=2)
    own_notes = []
    for (name, summary, time_measure), (left, right) in zip(rows, panels, strict=True):
        best = summary.best_records
        iterative = [record for record in best if record.run.method not in summary.non_iterative]
        if iterative:
            plots.profile_of_methods(left, iterative, ITERATIONS)
        else:
            plotting.say_empty(left, plots.NO_ITERATIONS)
        plots.profile_of_methods(right, best, time_measure)
        plotting.label(left, "Iterations, as a multiple of the least", "Share of runs", log="x")
        plotting.label(right, "CPU time, as a multiple of the least", "Share of runs", log="x")

        extent = labels.counted(len(summary.tunings), "instance")
        if summary.seeds > 1:
            extent += f" with {summary.seeds} seeds"
        title = f"{name}\n{extent}, {labels.task_name(summary.task)}"
        left.set_title(title.strip(), loc="left")  # it may reach over the whole row
        own_notes.append(settings_note(summary, name, names_its_task=len(rows) > 1 and not name))

    shown = [record for row in rows for record in row.summary.best_records]
    own_notes.append(plotting.failure_note(shown, "their lines end below 1"))
    own_notes.append(cases.note_on_the_non_iterative(row.summary for row in rows))
    title = (
        "Performance profiles: the share of runs that a method finishes within a given multiple of "
        "the least cost on that instance."
    )
    own_notes += time_notes.on_parts(rows)
    return plotting.finish(figure, shown, timed=True, notes=[*own_notes, *notes], title=title)


def settings_note(summary: Summary, name: str = "", names_its_task: bool = False) -> str:
    """Say at which settings the methods are shown. `name` is that of the experiments."""
    if names_its_task:
        name = ", ".join(filter(None, [name, labels.task_name(summary.task)]))
    sentences = []
    if summary.swept_settings:
        sentences.append(
            f"Each method has the setting that is best in {summary.tune_by} for each instance, the "
            f"same for all seeds: {labels.best_settings(summary)}."
        )
    if fixed := labels.settings_among(summary.records, but=summary.swept_settings):
        sentences.append(f"The methods have {labels.in_words(fixed)}.")
    if name and sentences:
        return f"{name}: {' '.join(sentences)}"
    return " ".join(sentences)


def _convergence(summaries: list[Summary]) -> Drawing:
    chosen, left_out = cases.largest(summaries, _MOST_ROWS)
    figure, rows = plotting.panels_for_a_paper(len(chosen), columns=len(_CONVERGENCE))
    shown = []
    for case, panels in zip(chosen, rows, strict=True):
        for panel, (measure, error) in zip(panels, _CONVERGENCE, strict=True):
            comparable = [one for one in case.best if one.is_iterative or measure != ITERATIONS]
            _draw_traces(panel, [one.records[0] for one in comparable], measure, error)
        runs = [one.records[0] for one in case.best]
        seed = runs[0].run.instance.seed
        title = case.title.replace("\n", ", ")
        panels[0].set_title(title if seed is None else f"{title}, seed {seed}", loc="left")
        shown += runs
    for panels in rows[:-1]:
        for panel in panels:
            panel.set_xlabel("")

    notes = ["A marker shows where a run stopped."]
    if any(len(one.records) > 1 for case in chosen for one in case.best):
        notes.append("The other seeds are left out.")
    notes.append(plotting.settings_note(shown, but=summaries[0].swept_settings))
    notes += _notes_on_the_best([case for case in chosen if case.summary.swept_settings])
    if failed := [record.run.method for record in shown if not record.converged]:
        notes.append(f"Not every run of {labels.method_names(failed)} converged.")
    notes += [cases.note_on_the_non_iterative(summaries), left_out]
    title = (
        "The objective's distance from its optimal value and the primal residual against "
        "iterations, and that distance against time."
    )
    notes.append(time_notes.what_they_cover(shown, METHOD_SECONDS))
    return plotting.finish(figure, shown, timed=True, notes=notes, title=title)


def _notes_on_the_best(chosen: list[Case]) -> Iterator[str]:
    """Name the best settings, once for all cases that share them."""
    alike = grouped(chosen, lambda case: labels.best_settings(case.summary.only(case.instance)))
    for settings, own in alike.items():
        titles = [f"({case.title})".replace("\n", ", ") for case in own]
        place = f" on {labels.in_words(titles)}" if len(alike) > 1 else ""
        yield f"The settings are the best in {own[0].summary.tune_by}{place}: {settings}."


def _draw_traces(panel: Axes, runs: list[Record], measure: str, error: str) -> None:
    """A run that goes on to its limit, or diverges, may not squeeze the others into a corner."""
    for record in runs:
        plots.trace(panel, record, measure, error)
    if measure == ITERATIONS:
        plotting.label(panel, "Iteration", plots.ERRORS[error], log="y")
    else:
        plotting.label(panel, labels.TIME_TITLE, plots.ERRORS[error], log="xy")
        plotting.keep_to_decades(panel)
    if not panel.lines:
        plotting.say_empty(panel, "No iterations.")
    converged = [record for record in runs if record.converged and record.trace]
    if not converged:
        return
    if measure == ITERATIONS:
        panel.set_xlim(0, _ROOM_AFTER_THE_LAST * max(record.iterations for record in converged))
        panel.locator_params(axis="x", nbins=3, integer=True)
    ceiling = _ROOM_ABOVE * max(plots.errors(record, error).max() for record in converged)
    if ceiling < panel.get_ylim()[1]:
        panel.set_ylim(top=ceiling)
