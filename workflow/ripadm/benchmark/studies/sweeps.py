"""How do the iteration counts depend on ρ and on λ?"""

import math

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import plotting
from ripadm.benchmark.report.markup import Cell, Table
from ripadm.benchmark.studies.section import Evidence, Section, instance_name, iterations
from ripadm.inputs.errors import InputError

_RULES = {"thesis": "thesis's rule", "kkt": "KKT rule"}


def _sweep(found: list[Record], setting: str, symbol: str, title: str, opening: str) -> Section:
    def value(record: Record) -> float:
        return float(getattr(record.run.settings, setting))

    found = [record for record in found if getattr(record.run.settings, setting) != "auto"]
    if not found:
        raise InputError(f"config.studies.{setting}: a sweep needs numbers. Add some.")
    values = sorted(set(map(value, found)))
    cases = grouped(found, lambda r: (r.run.settings.stop, r.run.instance))
    figure, axes = plotting.panels(len(cases))
    rows: list[list[object]] = []
    gains: list[tuple[float, Record, Record]] = []
    for panel, key in zip(axes, sorted(cases, key=lambda key: key[0] == "kkt"), strict=True):
        case = f"{instance_name(cases[key][0])}, {_RULES[key[0]]}"
        for line in grouped(cases[key], lambda r: r.run.changed(**{setting: 1.0})).values():
            at, name = (
                {value(r): r for r in sorted(line, key=value)},
                methods.label(line[0].run.method),
            )
            best = min(line, key=lambda r: (not r.converged, r.iterations))
            counts = [r.iterations if r.converged else math.nan for r in at.values()]
            panel.plot(list(at), counts, label=name, **plotting.look(best.run.method))
            rows.append(
                [
                    case,
                    name,
                    *(
                        Cell(iterations(at[v]), at[v] is best and best.converged)
                        if v in at
                        else "–"
                        for v in values
                    ),
                ]
            )
            if 1 in at and at[1].converged:
                gains.append((at[1].iterations / best.iterations, at[1], best))
        plotting.label(
            panel, symbol, "Iterations", log="y" if setting == "rho" else "xy", title=case
        )
    paragraphs = [opening]
    if gains:
        _, usual, best = max(gains, key=lambda gain: gain[0])
        paragraphs.append(
            f"{symbol}=1 takes the fewest iterations in {sum(gain == 1 for gain, *_ in gains)} of "
            f"{len(gains)} sweeps. The largest gain is for {methods.label(best.run.method)} on "
            f"{instance_name(best)} under the {_RULES[best.run.settings.stop]}: "
            f"{usual.iterations} iterations at {symbol}=1, and {best.iterations} at "
            f"{symbol}={spell(value(best))}."
        )
    headings = ["Case", "Method", *(f"{symbol}={spell(v)}" for v in values)]
    return Section(
        title,
        paragraphs,
        figure,
        f"Iterations by {symbol}.",
        [Table.of(f"Iterations by {symbol}, the fewest in bold", headings, rows, labels=2)],
    )


def rho(evidence: Evidence) -> Section:
    opening = "The thesis tries four values of ρ; convergence is proven on (0, 1.618)."
    return _sweep(evidence.found, "rho", "ρ", "The relaxation factor", opening)


def penalty(evidence: Evidence) -> Section:
    opening = "The thesis neither states nor varies λ; its tables come from λ=1."
    return _sweep(evidence.found, "penalty", "λ", "The penalty", opening)
