"""Is seed 1 typical?"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import markup, plotting
from ripadm.benchmark.report.labels import variant_labels
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section, instance_name
from ripadm.benchmark.thesis import verdicts


def _size(record: Record) -> str:
    unseeded = replace(record.run, instance=replace(record.run.instance, seed=None))
    return instance_name(replace(record, run=unseeded))


def _quartiles(runs: list[Record], measure: str) -> list[float]:
    """The median and the two quartiles. A run that did not converge counts as infinite."""
    values = pd.Series([plotting.MEASURES[measure](r) if r.converged else math.inf for r in runs])
    return list(values.quantile([0.5, 0.25, 0.75], interpolation="nearest"))


def _win_rate(duels: Counter[str]) -> str:
    if not (total := duels.total() - duels["untested"]):
        return "–"
    low, high = binomtest(duels["win"], total).proportion_ci(method="wilson")
    ties = duels["equal"] + duels["unresolved"]
    return f"{duels['win']}/{ties}/{duels['loss']} ({low:.0%}–{high:.0%})"


def study(evidence: Evidence) -> Section:
    _, found, races = evidence
    label = variant_labels(record.run for record in found)
    sizes = grouped(found, _size)
    figure, axes = plotting.panels(len(sizes), height=2.9)
    rows, overall, baseline = [], dict[str, Counter[str]](), label(found[0].run)
    for panel, (size, runs) in zip(axes, sizes.items(), strict=True):
        variants = grouped(runs, lambda r: label(r.run))
        for x, (name, own) in enumerate(variants.items()):
            counts, times = _quartiles(own, "Iterations"), _quartiles(own, "CPU time")
            rivals = [] if name == baseline else own
            duels = [
                verdicts.paired(variants.get(baseline, []), rivals, m, races)
                for m in ("iterations", "time")
            ]
            if rivals:
                overall.setdefault(name, Counter()).update(duels[0])
            rows.append(
                [
                    size,
                    name,
                    f"{sum(r.converged for r in own)}/{len(own)}",
                    "{:g} ({:g}–{:g})".format(*counts),
                    "{} ({}–{})".format(*(markup.seconds(1000 * t) for t in times)),
                    *map(_win_rate, duels),
                ]
            )
            style = {
                **plotting.look(own[0].run.method),
                "linestyle": "none",
                "markerfacecolor": "none",
            }
            done = [r.iterations for r in own if r.converged]
            panel.plot(x + np.linspace(-0.2, 0.2, len(done)), done, **style)
            panel.plot([x - 0.35, x + 0.35], [counts[0]] * 2, color="black")
        panel.set_xticks(range(len(variants)), list(variants), rotation=40, ha="right")
        plotting.label(panel, "Method", "Iterations", log="y", title=size)
    table = Table.of(
        "Medians with quartiles, and paired comparisons",
        [
            "Size",
            "Method",
            "Converged",
            "Iterations",
            "CPU time (ms)",
            "Duels in iterations",
            "Duels in time",
        ],
        rows,
        labels=2,
    )
    note = (
        f"Duels are wins/ties/losses of {baseline} against the row's method on the same seed, "
        "with a 95 % Wilson interval for the win rate. Times that are equal or unresolved are ties."
    )
    findings = [
        f"than {name} on {duels['win']} of {duels.total()}" for name, duels in overall.items()
    ]
    return Section(
        "Seeds",
        [
            "The thesis uses one random instance of each size. This study draws "
            f"{len({r.run.instance.seed for r in found})}.",
            *(
                [f"{baseline} takes fewer iterations {', '.join(findings)} instances."]
                if findings
                else []
            ),
        ],
        figure,
        "Iterations for each seed. The black bar is the median.",
        [replace(table, notes=[note])],
    )
