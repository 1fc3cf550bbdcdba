"""How much of the thesis's CPU ranking comes from which steps it hands to CVX?"""

from ripadm import methods
from ripadm.experiments.records import Record
from ripadm.grouping import grouped
from ripadm.report import markup, plotting
from ripadm.report.markup import Table
from ripadm.studies.section import Section, instance_name, iterations, seconds
from ripadm.thesis import reference, verdicts
from ripadm.thesis.results import Results

_INNER = ("tuned", "cvxpy")


def _per_iteration(record: Record) -> float:
    return 1000 * record.cpu_seconds / max(1, record.iterations)


def _printed_seconds(record: Record) -> str:
    cells = reference.printed().get(record.run.key)
    comparable = not (record.substitute or record.run.settings.departures())
    return markup.seconds(cells[0].cpu_seconds) if cells and comparable else "–"


def study(results: Results, found: list[Record]) -> Section:
    names = list(dict.fromkeys(map(instance_name, found)))
    figure, axes = plotting.panels(2, height=2.8)
    findings = []
    for panel, inner in zip(axes, _INNER, strict=True):
        runs = [r for r in found if r.run.settings.inner == inner]
        by_method = grouped(runs, lambda r: r.run.method)
        for i, (method, own) in enumerate(by_method.items()):
            x = [
                names.index(instance_name(r)) + 0.5 * ((i + 0.5) / len(by_method) - 0.5)
                for r in own
            ]
            panel.plot(
                x,
                list(map(_per_iteration, own)),
                label=methods.label(method),
                **{**plotting.look(method), "linestyle": "none"},
            )
        panel.set_xticks(range(len(names)), names, rotation=30, ha="right")
        panel.set_ylim(bottom=0)
        plotting.label(
            panel, "Instance", "CPU time per iteration (ms)", title=f"{inner} inner solvers"
        )
        duels = verdicts.paired(by_method.get("ripadm", []), by_method.get("adm", []), "time")
        if total := duels.total() - duels["untested"]:
            findings.append(
                f"With {inner} inner solvers, RIPADM is faster than ADM on {duels['win']} of "
                f"{total} instances, and slower on {duels['loss']}."
            )
    rows = []
    for same in grouped(found, lambda r: r.run.changed(inner="tuned")).values():
        by_inner, first = {r.run.settings.inner: r for r in same}, same[0]
        cells = [
            show(by_inner[inner]) if inner in by_inner else "–"
            for show in (iterations, seconds)
            for inner in _INNER
        ]
        rows.append(
            [instance_name(first), methods.label(first.run.method), *cells, _printed_seconds(first)]
        )
    headings = [
        "Instance",
        "Method",
        "Iterations, tuned",
        "Iterations, cvxpy",
        "Seconds, tuned",
        "Seconds, cvxpy",
        "Seconds, thesis",
    ]
    return Section(
        "The confound in CPU time",
        [
            "The thesis gives RIPADM's x-step its closed form, but hands ADM's to CVX although "
            "it is a clip at zero. The cvxpy path repeats that split, with each model compiled "
            "once.",
            " ".join(findings),
        ],
        figure,
        "The cost of one iteration with each kind of inner solver.",
        [Table.of("The same runs with both kinds of inner solver", headings, rows, labels=2)],
    )
