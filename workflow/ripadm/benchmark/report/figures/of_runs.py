"""The figures that every build has, one function for each. `outputs.figures` says which apply.

Methods are set against each other only within one experiment and one task, each at its best
setting. A figure that has no room for every experiment says which it leaves out.

Three figures show none of the config's runs. They are in `idea.py`, `energy.py` and `kl_figure.py`.
"""

import math
import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

from matplotlib.axes import Axes

from ripadm import methods
from ripadm.benchmark import reference
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels, time_notes
from ripadm.benchmark.report.figures import (
    cases,
    energy,
    idea,
    kl_figure,
    looks,
    of_medians,
    of_sweep,
    outputs,
    plots,
    plotting,
)
from ripadm.benchmark.report.figures.plotting import Drawing
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import (
    ITERATIONS,
    OverSeeds,
    Summary,
    summarise,
    time_measure,
)
from ripadm.benchmark.thesis import recorded

_MOST_PROFILES = 4  # rows of panels
_MOST_RHO_PANELS = 12
_NARROW_TITLE = 24  # characters, over one of four panels in a row
_CHAPTER_TITLES = {
    "4": "LASSO and twin SVM\n(chapter 4)",
    "6": "Utility maximisation\n(chapter 6, other data)",
}


class _Part(NamedTuple):
    """The runs of one experiment that have one task."""

    experiment: str  # its title, or its number in the thesis
    summary: Summary
    time_measure: str

    @property
    def name(self) -> str:
        return f"{self.experiment}, {labels.task_name(self.summary.task)}"


def draw(name: str, results: Results) -> Drawing:
    """Draw the figure with this name."""
    problems = outputs.convergence_figures(results.plan)
    if name in problems:
        return convergence(results, problems[name])
    if name == "idea":
        return idea.draw()
    if name == "energy":
        assert results.theory is not None
        return energy.draw(results.theory)
    if name == "kl_vs_log_quad":
        return kl_figure.draw(recorded.load())
    return _FIGURES[name](results)


def convergence(results: Results, problem: str) -> Drawing:
    """Show how each method's errors fall, on an instance of middle size of one kind of problem."""
    part, *others = _parts(results, _experiments_by_problem(results)[problem])
    by_size = part.summary.by_size()
    alone = part.summary.only(by_size[len(by_size) // 2])
    shown = [tuning.best.records[0] for tuning in alone.all_tunings]

    kind = catalogue.kind(problem)
    figure, panels = plotting.panels(4, columns=2, height=2.1)
    figure.suptitle(f"{kind.title}: {cases.name(alone, *alone.tunings)}", fontsize=9)
    iterative = [record for record in shown if record.run.method not in alone.non_iterative]
    axes = [(cost, error) for error in plots.ERRORS for cost in (ITERATIONS, part.time_measure)]
    for panel, (cost, error) in zip(panels, axes, strict=True):
        for record in iterative if cost == ITERATIONS else shown:
            plots.trace(panel, record, cost, error)
        if not panel.lines:
            plotting.say_empty(panel, "No iterations.")
        plotting.label(panel, labels.measure_title(cost), plots.ERRORS[error], log="xy")

    notes = [f"One instance of {part.name}.", of_sweep.settings_note(alone)]
    for record in shown:
        if not record.converged:
            notes.append(
                f"{labels.with_status(labels.method_name(record), record)} did not converge."
            )
    notes += [cases.note_on_the_non_iterative([alone]), *_caveats(results, [part], others)]
    title = "The error in the objective and the primal residual, against iterations and time."
    notes.append(time_notes.what_they_cover(shown, part.time_measure))
    return plotting.finish(figure, shown, timed=True, notes=notes, title=title)


def iterations_by_rho(results: Results) -> Drawing:
    """Show how the iteration counts depend on ρ, with a panel for each instance and task."""

    def all_but_methods_and_rho(experiment: Experiment) -> frozenset[object]:
        return frozenset((run.instance, run.changed(rho=1.0).settings) for run in experiment.runs)

    # Experiments share panels only if they differ in nothing else, as Tables 4.4 and 4.5 do.
    summaries = []
    for alike in grouped(outputs.with_several_rhos(results.plan), all_but_methods_and_rho).values():
        runs = dict.fromkeys(run for experiment in alike for run in experiment.runs)
        found = [results.records[run] for run in runs]
        summaries += summarise(found, alike[0].tune_by, results.plan.non_iterative)
    drawn = []
    for summary in summaries:
        for instance in summary.by_size():
            tunings = summary.tunings[instance].items()
            curves = {methods.label(name): one.through_the_best("rho") for name, one in tunings}
            drawn.append((summary.task, curves))
    has_several_tasks = len({task for task, _ in drawn}) > 1

    figure, panels = plotting.panels(min(len(drawn), _MOST_RHO_PANELS), columns=4, height=2.0)
    axis = plots.Axis.of_a_setting("rho")
    points: list[OverSeeds] = []
    for panel, (task, curves) in zip(panels, drawn, strict=False):
        plots.medians(panel, curves, axis, ITERATIONS)
        panel.axvline(methods.GOLDEN_RATIO, **looks.GUIDE)
        points += [one for curve in curves.values() for one in curve]
        title = labels.seedless_title(points[-1])
        if has_several_tasks:
            title += f", {labels.task_name(task)}"
        panel.set(title=textwrap.fill(title, _NARROW_TITLE), xlabel="ρ")

    shown = [record for one in points for record in one.records]
    notes = [
        *of_medians.notes_on(points, axis),
        "Convergence is proven up to the grey line.",
    ]
    if len(drawn) > len(panels):
        notes.append(
            f"There is no room for {labels.counted(len(drawn) - len(panels), 'more panel')}."
        )
    title = "Iterations against the relaxation factor ρ."
    return plotting.finish(figure, shown, notes=notes, title=title)


def time_by_size(results: Results) -> Drawing:
    """Show how CPU time grows with an instance's size, with a panel for each kind of problem."""
    by_problem = _experiments_by_problem(results)
    figure, panels = plotting.panels(len(by_problem))
    drawn = []
    others = []
    for panel, (problem, experiments) in zip(panels, by_problem.items(), strict=True):
        part, *rest = _parts(results, experiments)
        kind = catalogue.kind(problem)
        for method in part.summary.methods:
            best = [part.summary.tunings[one][method].best for one in part.summary.by_size()]
            _draw_times(panel, best, part.time_measure, joined=kind.instances_form_a_series)
        if not panel.lines:
            plotting.say_empty(panel, "No run converged.")
        log = "xy" if kind.instances_form_a_series else "y"
        title = "\n".join(dict.fromkeys([kind.title, part.experiment]))
        plotting.label(panel, kind.size_name, labels.TIME_TITLE, log=log, title=title)
        drawn.append(part)
        others += rest

    shown = [record for part in drawn for record in part.summary.best_records]
    notes = _settings_notes(drawn)
    if any(part.summary.seeds > 1 for part in drawn):
        notes.append(
            "With several seeds, a marker is their median, and its bar joins the quartiles."
        )
    notes.append(plotting.failure_note(shown, "a median that is ∞ is not drawn"))
    notes += time_notes.on_parts((one.experiment, one.summary, one.time_measure) for one in drawn)
    notes += _caveats(results, drawn, others)
    title = "Time against the size of the problem."
    return plotting.finish(figure, shown, timed=True, notes=notes, title=title)


def _draw_times(panel: Axes, by_size: list[OverSeeds], measure: str, joined: bool) -> None:
    """Draw one method's median times by size."""
    finite = [one for one in by_size if one.median(measure) < math.inf]
    if not finite:
        return
    method = finite[0].method
    # A line would suggest a trend between data sets that differ in more than their size.
    style = looks.line(method) if joined else looks.points(method)
    sizes = [one.records[0].size for one in finite]
    q1, median, q3 = zip(*(one.quartiles(measure) for one in finite), strict=True)
    panel.plot(sizes, median, label=methods.label(method), **style)
    panel.vlines(sizes, q1, q3, colors=style["color"], linewidth=0.8)


def profiles(results: Results) -> Drawing:
    """Show performance profiles. Experiments that run the very same variants share a row."""
    parts = _parts(results, results.plan.experiments.values())
    with_rivals = [part for part in parts if len(part.summary.methods) > 1] or parts[:1]

    def all_but_instances(part: _Part) -> tuple[object, ...]:
        variants = frozenset((one.run.method, one.run.settings) for one in part.summary.records)
        return variants, part.summary.tune_by, part.time_measure

    pools = list(grouped(with_rivals, all_but_instances).values())[:_MOST_PROFILES]
    rows = []
    for pool in pools:
        found = {record.run: record for part in pool for record in part.summary.records}
        (summary,) = summarise(found.values(), pool[0].summary.tune_by, results.plan.non_iterative)
        name = labels.some_of(sorted(part.experiment for part in pool))
        rows.append(of_sweep.ProfileRow(name, summary, pool[0].time_measure))
    drawn = [part for pool in pools for part in pool]
    others = [part for part in parts if not any(part is one for one in drawn)]
    return of_sweep.profiles(rows, _caveats(results, drawn, others))


def iterations_vs_printed(results: Results) -> Drawing:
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
    shown = [record for points in by_chapter.values() for record, _, _ in points]
    notes = [plotting.settings_note(shown)]
    if len(shown) < len(results.records):
        notes.append(
            f"Left out: {labels.counted(len(results.records) - len(shown), 'run')} with no printed "
            "count for the same data, or with none of ours."
        )
    if substitutes := labels.substitutes_among(results.records.values()):
        notes.append(f"These include all on {labels.in_words(substitutes)}, for lack of the data.")
    title = "Our iteration counts against those that the thesis prints."
    return plotting.finish(figure, notes=notes, title=title)


# The figures that cover all kinds of problem at once.
_FIGURES: dict[str, Callable[[Results], Drawing]] = {
    "iterations_by_rho": iterations_by_rho,
    "time_by_size": time_by_size,
    "profiles": profiles,
    "iterations_vs_printed": iterations_vs_printed,
}


def _experiments_by_problem(results: Results) -> dict[str, list[Experiment]]:
    experiments = results.plan.experiments.values()
    return grouped(experiments, lambda experiment: experiment.grid[0][0].instance.problem)


def _parts(results: Results, experiments: Iterable[Experiment]) -> list[_Part]:
    """List the parts, those with the most methods and then the most instances first."""
    parts = [
        _Part(_title(experiment, results), summary, time_measure(results.plan, experiment))
        for experiment in experiments
        for summary in results.summaries_of(experiment)
    ]
    return sorted(
        parts, key=lambda one: (-len(one.summary.methods), -len(one.summary.tunings), one.name)
    )


def _title(experiment: Experiment, results: Results) -> str:
    """Only experiments that share a title need their names too."""
    if number := reference.table_number(experiment.name):
        return f"Table {number}"
    titles = [one.title for one in results.plan.experiments.values()]
    if titles.count(experiment.title) > 1:
        return f"{experiment.title} ({experiment.name})"
    return experiment.title


def _settings_notes(parts: list[_Part]) -> list[str]:
    """Give the settings once for all the experiments that have the same."""

    def note(part: _Part) -> str:
        return f"{labels.task_name(part.summary.task)}. {of_sweep.settings_note(part.summary)}"

    return [
        f"{labels.some_of([part.experiment for part in own])}: the {text}"
        for text, own in grouped(parts, note).items()
    ]


def _caveats(results: Results, drawn: list[_Part], others: list[_Part]) -> list[str]:
    """Say what a figure of times leaves out, and why it is no test of the thesis's claims."""
    runs = [record.run for part in drawn for record in part.summary.best_records]
    notes = [_left_out(others, drawn)]
    has_exact_steps = any(
        run.instance.kind.has_rho and run.settings.inner == "tuned" for run in runs
    )
    if has_exact_steps and reference.is_about_the_thesis(results.plan):
        notes.append("These times are with our exact solvers. The thesis's claims are about CVX.")
    if not all(run.instance.kind.has_the_thesis_data for run in runs):
        notes.append("AGPM and PDIPM are our versions, on other data than the thesis's.")
    return notes


def _left_out(others: list[_Part], drawn: list[_Part]) -> str:
    """Name the other experiments, and the other tasks of those that are drawn."""
    shown = {part.experiment for part in drawn}
    names = {part.name if part.experiment in shown else part.experiment for part in others}
    if not names:
        return ""
    # The shorter names go first, so that Table 4.10 comes after Table 4.9.
    in_order = sorted(names, key=lambda name: (len(name), name))
    return f"Left out: {labels.some_of(in_order)}."
