"""The figures of one sweep, sized for a paper. `outputs.of_sweep` lists them.

Each task has panels of its own. The profile and the convergence show each method at its best
setting, and the figure of a setting varies that one while the others stay at their best.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Task, varying_settings
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.figures import plots, plotting
from ripadm.benchmark.results.summaries import (
    LIMITS,
    MEASURES,
    WITHOUT_COMPARABLE_ITERATIONS,
    OverSeeds,
    Summary,
    summarise,
)

_MOST_ACROSS = 3  # panels
_MOST_CASES = 6  # instances in one figure, unless the tasks alone are more
_PANEL_HEIGHT = 1.75  # inches
_ROOM_AFTER_THE_LAST = 1.15  # the axis of iterations ends this far beyond the last converged run
_ROOM_ABOVE = 100  # and that of the errors this far above those of such runs


class _Case(NamedTuple):
    """One instance with one task, which gets two panels, one above the other."""

    summary: Summary
    instance: Instance
    title: str

    @property
    def best(self) -> list[OverSeeds]:
        return [tuning.best for tuning in self.summary.tunings[self.instance].values()]


def draw(kind: str, found: list[Record]) -> Figure:
    """Draw `profile`, `convergence`, or the figure of the setting with this name."""
    summaries = summarise(found)
    if kind == "profile":
        return profiles([("", summary) for summary in summaries])
    if kind == "convergence":
        return _convergence(summaries)
    if kind in Task._fields:
        return _against_a_task_setting(summaries, kind)
    return _against_a_setting(summaries, kind)


def profiles(named: list[tuple[str, Summary]], notes: Iterable[str] = ()) -> Figure:
    """Draw a row of performance profiles for each summary, with a column for each measure."""
    columns = len(MEASURES)
    figure, panels = plotting.panels(columns * len(named), columns, 2.0, plotting.PAPER_WIDTH)
    unused_panels = iter(panels)
    own_notes = []
    for name, summary in named:
        best = summary.best_records
        extent = labels.counted(len(summary.tunings), "instance")
        if summary.seeds > 1:
            extent += f" with {summary.seeds} seeds"
        title = ", ".join([extent, labels.task_name(summary.task)])
        for measure in MEASURES:
            panel = next(unused_panels)
            _draw_profiles(panel, best, measure)
            cost = "Iterations" if measure == "iterations" else "CPU time"
            x_title = f"{cost}, as a multiple of the least"
            plotting.label(panel, x_title, "Share of runs", log="x")
            if measure == MEASURES[0]:  # one title, which may reach over the whole row
                panel.set_title(f"{name}\n{title}".strip(), loc="left")
        own_notes.append(settings_note(summary, name, names_its_task=len(named) > 1 and not name))

    shown = [record for _, summary in named for record in summary.best_records]
    own_notes.append(plotting.failure_note(shown, "their lines end below 1"))
    unranked = sorted({record.run.method for record in shown} & {*WITHOUT_COMPARABLE_ITERATIONS})
    if unranked:
        names = labels.in_words(list(map(methods.label, unranked)))
        own_notes.append(f"Left out on the left, since an iteration is many steps: {names}.")
    return plotting.finish(figure, shown, timed=True, notes=[*own_notes, *notes])


def _draw_profiles(panel: Axes, found: list[Record], measure: str) -> None:
    if measure == "iterations":
        found = [one for one in found if one.run.method not in WITHOUT_COMPARABLE_ITERATIONS]
    if found:
        plots.profile_of_methods(panel, found, measure)
    else:
        plotting.say_empty(panel, "These counts rank nothing.")


def settings_note(summary: Summary, name: str = "", names_its_task: bool = False) -> str:
    """Say at which settings the methods are shown. `name` is that of the experiments."""
    if names_its_task:
        name = ", ".join(filter(None, [name, labels.task_name(summary.task)]))
    sentences = []
    if summary.tuned_settings:
        sentences.append(
            "Each method has its best setting for each instance, the same for all seeds: "
            f"{labels.best_settings(summary)}."
        )
    if fixed := labels.settings_among(summary.records, but=summary.tuned_settings):
        sentences.append(f"All runs have {labels.in_words(fixed)}.")
    if name and sentences:
        return f"{name}: {' '.join(sentences)}"
    return " ".join(sentences)


def _convergence(summaries: list[Summary]) -> Figure:
    cases, left_out = _cases(summaries)
    figure, stacks = _stacked_panels(len(cases))
    shown = []
    for case, panels in zip(cases, stacks, strict=True):
        runs = [one.records[0] for one in case.best]
        for panel, (error, y_title) in zip(panels, plots.ERRORS.items(), strict=True):
            for record in runs:
                plots.trace(panel, record, "iteration", error)
            plotting.label(panel, "Iteration", y_title, log="y")
            _show_the_runs_that_converge(panel, runs, error)
        seed = runs[0].run.instance.seed
        panels[0].set_title(case.title if seed is None else f"{case.title}, seed {seed}")
        shown += runs

    notes = [plotting.settings_note(shown, but=summaries[0].tuned_settings)]
    notes += _notes_on_the_best([case for case in cases if case.summary.tuned_settings])
    if any(len(one.records) > 1 for case in cases for one in case.best):
        notes.append("The other seeds are left out.")
    notes.append("A marker shows where a run stopped.")
    if failed := sorted({labels.method_name(record) for record in shown if not record.converged}):
        notes.append(f"Not every run of {labels.in_words(failed)} converged.")
    return plotting.finish(figure, shown, notes=[*notes, left_out])


def _notes_on_the_best(cases: list[_Case]) -> Iterator[str]:
    """Name the best settings, once for all cases that share them."""
    if cases:
        yield "Each method has its best setting."
    alike = grouped(cases, lambda case: labels.best_settings(case.summary.only(case.instance)))
    for settings, own in alike.items():
        titles = [" ".join(case.title.split()) for case in own]
        yield f"{labels.in_words(titles)}: {settings}."


def _show_the_runs_that_converge(panel: Axes, runs: list[Record], error: str) -> None:
    """A run that goes on to its limit, or diverges, would squeeze the others into a corner."""
    if not panel.lines:
        plotting.say_empty(panel, "No run made an iteration.")
    converged = [record for record in runs if record.converged and record.trace]
    if not converged:
        return
    panel.set_xlim(0, _ROOM_AFTER_THE_LAST * max(record.iterations for record in converged))
    panel.locator_params(axis="x", nbins=4, integer=True)
    ceiling = _ROOM_ABOVE * max(plots.errors(record, error).max() for record in converged)
    if ceiling < panel.get_ylim()[1]:
        panel.set_ylim(top=ceiling)


def _against_a_setting(summaries: list[Summary], setting: str) -> Figure:
    cases, left_out = _cases(summaries)
    drawn = []
    for case in cases:
        tunings = case.summary.tunings[case.instance]
        curves = {name: tuning.through_the_best(setting) for name, tuning in tunings.items()}
        drawn.append((case.title, curves))
    return _medians(drawn, setting, left_out)


def _against_a_task_setting(summaries: list[Summary], setting: str) -> Figure:
    """Each place on the axis has one task, at which each method has its best setting."""

    def the_rest_of_the_task(summary: Summary) -> str:
        settings = summary.records[0].run.settings
        if setting == "tol":
            return settings.rule.label
        listed = {one.task.tol for one in summaries if one.task.stop == settings.stop}
        return f"tolerance {labels.number(summary.task.tol)}" if len(listed) > 1 else ""

    groups = grouped(summaries, the_rest_of_the_task)
    instances, left_out = _largest_instances(summaries[0], len(groups))
    drawn = []
    for rest, own in groups.items():
        for instance in instances:
            curves = {
                name: [summary.tunings[instance][name].best for summary in own]
                for name in own[0].tunings[instance]
            }
            title = _name(own[0], instance)
            drawn.append((f"{title}\n{rest}" if len(groups) > 1 else title, curves))
    return _medians(drawn, setting, left_out)


def _medians(
    drawn: list[tuple[str, dict[str, list[OverSeeds]]]], setting: str, left_out: str
) -> Figure:
    """`drawn` has the title of each pair of panels, and its curves by method."""
    figure, stacks = _stacked_panels(len(drawn))
    points: list[OverSeeds] = []
    for (title, curves), panels in zip(drawn, stacks, strict=True):
        labelled = {methods.label(name): curve for name, curve in curves.items()}
        for panel, measure in zip(panels, MEASURES, strict=True):
            plots.medians(panel, labelled, setting, measure)
        panels[0].set_title(title)
        points += [one for curve in curves.values() for one in curve]

    shown = [record for one in points for record in one.records]
    notes = [*notes_on_medians(points, setting), left_out]
    return plotting.finish(figure, shown, timed=True, notes=notes)


def notes_on_medians(points: list[OverSeeds], setting: str) -> Iterator[str]:
    """Explain a figure that `plots.medians` has drawn these points of."""
    shown = [record for one in points for record in one.records]
    # Taking all runs as one method's also finds a setting that differs only between the methods.
    as_one_method = [replace(record.run, method="") for record in shown]
    not_tuned = (setting, *Task._fields, *LIMITS)
    tuned = [name for name in varying_settings(as_one_method) if name not in not_tuned]
    yield plotting.settings_note(shown, but=[setting, *tuned])
    if tuned:
        values = labels.values_by_method(shown, tuned)
        yield f"Of the other settings, each method has its best: {values}."
    seeds = max(len(one.records) for one in points)
    if seeds > 1:
        yield f"Lines are medians over {seeds} seeds, and bands join the quartiles."
    yield plotting.failure_note(shown, plots.FAILURE_MARKS)


def _cases(summaries: list[Summary]) -> tuple[list[_Case], str]:
    """Return the cases that there is room for, and a note on the others."""
    instances, left_out = _largest_instances(summaries[0], len(summaries))
    cases = []
    for summary in summaries:
        for instance in instances:
            title = _name(summary, instance)
            if len(summaries) > 1:
                title = f"{labels.task_name(summary.task)}\n{title}"
            cases.append(_Case(summary, instance, title))
    return cases, left_out


def _largest_instances(summary: Summary, copies: int) -> tuple[list[Instance], str]:
    """Choose the instances for a figure that shows each one `copies` times."""
    by_size = summary.by_size()
    room = max(1, _MOST_CASES // copies)
    smaller = [_name(summary, instance) for instance in by_size[:-room]]
    note = f"Left out for lack of room: {labels.some_of(smaller)}." if smaller else ""
    return by_size[-room:], note


def _name(summary: Summary, instance: Instance) -> str:
    return instance.kind.instance_prefix + labels.seedless_name(summary.any_runs_on(instance))


def _stacked_panels(count: int) -> tuple[Figure, list[list[Axes]]]:
    """Return a figure with two panels for each case. A single case has them side by side."""
    if count == 1:
        figure, pair = plotting.panels(2, 2, 2.0, plotting.PAPER_WIDTH)
        return figure, [pair]
    across = 2 if count == 4 else min(count, _MOST_ACROSS)
    bands = math.ceil(count / across)
    figure, panels = plotting.panels(
        2 * across * bands, across, _PANEL_HEIGHT, plotting.PAPER_WIDTH
    )
    stacks = []
    for place in range(across * bands):
        band, column = divmod(place, across)
        upper = 2 * across * band + column
        stacks.append([panels[upper], panels[upper + across]])
    for unused in stacks[count:]:
        for panel in unused:
            panel.remove()
    return figure, stacks[:count]
