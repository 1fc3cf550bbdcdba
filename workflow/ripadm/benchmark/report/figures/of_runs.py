"""The figures of the default target, one function for each. `outputs.figures` says which apply.

Two figures explain the method and show no experiment. They are in `idea.py` and `energy.py`.
"""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ripadm import methods
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.figures import energy, idea, looks, outputs, plotting
from ripadm.benchmark.report.labels import instance_name, method_name, with_status
from ripadm.benchmark.results.results import Results

# The titles of the axes, by the names of the columns in a record's trace.
_EFFORTS = {"iteration": "Iteration", "cpu_seconds": "CPU time (s)"}
_ERRORS = {"objective": "|objective − optimum|", "primal_residual": "Primal residual"}
_LARGEST_ERROR = 1e100  # keeps the axis finite when a run diverges
_NARROW_TITLE = 24  # characters, over one of four panels in a row
_CHAPTER_TITLES = {
    "4": "LASSO and twin SVM\n(chapter 4)",
    "6": "Utility maximisation\n(chapter 6, other data)",
}


def draw(name: str, results: Results) -> Figure:
    """Draw the figure with this name."""
    problems = outputs.convergence_figures(results.plan)
    if name in problems:
        return convergence(results, problems[name])
    if name == "idea":
        return idea.draw()
    if name == "energy":
        assert results.theory is not None
        return energy.draw(results.theory)
    return _FIGURES[name](results)


def convergence(results: Results, problem: str) -> Figure:
    """Show how each method's errors fall, on an instance of middle size of one kind of problem."""
    found = [record for record in _plainest_runs(results) if record.run.instance.problem == problem]
    by_size = sorted(_comparable_groups(found), key=lambda group: group[0].size)
    shown = by_size[len(by_size) // 2]

    kind = catalogue.kind(problem)
    figure, panels = plotting.panels(4, columns=2, height=2.1)
    figure.suptitle(f"{kind.title}: {kind.instance_prefix}{shown[0].instance_label}")
    axes = [(effort, error) for error in _ERRORS for effort in _EFFORTS]
    for panel, (effort, error) in zip(panels, axes, strict=True):
        for record in shown:
            if record.trace:
                _draw_trace(panel, record, effort, error)
        if not panel.lines:
            plotting.say_empty(panel, "No run made an iteration.")
        plotting.label(panel, _EFFORTS[effort], _ERRORS[error], log="xy")
    return plotting.finish(figure, shown, timed=True)


def _draw_trace(panel: Axes, record: Record, effort: str, error: str) -> None:
    """Draw one column of a run's trace against another, with a marker where the run stopped."""
    values = np.array(record.trace[error], dtype=float)
    if error == "objective":
        values -= record.optimum
    values = np.clip(np.abs(values), plotting.ROUNDING_LEVEL, _LARGEST_ERROR)
    label = with_status(method_name(record), record)
    style = looks.line(record.run.method)
    panel.plot(record.trace[effort], values, label=label, markevery=[-1], **style)


def iterations_by_rho(results: Results) -> Figure:
    """Show how the iteration counts depend on ρ, with a panel for each instance."""
    all_series = []
    for runs in outputs.rho_series(results.plan.runs):
        all_series.append([results.records[run] for run in runs])
    all_series.sort(key=lambda series: (series[0].run.instance.problem, series[0].size))
    by_instance = grouped(all_series, lambda series: series[0].run.instance)

    figure, panels = plotting.panels(len(by_instance), columns=4, height=2.0)
    for panel, own_series in zip(panels, by_instance.values(), strict=True):
        _draw_rho_series(panel, own_series)
    shown = [record for series in all_series for record in series]
    return plotting.finish(figure, shown)


def _draw_rho_series(panel: Axes, all_series: list[list[Record]]) -> None:
    for series in all_series:
        rhos = [record.run.settings.rho for record in series]
        counts = plotting.iterations_or_gaps(series)
        panel.plot(rhos, counts, label=method_name(series[0]), **looks.line(series[0].run.method))
    panel.axvline(methods.GOLDEN_RATIO, **looks.GUIDE)
    most = max(record.iterations for series in all_series for record in series)
    panel.set_ylim(0, 1.1 * max(1, most))
    title = textwrap.fill(instance_name(all_series[0][0]), _NARROW_TITLE)
    plotting.label(panel, "ρ", "Iterations", title=title)


def time_by_size(results: Results) -> Figure:
    """Show how CPU time grows with an instance's size, with a panel for each kind of problem."""
    found = _plainest_runs(results)
    by_problem = grouped(found, lambda record: record.run.instance.problem)
    figure, panels = plotting.panels(len(by_problem))
    for panel, (problem, runs) in zip(panels, by_problem.items(), strict=True):
        kind = catalogue.kind(problem)
        converged = [record for record in runs if record.converged]
        for own in grouped(converged, lambda record: record.run.method).values():
            _draw_times(panel, own, joined=kind.instances_form_a_series)
        if not panel.lines:
            plotting.say_empty(panel, "No run converged.")
        log = "xy" if kind.instances_form_a_series else "y"
        plotting.label(panel, kind.size_name, "CPU time (s)", log=log, title=kind.title)
    return plotting.finish(figure, found, timed=True)


def _draw_times(panel: Axes, runs: list[Record], joined: bool) -> None:
    """Draw one method's mean times by size, with bars from the fastest repeat to the slowest."""
    runs = sorted(runs, key=lambda record: record.size)
    method = runs[0].run.method
    # A line would suggest a trend between data sets that differ in more than their size.
    style = looks.line(method) if joined else looks.points(method)
    sizes = [record.size for record in runs]
    means = [record.cpu_seconds for record in runs]
    fastest = [min(record.timings) for record in runs]
    slowest = [max(record.timings) for record in runs]
    panel.plot(sizes, means, label=methods.label(method), **style)
    panel.vlines(sizes, fastest, slowest, colors=style["color"], linewidth=0.8)


def profiles(results: Results) -> Figure:
    """Show performance profiles: a row for each family of problems, a column for each measure."""
    by_family = grouped(_plainest_runs(results), lambda record: record.run.instance.kind.family)
    columns = len(plotting.MEASURES)
    figure, panels = plotting.panels(columns * len(by_family), columns=columns, height=2.1)
    unused_panels = iter(panels)
    shown = []
    for runs in by_family.values():
        groups = _comparable_groups(runs)
        problems = dict.fromkeys(group[0].run.instance.problem for group in groups)
        noun = "instance" if len(groups) == 1 else "instances"
        title = f"{', '.join(problems)} ({len(groups)} {noun})"
        for measure, cost in plotting.MEASURES.items():
            panel = next(unused_panels)
            plotting.profile_of_runs(panel, groups, cost, method_name)
            x_title = f"{measure}, as a multiple of the best"
            plotting.label(panel, x_title, "Share of instances", log="x", title=title)
        shown += [record for group in groups for record in group]
    return plotting.finish(figure, shown, timed=True)


def iterations_vs_printed(results: Results) -> Figure:
    """Show our iteration counts against the printed ones, with a panel for each chapter."""
    by_chapter: dict[str, list[tuple[Record, float, float]]] = {}
    for record in results.compared.values():
        printed = results.printed(record)[0]
        if record.converged and printed.iterations:
            chapter = printed.table.partition(".")[0]
            point = (record, printed.iterations, record.iterations)
            by_chapter.setdefault(chapter, []).append(point)

    count = max(1, len(by_chapter))
    figure, panels = plotting.panels(count, height=2.3, width=plotting.NARROW_WIDTH)
    x_title = "Iterations in the thesis"
    for panel, (chapter, points) in zip(panels, by_chapter.items(), strict=False):
        plotting.against(panel, points)
        plotting.label(panel, x_title, "Our iterations", log="xy", title=_CHAPTER_TITLES[chapter])
    if not by_chapter:
        plotting.say_empty(panels[0], "No run can be compared with the thesis.")
        plotting.label(panels[0], x_title, "Our iterations")
    return plotting.finish(figure, results.records.values())


# The figures that cover all kinds of problem at once.
_FIGURES: dict[str, Callable[[Results], Figure]] = {
    "iterations_by_rho": iterations_by_rho,
    "time_by_size": time_by_size,
    "profiles": profiles,
    "iterations_vs_printed": iterations_vs_printed,
}


def _plainest_runs(results: Results) -> list[Record]:
    """Return one run for each instance and method: the one with the fewest changed settings."""

    def changed_settings(record: Record) -> int:
        return len(record.run.settings.changes())

    found = results.records.values()
    groups = grouped(found, lambda record: (record.run.instance, record.run.method))
    return [min(group, key=changed_settings) for group in groups.values()]


def _comparable_groups(found: list[Record]) -> list[list[Record]]:
    """Return a group of runs for each of some instances, with the same methods in each group.

    Methods can be compared only on instances that they all ran on. The set of methods is the one
    that most instances have, and is a single method only if no instance has several.
    """
    by_instance = grouped(found, lambda record: record.run.instance)
    groups = [sorted(own, key=lambda record: record.run.method) for own in by_instance.values()]
    by_methods = grouped(groups, lambda group: tuple(record.run.method for record in group))

    def merit(method_names: tuple[str, ...]) -> tuple[bool, int]:
        return len(method_names) > 1, len(by_methods[method_names])

    return by_methods[max(by_methods, key=merit)]
