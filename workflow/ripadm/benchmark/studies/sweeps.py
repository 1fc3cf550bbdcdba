"""How do the iteration counts depend on the relaxation factor ρ, and on the penalty λ?

A sweep is a series of runs that differ in that one setting. A case is an instance with a stopping
rule. Each case has a sweep for each method, and a panel in the figure. `divergence.py` reads from
the sweeps of ρ where convergence ends.
"""

from dataclasses import dataclass, replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ripadm import stopping
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.labels import instance_name, method_name
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.studies import divergence
from ripadm.benchmark.studies.section import Evidence, Section, iterations
from ripadm.inputs.errors import InputError
from ripadm.methods import GOLDEN_RATIO

_USUAL_VALUE = 1.0  # of both ρ and λ


@dataclass(frozen=True)
class _Setting:
    """The setting that a study varies."""

    name: str  # a field of `Settings`, and also the study's name in the config
    symbol: str
    log_axes: str

    def value(self, record: Record) -> float:
        return float(getattr(record.run.settings, self.name))


_RHO = _Setting("rho", "ρ", log_axes="y")
_PENALTY = _Setting("penalty", "λ", log_axes="xy")


@dataclass(frozen=True)
class _Sweep:
    """One method's runs in one case."""

    runs: dict[float, Record]  # by the setting's value, in increasing order
    best: Record  # has the fewest iterations, and has converged if any run has

    def gain(self) -> float:
        """Return the iterations at the usual value, as a multiple of the fewest."""
        return self.runs[_USUAL_VALUE].iterations / self.best.iterations


@dataclass(frozen=True)
class _Case:
    """The sweeps on one instance under one stopping rule."""

    name: str
    sweeps: list[_Sweep]


def rho(evidence: Evidence) -> Section:
    """Show the iteration counts by ρ, and where convergence ends if the sweeps go that far."""
    opening = (
        "Which relaxation factor is best, and how large may it be? The factor ρ scales the step of "
        "the multipliers, and a good value saves iterations at no cost. The thesis tries four "
        f"values, and proves convergence for ρ between 0 and {divergence.PROVEN_LIMIT}. Its RIPADM "
        "has the log-quad distance."
    )
    section = _section(evidence.found, _RHO, "The relaxation factor", opening)
    cases = _cases(evidence.found, _RHO)
    edges = divergence.edges(sweep.runs.values() for case in cases for sweep in case.sweeps)
    if not edges:
        return section

    for panel, case in zip(section.figure.axes, cases, strict=True):
        _mark_the_ends(panel, case)
    return replace(
        section,
        paragraphs=[*section.paragraphs, *divergence.paragraphs(edges)],
        caption=f"{section.caption} Along the top of a panel, a cross marks a run that diverged, "
        "and a triangle one that hit its limit, in the colour of its method.",
        tables=[*_tables_on_either_side(evidence.found), divergence.table(edges)],
        whole_table=section.tables[0],
    )


def _tables_on_either_side(found: list[Record]) -> list[Table]:
    """Split the counts at the proven limit. In one table they would be wider than the page."""
    sides = grouped(found, lambda record: _RHO.value(record) < GOLDEN_RATIO)
    tables = []
    for is_proven, runs in sides.items():
        side = "below" if is_proven else "above"
        caption = (
            f"Iterations for ρ {side} the proven limit of {divergence.PROVEN_LIMIT}, the fewest of "
            "each row in bold"
        )
        values = sorted({_RHO.value(record) for record in runs})
        tables.append(replace(_table(_cases(runs, _RHO), _RHO, values), caption=caption))
    return tables


def _mark_the_ends(panel: Axes, case: _Case) -> None:
    """Draw the proven limit, and a row above the lines for each method's runs that did not end."""
    panel.axvline(GOLDEN_RATIO, label=f"Proven limit, {divergence.PROVEN_LIMIT}", **looks.GUIDE)
    if all(record.converged for sweep in case.sweeps for record in sweep.runs.values()):
        return
    bottom, top = panel.get_ylim()
    panel.set_ylim(bottom, top * (top / bottom) ** 0.2)  # makes room on the logarithmic axis
    for row, sweep in enumerate(case.sweeps):
        colour = looks.line(sweep.best.run.method)["color"]
        height = 0.96 - 0.07 * row  # as a fraction of the panel's
        for value, record in sweep.runs.items():
            if record.status == "diverged":
                marker = "x"
            elif record.has_cost and not record.converged:
                marker = "^"
            else:
                continue
            place = panel.get_xaxis_transform()
            panel.plot(value, height, marker, color=colour, fillstyle="none", transform=place)


def penalty(evidence: Evidence) -> Section:
    """Show the iteration counts by λ. A run with an adapted penalty has no one λ to show."""
    fixed = [record for record in evidence.found if record.run.settings.penalty != "auto"]
    if not fixed:
        raise InputError("config.studies.penalty: a sweep needs numbers. Add some.")
    opening = (
        "How much does the penalty matter? The penalty λ weighs the violation of the constraints "
        "in each step, and methods of this kind can be sensitive to it. The thesis neither states "
        "nor varies λ; its tables come from λ=1."
    )
    return _section(fixed, _PENALTY, "The penalty", opening)


def _section(found: list[Record], setting: _Setting, title: str, opening: str) -> Section:
    cases = _cases(found, setting)
    paragraphs = [" ".join([opening, *_explained_rules(found)])]
    findings = _findings(cases, setting)
    paragraphs.append(" ".join(findings))
    values = sorted({setting.value(record) for record in found})
    return Section(
        title=title,
        finding=findings[0],
        paragraphs=paragraphs,
        figure=_figure(cases, setting),
        caption=f"Iterations by {setting.symbol}.",
        tables=[_table(cases, setting, values)],
    )


def _explained_rules(found: list[Record]) -> list[str]:
    used = {record.run.settings.rule for record in found}
    rules = [rule for rule in stopping.RULES.values() if rule in used]
    return [f"The {rule.label} stops a run when {rule.stops_when}." for rule in rules]


def _cases(found: list[Record], setting: _Setting) -> list[_Case]:
    """Sort the runs into cases, with those under the thesis's rule first."""
    cases = []
    for rule in stopping.RULES.values():
        under_rule = [record for record in found if record.run.settings.rule == rule]
        for runs in grouped(under_rule, lambda record: record.run.instance).values():
            cases.append(_Case(f"{instance_name(runs[0])}, {rule.label}", _sweeps(runs, setting)))
    return cases


def _sweeps(found: list[Record], setting: _Setting) -> list[_Sweep]:
    """Group the runs that differ only in the setting and in their limits."""
    reset = {setting.name: _USUAL_VALUE, "max_iterations": 1, "time_limit": None}
    sweeps = []
    for runs in grouped(found, lambda record: record.run.changed(**reset)).values():
        by_value = {setting.value(record): record for record in sorted(runs, key=setting.value)}
        best = min(runs, key=lambda record: (not record.converged, record.iterations))
        sweeps.append(_Sweep(by_value, best))
    return sweeps


def _findings(cases: list[_Case], setting: _Setting) -> list[str]:
    """Say how often the usual value is the best, and where another value gains the most."""
    comparable = []
    for case in cases:
        for sweep in case.sweeps:
            if _USUAL_VALUE in sweep.runs and sweep.runs[_USUAL_VALUE].converged:
                comparable.append(sweep)
    if not comparable:
        return [f"No run with {setting.symbol}=1 converged, to compare the others with."]
    usual_is_best = sum(sweep.gain() == 1 for sweep in comparable)
    largest = max(comparable, key=_Sweep.gain)
    usual = largest.runs[_USUAL_VALUE]
    best = largest.best
    symbol = setting.symbol
    return [
        f"{symbol}=1 takes the fewest iterations in {usual_is_best} of {len(comparable)} "
        "combinations of a method, an instance and a stopping rule.",
        f"Another value gains the most for {method_name(best)} on {instance_name(best)} under the "
        f"{best.run.settings.rule.label}: {usual.iterations} iterations at {symbol}=1, and "
        f"{best.iterations} at {symbol}={spell(setting.value(best))}.",
    ]


def _figure(cases: list[_Case], setting: _Setting) -> Figure:
    figure, panels = plotting.panels(len(cases))
    for panel, case in zip(panels, cases, strict=True):
        for sweep in case.sweeps:
            counts = plotting.iterations_or_gaps(sweep.runs.values())
            style = looks.line(sweep.best.run.method)
            panel.plot(list(sweep.runs), counts, label=method_name(sweep.best), **style)
        title = case.name.replace(", ", ",\n")
        plotting.label(panel, setting.symbol, "Iterations", log=setting.log_axes, title=title)
    return figure


def _table(cases: list[_Case], setting: _Setting, values: list[float]) -> Table:
    rows = []
    for case in cases:
        for sweep in case.sweeps:
            counts = [_cell(sweep, value) for value in values]
            rows.append([case.name, method_name(sweep.best), *counts])
    headings = ["Case", "Method", *(f"{setting.symbol}={spell(value)}" for value in values)]
    caption = f"Iterations by {setting.symbol}, the fewest in bold"
    note = "> marks a run that hit its limit on iterations or time."
    return Table.of(caption, headings, rows, labels=2, notes=[note])


def _cell(sweep: _Sweep, value: float) -> Cell:
    if value not in sweep.runs:
        return ABSENT
    record = sweep.runs[value]
    return Cell(iterations(record), bold=record is sweep.best and record.converged)
