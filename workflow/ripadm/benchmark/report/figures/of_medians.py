"""A sweep's median iterations and times along one axis: a setting, a parameter or the size."""

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ripadm import methods, stopping
from ripadm.benchmark.experiments.records import METHOD_SECONDS
from ripadm.benchmark.experiments.spec import LIMITS, Instance, Task, varying_settings
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels, time_notes
from ripadm.benchmark.report.figures import cases, plots, plotting
from ripadm.benchmark.report.figures.plots import Axis
from ripadm.benchmark.report.figures.plotting import Drawing
from ripadm.benchmark.results.summaries import ITERATIONS, OverSeeds, Summary

_MOST_ACROSS = 3  # pairs of panels
_MOST_PAIRS = 6
_TITLE_CHARACTERS = 66  # that fit across the figure

# A pair of panels: its title, and its curves by method.
_Pair = tuple[str, dict[str, list[OverSeeds]]]


def against_a_setting(summaries: list[Summary], setting: str) -> Drawing:
    """Vary one setting or parameter of the methods, while their others stay at their best."""
    chosen, left_out = cases.largest(summaries, _MOST_PAIRS)
    pairs = []
    for case in chosen:
        tunings = case.summary.tunings[case.instance]
        curves = {name: tuning.through_the_best(setting) for name, tuning in tunings.items()}
        pairs.append((case.title, curves))
    return _draw(pairs, Axis.of_a_setting(setting), summaries, left_out)


def against_a_task_setting(summaries: list[Summary], setting: str) -> Drawing:
    """Each place on the axis has one task, at which each method has its best setting."""
    tasks = [summary.task for summary in summaries]
    groups = grouped(summaries, lambda summary: _rest_of_the_task(summary.task, setting, tasks))
    chosen, left_out = cases.largest(summaries[:1], _MOST_PAIRS // len(groups))
    pairs = []
    for rest, own in groups.items():
        for _, instance, title in chosen:
            curves = {
                name: [summary.tunings[instance][name].best for summary in own]
                for name in own[0].tunings[instance]
            }
            pairs.append((f"{title}\n{rest}" if len(groups) > 1 else title, curves))
    return _draw(pairs, Axis.of_a_setting(setting), summaries, left_out)


def _rest_of_the_task(task: Task, setting: str, all_tasks: list[Task]) -> str:
    """Name what tells the task from the others, apart from this setting."""
    parts = []
    if setting != "stop" and any(other.stop != task.stop for other in all_tasks):
        parts.append(stopping.find(task.stop).label)
    with_its_rule = [other for other in all_tasks if other.stop == task.stop]
    if setting != "tol" and any(other.tol != task.tol for other in with_its_rule):
        parts.append(f"tolerance {labels.number(task.tol)}")
    if setting != "start" and any(other.start != task.start for other in all_tasks):
        parts.append(f"{task.start} start")
    return ", ".join(parts)


def against_a_problem_parameter(summaries: list[Summary], name: str) -> Drawing:
    def all_else(instance: Instance) -> str:
        return ", ".join(
            [cases.prefix(instance) + instance.name, *labels.spelled_parameters(instance, but=name)]
        )

    axis = Axis(name, name, lambda one: one.instance.parameters[name])
    return _along_instances(summaries, axis, all_else)


def against_size(summaries: list[Summary]) -> Drawing:
    def all_else(instance: Instance) -> str:
        return ", ".join(labels.spelled_parameters(instance))

    return _along_instances(summaries, _size_axis(summaries[0]), all_else)


def _size_axis(summary: Summary) -> Axis:
    """An instance's name is its size if it is a number. Equal sizes are told apart by name."""
    runs = [summary.any_runs_on(instance) for instance in summary.tunings]
    kind = runs[0].instance.kind
    names = {one.instance.name for one in runs}
    if all(name.isdecimal() for name in names):
        title = kind.size_name if kind.instances_form_a_series else "Size"
        return Axis("size", title, lambda one: int(one.instance.name), is_logarithmic=True)
    if len({one.records[0].size for one in runs}) < len(names):
        return Axis("size", "Instance", lambda one: one.instance.name, is_a_series=False)
    has_a_dataset = any(one.run.instance.is_a_dataset for one in runs)
    return Axis(
        "size",
        kind.size_name,
        lambda one: one.records[0].size,
        is_logarithmic=True,
        is_a_series=kind.instances_form_a_series and not has_a_dataset,
    )


def _along_instances(
    summaries: list[Summary], axis: Axis, all_else: Callable[[Instance], str]
) -> Drawing:
    """Give a pair of panels to the instances that agree in `all_else`, which is their title."""
    groups = grouped(summaries[0].by_size(), all_else)
    titles, left_out = cases.last_of(list(groups), _MOST_PAIRS // len(summaries))
    pairs = []
    for summary in summaries:
        for title in titles:
            curves = {
                method: [summary.tunings[instance][method].best for instance in groups[title]]
                for method in summary.methods
            }
            pairs.append((cases.with_its_task(title, summary, summaries), curves))
    return _draw(pairs, axis, summaries, left_out)


def _draw(pairs: list[_Pair], axis: Axis, summaries: list[Summary], left_out: str) -> Drawing:
    figure, stacks = _stacked_panels(len(pairs))
    points: list[OverSeeds] = []
    for (title, curves), panels in zip(pairs, stacks, strict=True):
        labelled = {methods.label(name): curve for name, curve in curves.items()}
        for panel, measure in zip(panels, (ITERATIONS, METHOD_SECONDS), strict=True):
            plots.medians(panel, labelled, axis, measure)
        if len(pairs) > 1:
            panels[0].set_xlabel("")  # the panel below has it
        width = _TITLE_CHARACTERS // max(2, _across(len(pairs)))
        panels[0].set_title("\n".join(textwrap.fill(line, width) for line in title.splitlines()))
        points += [one for curve in curves.values() for one in curve]

    shown = [record for one in points for record in one.records]
    notes = [*notes_on(points, axis), cases.note_on_the_non_iterative(summaries)]
    best = {record.run for summary in summaries for record in summary.best_records}
    if any(record.run not in best for record in shown):
        notes.append("Only the best settings were timed side by side, so other times are noisier.")
    title = f"Iterations and time against {_in_a_sentence(axis)}."
    notes += [left_out, time_notes.what_they_cover(shown, METHOD_SECONDS)]
    return plotting.finish(figure, shown, timed=True, notes=notes, title=title)


def _in_a_sentence(axis: Axis) -> str:
    if axis.name == "size":
        return "the size of the problem"
    if axis.name in labels.SETTING_TITLES:
        return f"the {axis.title.lower()}"
    return f"the parameter {axis.name}"


def notes_on(points: list[OverSeeds], axis: Axis) -> Iterator[str]:
    """Explain a figure that `plots.medians` has drawn these points of."""
    shown = [record for one in points for record in one.records]
    seeds = max(len(one.records) for one in points)
    if seeds > 1:
        yield f"Markers are medians over {seeds} seeds, and bands or bars join the quartiles."
    if any(axis.value(one) is None for one in points):
        yield "A thin level line is a method that has no such setting."
    # Taking all runs as one method's also finds a setting that differs only between the methods.
    with_settings = [one.run for one in shown if not methods.is_an_outside_solver(one.run.method)]
    varying = varying_settings(replace(run, method="") for run in with_settings)
    swept = [name for name in varying if name not in (axis.name, *Task._fields, *LIMITS)]
    yield plotting.settings_note(shown, but=[axis.name, *swept])
    if swept:
        values = labels.values_by_method(shown, swept)
        yield f"In all else, each method has its best setting on each instance: {values}."
    yield plotting.failure_note(shown, plots.FAILURE_MARKS)


def _across(pairs: int) -> int:
    return 2 if pairs == 4 else min(pairs, _MOST_ACROSS)


def _stacked_panels(count: int) -> tuple[Figure, list[list[Axes]]]:
    """Return a figure with pairs of panels, one above the other. A single pair is side by side."""
    if count == 1:
        return plotting.panels_for_a_paper(rows=1, columns=2)
    across = _across(count)
    figure, rows = plotting.panels_for_a_paper(2 * math.ceil(count / across), across)
    stacks: list[list[Axes]] = []
    for upper, lower in zip(rows[::2], rows[1::2], strict=True):
        stacks += map(list, zip(upper, lower, strict=True))
    for unused in stacks[count:]:
        for panel in unused:
            panel.remove()
    return figure, stacks[:count]
