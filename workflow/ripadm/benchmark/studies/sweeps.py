"""How do the iteration counts depend on the relaxation factor ρ, and on the penalty λ?

A *series* is a method's runs that differ in that one setting. A *case* is an instance with a task.
Each case has a series for each method, and a panel in the figure. `divergence.py` reads from the
series in ρ where convergence ends.
"""

from dataclasses import dataclass, replace

from matplotlib.figure import Figure

from ripadm import stopping
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Task, spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.figures import looks, of_medians, plots, plotting
from ripadm.benchmark.report.tables import summary_table
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results.summaries import OverSeeds, Tuning, is_number, summarise
from ripadm.benchmark.studies import divergence
from ripadm.benchmark.studies.section import Evidence, Section, iterations
from ripadm.inputs.errors import InputError
from ripadm.methods import GOLDEN_RATIO

_USUAL_VALUE = 1.0  # of both ρ and λ


@dataclass(frozen=True)
class _Case:
    name: str
    title: str  # of its panel
    series: dict[str, Tuning]  # by the name of the method, with its other settings if those vary


def rho(evidence: Evidence) -> Section:
    """Show the iteration counts by ρ, and where convergence ends if the series go that far."""
    opening = (
        "Which relaxation factor is best, and how large may it be? The factor ρ scales the step of "
        "the multipliers, and a good value saves iterations at no cost. The thesis tries four "
        f"values, and proves convergence for ρ between 0 and {divergence.PROVEN_LIMIT}. Its RIPADM "
        "has the log-quad distance."
    )
    found = _with_a_number_for("rho", evidence.found)
    section = _section(found, "rho", "The relaxation factor", opening)
    series = grouped(found, lambda record: record.run.changed(**_reset("rho")))
    edges = divergence.edges(series.values())
    if not edges:
        return section
    for panel in section.figure.axes:
        panel.axvline(GOLDEN_RATIO, label=f"Proven limit, {divergence.PROVEN_LIMIT}", **looks.GUIDE)
    return replace(
        section,
        paragraphs=[*section.paragraphs, *divergence.paragraphs(edges)],
        tables=[*_tables_on_either_side(found), divergence.table(edges)],
        whole_table=section.tables[0],
    )


def _tables_on_either_side(found: list[Record]) -> list[Table]:
    """Split the counts at the proven limit. In one table they would be wider than the page."""
    sides = grouped(found, lambda record: record.run.settings.rho < GOLDEN_RATIO)
    tables = []
    for is_proven, runs in sides.items():
        side = "below" if is_proven else "above"
        caption = (
            f"Iterations for ρ {side} the proven limit of {divergence.PROVEN_LIMIT}, the fewest of "
            "each row in bold"
        )
        tables.append(replace(_table(runs, "rho"), caption=caption))
    return tables


def penalty(evidence: Evidence) -> Section:
    """Show the iteration counts by λ."""
    fixed = _with_a_number_for("penalty", evidence.found)
    opening = (
        "How much does the penalty matter? The penalty λ weighs the violation of the constraints "
        "in each step, and methods of this kind can be sensitive to it. The thesis neither states "
        "nor varies λ; its tables come from λ=1."
    )
    return _section(fixed, "penalty", "The penalty", opening)


def _with_a_number_for(setting: str, found: list[Record]) -> list[Record]:
    """A run with an adapted penalty has no one λ to show, and an outside solver has none at all."""
    kept = [record for record in found if is_number(record.run.setting(setting))]
    if not kept:
        raise InputError(f"config.studies.{setting}: a sweep needs numbers. Add some.")
    return kept


def _section(found: list[Record], setting: str, title: str, opening: str) -> Section:
    cases = _cases(found, setting)
    findings = _findings(cases, setting)
    points = [one for case in cases for series in case.series.values() for one in series.tried]
    return Section(
        title=title,
        finding=findings[0],
        paragraphs=[" ".join([opening, *_explained_rules(found)]), " ".join(findings)],
        figure=_figure(cases, setting),
        caption=f"Iterations by {labels.SYMBOLS[setting]}.",
        figure_notes=list(of_medians.notes_on(points, plots.Axis.of_a_setting(setting))),
        tables=[_table(found, setting)],
    )


def _explained_rules(found: list[Record]) -> list[str]:
    used = {record.run.settings.rule for record in found}
    rules = [rule for rule in stopping.RULES.values() if rule in used]
    return [f"The {rule.label} stops a run when {rule.stops_when}." for rule in rules]


def _cases(found: list[Record], setting: str) -> list[_Case]:
    cases = []
    for summary in summarise(found):
        usual = (record.run.changed(**_reset(setting)) for record in summary.records)
        label = labels.variant_labels(usual)
        for tunings in summary.tunings.values():
            all_series = [series for one in tunings.values() for series in one.series(setting)]
            first = all_series[0][0]
            rule = _rule(summary.task)
            name = f"{first.instance.problem} {labels.seedless_name(first)}, {rule}"
            named = {label(series[0].records[0].run): Tuning(series) for series in all_series}
            cases.append(_Case(name, f"{labels.seedless_title(first)},\n{rule}", named))
    return cases


def _reset(setting: str) -> dict[str, float | None]:
    """Return the changes that make all runs of a series equal. Their limits may differ too."""
    return {setting: _USUAL_VALUE, "max_iterations": 1, "time_limit": None}


def _rule(task: Task) -> str:
    rule = stopping.find(task.stop)
    return rule.label if task == Task(task.stop, rule.default_tol) else labels.task_name(task)


def _at(series: Tuning, setting: str, value: float) -> OverSeeds | None:
    return next((one for one in series.tried if one.run.setting(setting) == value), None)


def _findings(cases: list[_Case], setting: str) -> list[str]:
    """Say how often the usual value is the best, and where another value gains the most."""
    symbol = labels.SYMBOLS[setting]
    compared = []
    for case in cases:
        for name, series in case.series.items():
            usual = _at(series, setting, _USUAL_VALUE)
            if usual is not None and not usual.failures:
                compared.append((f"{name} on {case.name}", usual, series.best))
    if not compared:
        return [f"No run with {symbol}=1 converged, to compare the others with."]

    def gain(entry: tuple[str, OverSeeds, OverSeeds]) -> float:
        _, usual, best = entry
        return usual.median("iterations") / best.median("iterations")

    place, usual, best = max(compared, key=gain)
    best_value = spell(best.run.setting(setting))
    return [
        f"{symbol}=1 takes the fewest iterations in {list(map(gain, compared)).count(1)} of "
        f"{len(compared)} combinations of a method, an instance and a stopping rule.",
        f"Another value gains the most for {place}: {usual.median('iterations'):g} iterations at "
        f"{symbol}=1, and {best.median('iterations'):g} at {symbol}={best_value}.",
    ]


def _figure(cases: list[_Case], setting: str) -> Figure:
    figure, panels = plotting.panels(len(cases))
    for panel, case in zip(panels, cases, strict=True):
        curves = {name: series.tried for name, series in case.series.items()}
        plots.medians(panel, curves, plots.Axis.of_a_setting(setting), "iterations")
        panel.set_title(case.title)
    return figure


def _table(found: list[Record], setting: str) -> Table:
    symbol = labels.SYMBOLS[setting]
    values = sorted({record.run.setting(setting) for record in found})
    rows = []
    for case in _cases(found, setting):
        for name, series in case.series.items():
            rows.append([case.name, name, *(_cell(series, setting, value) for value in values)])
    headings = ["Case", "Method", *(f"{symbol}={spell(value)}" for value in values)]
    caption = f"Iterations by {symbol}, the fewest in bold"
    note = "> marks a run that hit its limit on iterations or time."
    return Table.of(caption, headings, rows, labels=2, notes=[note])


def _cell(series: Tuning, setting: str, value: float) -> Cell:
    one = _at(series, setting, value)
    if one is None:
        return ABSENT
    text = iterations(one.records[0]) if len(one.records) == 1 else summary_table.iterations(one)
    return Cell(text, bold=one is series.best and one.converged > 0)
