"""The figures of the default target."""

import math

import numpy as np

from ripadm import methods
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import outputs, plotting
from ripadm.benchmark.report.plotting import GUIDE, label, look, panels, save
from ripadm.benchmark.thesis.results import Results


def _name(record: Record) -> str:
    return methods.label(record.run.method)


def _plain(results: Results) -> list[Record]:
    """One run for each instance and method: the one with the fewest changed settings."""
    groups = grouped(results.records.values(), lambda r: (r.run.instance, r.run.method))
    return [min(group, key=lambda r: len(r.run.settings.changes())) for group in groups.values()]


def _full_groups(found: list[Record]) -> list[list[Record]]:
    """The runs of each instance that has the commonest set of several methods."""
    groups = [
        sorted(g, key=lambda r: r.run.method)
        for g in grouped(found, lambda r: r.run.instance).values()
    ]
    by_methods = grouped(groups, lambda group: tuple(r.run.method for r in group))
    return max(by_methods.values(), key=lambda same: (len(same[0]) > 1, len(same)))


def convergence(results: Results, problem: str) -> None:
    found = [r for r in _plain(results) if r.run.instance.problem == problem]
    groups = sorted(_full_groups(found), key=lambda group: group[0].size)
    shown = groups[len(groups) // 2]
    figure, axes = panels(4, columns=2, height=2.1)
    prefix = catalogue.kind(problem).instance_prefix
    figure.suptitle(f"{catalogue.kind(problem).title}: {prefix}{shown[0].instance_label}")
    cells = [(x, y) for y in ("objective", "primal_residual") for x in ("iteration", "cpu_seconds")]
    names = {
        "iteration": "Iteration",
        "cpu_seconds": "CPU time (s)",
        "objective": "|objective − optimum|",
        "primal_residual": "Primal residual",
    }
    for panel, (x, y) in zip(axes, cells, strict=True):
        for record in (r for r in shown if r.trace):
            values = np.array(record.trace[y], dtype=float) - (
                record.optimum if y == "objective" else 0
            )
            # Exact zeros are drawn at the level of rounding.
            values = np.clip(np.abs(values), 1e-16, 1e100)
            text = _name(record) + (
                "" if record.converged else f" ({record.status.replace('_', ' ')})"
            )
            panel.plot(
                record.trace[x], values, label=text, markevery=[-1], **look(record.run.method)
            )
        if not panel.lines:
            plotting.say_empty(panel, "No run made an iteration.")
        label(panel, names[x], names[y], log="xy")
    save(figure, f"convergence_{problem}", shown, timed=True)


def iterations_by_rho(results: Results) -> None:
    series = [
        [results.records[run] for run in runs] for runs in outputs.rho_series(results.plan.runs)
    ]
    series.sort(key=lambda line: (line[0].run.instance.problem, line[0].size))
    by_instance = grouped(series, lambda line: line[0].run.instance)
    figure, axes = panels(len(by_instance), columns=4, height=2.0)
    for panel, lines in zip(axes, by_instance.values(), strict=True):
        for line in lines:
            counts = [r.iterations if r.converged else math.nan for r in line]
            panel.plot(
                [r.run.settings.rho for r in line],
                counts,
                label=_name(line[0]),
                **look(line[0].run.method),
            )
        panel.axvline(methods.GOLDEN_RATIO, **GUIDE)
        panel.set_ylim(0, 1.1 * max(1, *(r.iterations for line in lines for r in line)))
        label(panel, "ρ", "Iterations", title=plotting.instance_title(lines[0][0]))
    save(figure, "iterations_by_rho", (r for line in series for r in line))


def time_by_size(results: Results) -> None:
    found = _plain(results)
    by_problem = grouped(found, lambda r: r.run.instance.problem)
    figure, axes = panels(len(by_problem))
    for panel, (problem, runs) in zip(axes, by_problem.items(), strict=True):
        for method, line in grouped(
            (r for r in runs if r.converged), lambda r: r.run.method
        ).items():
            line.sort(key=lambda r: r.size)
            style, sizes = look(method), [r.size for r in line]
            if not catalogue.kind(problem).instances_form_a_series:
                style["linestyle"] = "none"  # data sets differ in more than size
            panel.plot(sizes, [r.cpu_seconds for r in line], label=_name(line[0]), **style)
            panel.vlines(
                sizes,
                [min(r.timings) for r in line],
                [max(r.timings) for r in line],
                colors=style["color"],
                linewidth=0.8,
            )
        if not panel.lines:
            plotting.say_empty(panel, "No run converged.")
        size = catalogue.kind(problem).size_name
        label(
            panel,
            size,
            "CPU time (s)",
            log="xy" if catalogue.kind(problem).instances_form_a_series else "y",
            title=catalogue.kind(problem).title,
        )
    save(figure, "time_by_size", found, timed=True)


def profiles(results: Results) -> None:
    families = [
        _full_groups(runs)
        for runs in grouped(_plain(results), lambda r: r.run.instance.kind.family).values()
    ]
    figure, axes = panels(2 * len(families), columns=2, height=2.1)
    for i, groups in enumerate(families):
        problems = ", ".join(dict.fromkeys(group[0].run.instance.problem for group in groups))
        for panel, (measure, cost) in zip(axes[2 * i :], plotting.MEASURES.items(), strict=False):
            plotting.profile_of_runs(panel, groups, cost, _name)
            label(
                panel,
                f"{measure}, as a multiple of the best",
                "Share of instances",
                log="x",
                title=f"{problems} ({len(groups)} instances)",
            )
    save(
        figure,
        "profiles",
        (r for groups in families for group in groups for r in group),
        timed=True,
    )


def iterations_vs_printed(results: Results) -> None:
    pairs = [
        (r, count)
        for r in results.compared.values()
        if r.converged and (count := results.printed(r)[0].iterations)
    ]
    chapters = grouped(pairs, lambda pair: results.printed(pair[0])[0].table[0])
    figure, axes = panels(max(1, len(chapters)), height=3.0)
    for panel, (chapter, points) in zip(axes, chapters.items(), strict=False):
        plotting.against(panel, [(r, printed, r.iterations) for r, printed in points])
        title = f"Chapter {chapter}" + " (other data than the thesis's)" * (chapter == "6")
        label(panel, "Printed iterations", "Our iterations", log="xy", title=title)
    if not chapters:
        plotting.say_empty(axes[0], "No run can be compared with the thesis.")
        label(axes[0], "Printed iterations", "Our iterations")
    save(figure, "iterations_vs_printed", results.records.values())


def write(names: list[str]) -> None:
    results = Results.load()
    others = {
        f.__name__: f for f in (iterations_by_rho, time_by_size, profiles, iterations_vs_printed)
    }
    for name in names:
        if name in others:
            others[name](results)
        else:
            convergence(results, name.removeprefix("convergence_"))
