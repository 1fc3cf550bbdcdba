"""Are the thesis's random instances typical?

This study runs each variant, a method with particular settings, on instances from many seeds. The
config's first variant is the baseline. A contest compares it with another variant on one instance.
"""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.tables import summary_table
from ripadm.benchmark.report.tables.markup import ABSENT, Table
from ripadm.benchmark.results.summaries import OverSeeds, summarise
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.benchmark.thesis.outcomes import paired
from ripadm.benchmark.timing.races import Races

# The runs on one size of instance with one task, by the name of their variant.
Variants = dict[str, OverSeeds]


def study(evidence: Evidence) -> Section:
    """Show the spread of each variant's cost over the seeds, and how often the baseline wins."""
    found = evidence.found
    sizes, baseline = _sizes_and_baseline(found)
    seeds = {record.run.instance.seed for record in found}
    paragraphs = [
        "Would the methods rank the same way on other random instances? The thesis says of its "
        "times that they are averages, of runs repeated “five times” in Table 4.1 and over “five "
        "instances” in Table 4.8. But it draws from one fixed random stream, and its iteration "
        "counts match those of a single instance of each size. We infer that each row rests on one "
        f"instance, which could be a lucky one. This study draws {len(seeds)} of each size."
    ]
    wins = _wins_in_iterations(sizes, baseline, evidence.races)
    finding = f"{baseline} is run with {len(seeds)} seeds, and has no rival."
    if wins:
        finding = f"{baseline} takes fewer iterations {', '.join(wins)} instances."
        paragraphs.append(finding)
    return Section(
        title="Other random instances",
        finding=finding,
        paragraphs=paragraphs,
        figure=_figure(sizes),
        caption="Iterations on each random instance. The black bar is the median.",
        figure_notes=[
            plotting.settings_note(found),
            plotting.failure_note(found, "they count as ∞"),
        ],
        tables=[_table(sizes, baseline, evidence.races)],
    )


def _sizes_and_baseline(found: list[Record]) -> tuple[dict[str, Variants], str]:
    summaries = summarise(found)
    sizes: dict[str, Variants] = {}
    baseline = ""
    for summary in summaries:
        label = labels.variant_labels(record.run for record in summary.records)
        if summary.task == found[0].run.settings.task:
            baseline = label(found[0].run)
        for one in (one for tuning in summary.all_tunings for one in tuning.tried):
            size = f"{one.instance.problem} {labels.seedless_name(one)}"
            if len(summaries) > 1:
                size += f", {labels.task_name(summary.task)}"
            sizes.setdefault(size, {})[label(one.records[0].run)] = one
    return sizes, baseline


def _contests(
    variants: Variants, baseline: str, rival: str, measure: str, races: Races
) -> Counter[str]:
    own = variants[baseline].records if baseline in variants else []
    return paired(own, variants[rival].records, measure, races)


def _wins_in_iterations(sizes: dict[str, Variants], baseline: str, races: Races) -> list[str]:
    """Return a phrase such as "than ADM on 12 of 60" for each other variant, over all sizes."""
    totals: dict[str, Counter[str]] = {}
    for variants in sizes.values():
        for name in variants:
            if name != baseline:
                outcomes = _contests(variants, baseline, name, "iterations", races)
                totals.setdefault(name, Counter()).update(outcomes)
    return [
        f"than {name} on {outcomes['win']} of {outcomes.total()}"
        for name, outcomes in totals.items()
    ]


def _figure(sizes: dict[str, Variants]) -> Figure:
    """Draw a panel for each size, with a cloud of points and a bar for each variant."""
    figure, panels = plotting.panels(len(sizes), height=2.9)
    for panel, (size, variants) in zip(panels, sizes.items(), strict=True):
        for x, one in enumerate(variants.values()):
            counts = [record.iterations for record in one.records if record.converged]
            offsets = np.linspace(-0.2, 0.2, len(counts))
            panel.plot(x + offsets, counts, **looks.hollow_points(one.method))
            median = one.median("iterations")
            panel.plot([x - 0.35, x + 0.35], [median, median], color="black")
        panel.set_xticks(range(len(variants)), list(variants), rotation=40, ha="right")
        problem, _, rest = size.partition(" ")
        title = labels.instance_title(problem, rest)
        plotting.label(panel, "Method", "Iterations", log="y", title=title)
    return figure


def _table(sizes: dict[str, Variants], baseline: str, races: Races) -> Table:
    rows = []
    for size, variants in sizes.items():
        for name, one in variants.items():
            win_rates = [ABSENT.text, ABSENT.text]
            if name != baseline:
                win_rates = [
                    _win_rate(_contests(variants, baseline, name, measure, races))
                    for measure in ("iterations", "time")
                ]
            milliseconds = summary_table.times(one, races.measure, per_second=1000)
            costs = [summary_table.iterations(one), milliseconds]
            rows.append([size, name, f"{one.converged}/{len(one.records)}", *costs, *win_rates])
    headings = [
        "Size",
        "Method",
        "Converged",
        "Iterations",
        "CPU time (ms)",
        "Contests in iterations",
        "Contests in time",
    ]
    note = (
        f"A contest compares {baseline} with the row's method on one instance. The cells give the "
        f"wins/ties/losses of {baseline}, with a 95 % Wilson interval for its share of wins. "
        "Times that are too close to call count as ties."
    )
    caption = "Medians with quartiles, and comparisons instance by instance"
    return Table.of(caption, headings, rows, labels=2, notes=[note])


def _win_rate(outcomes: Counter[str]) -> str:
    """Return wins/ties/losses, with a confidence interval for the share of wins."""
    tested = outcomes.total() - outcomes["untested"]
    if tested == 0:
        return ABSENT.text
    low, high = binomtest(outcomes["win"], tested).proportion_ci(method="wilson")
    ties = outcomes["equal"] + outcomes["unresolved"]
    return f"{outcomes['win']}/{ties}/{outcomes['loss']} ({low:.0%}–{high:.0%})"
