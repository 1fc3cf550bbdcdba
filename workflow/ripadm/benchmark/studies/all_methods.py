"""How do all the methods compare, and do the thesis's two proposals improve on their sources?

The proposals are two methods that its conclusions suggest for future work. Below, a variant is a
method with particular settings.
"""

from collections import Counter
from collections.abc import Callable
from statistics import median

from matplotlib.figure import Figure

from ripadm import methods
from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import time_notes
from ripadm.benchmark.report.figures import looks, plots, plotting
from ripadm.benchmark.report.labels import instance_name, variant_labels
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results.summaries import cost
from ripadm.benchmark.studies.section import Evidence, Section, iterations, seconds
from ripadm.benchmark.thesis import outcomes
from ripadm.benchmark.thesis.claims import PROPOSALS
from ripadm.benchmark.timing import times
from ripadm.benchmark.timing.races import Races
from ripadm.benchmark.timing.ratios import MARGIN

# The runs by the name of their variant, and then by that of their instance.
Grid = dict[str, dict[str, Record]]


def study(evidence: Evidence) -> Section:
    """Show each variant's time and iterations on each instance, and judge the proposals."""
    found = evidence.found
    label = variant_labels(record.run for record in found)
    by_instance = grouped(found, instance_name)
    instances = list(by_instance)
    grid: Grid = {}
    for record in found:
        row = grid.setdefault(label(record.run), {})
        row[instance_name(record)] = record

    all_rivals = grouped(found, lambda record: (record.run.instance, record.run.settings.task))
    fastest = [
        record for rivals in all_rivals.values() for record in times.fastest(rivals, METHOD_SECONDS)
    ]
    profiled = _comparable(list(all_rivals.values()))
    not_converged = [record for record in found if not record.converged]
    paragraphs = [
        "Which method should one choose? The thesis compares RIPADM with two others, but describes "
        "more, and general-purpose solvers can take the same problems. This study runs the "
        f"methods in the table on {len(instances)} instances."
    ]
    if fastest:
        paragraphs.append(
            f"The fastest is {_counted(fastest, label)}. All methods within "
            f"{MARGIN - 1:.0%} of the least time on an instance count."
        )
    if not_converged:
        paragraphs.append(f"Some runs do not converge: {_counted(not_converged, label)}.")
    judged = [proposal(found, method, evidence.races, source) for method, source in PROPOSALS]
    if any(judged):
        paragraphs.append(
            "The thesis ends by proposing two methods that it does not test. Linearised RIPADM "
            "makes each step cheaper. Generalised RIPADM adds proximal distances to GADM, a form "
            "of ADM that mixes the new x with the previous iterate to take longer steps."
        )
        paragraphs += [verdict for verdict in judged if verdict]

    return Section(
        title="All methods",
        finding=f"the fastest is {_counted(fastest, label)}." if fastest else "no run converged.",
        paragraphs=paragraphs,
        figure=_figure(profiled, label),
        caption="Each line shows the share of instances that a method solves within a given "
        "multiple of the best CPU time. It ends below 1 if the method did not always converge.",
        figure_notes=_figure_notes(profiled, found),
        tables=[
            _times_table(grid, instances, fastest),
            _iterations_table(grid, instances, evidence.results.plan.non_iterative),
        ],
    )


def _counted(runs: list[Record], label: Callable[[Run], str]) -> str:
    """Return a list such as "ADM on 4, PMM on 2", with the number of runs of each variant."""
    counts = Counter(label(record.run) for record in runs)
    return ", ".join(f"{name} on {count}" for name, count in counts.most_common())


def proposal(found: list[Record], method: str, races: Races, source: str = "ripadm") -> str | None:
    """Say whether `method` improves on `source`, or return None if they share no instance."""
    plain = {record.run.instance: record for record in found if record.run.method == source}
    proposed = [
        record for record in found if record.run.method == method and record.run.instance in plain
    ]
    if not proposed:
        return None
    in_time = outcomes.paired(proposed, plain.values(), "time", races)
    in_iterations = outcomes.paired(proposed, plain.values(), "iterations", races)

    half = len(proposed) / 2
    if in_time["win"] > half:
        verdict = "helps"
    elif in_time["loss"] > half:
        verdict = "does not help"
    elif in_iterations["win"] > half:
        verdict = "saves iterations, but no clear time"
    elif in_iterations["loss"] > half:
        verdict = "takes more iterations, and saves no clear time"
    else:
        verdict = "makes no clear difference"
    text = (
        f"{methods.label(method)} {verdict}, compared with {methods.label(source)}. Of "
        f"{len(proposed)} comparisons, it is clearly faster in {in_time['win']} and clearly slower "
        f"in {in_time['loss']}, and it takes fewer iterations in {in_iterations['win']}."
    )

    ratios = []
    for record in proposed:
        rival = plain[record.run.instance]
        if record.converged and rival.converged:
            ratios.append(record.iterations / rival.iterations)
    if ratios:
        typical = median(ratios)
        text += f" Where both converge, it takes a median of {typical:.2f} times the iterations."
    return text


def _comparable(all_rivals: list[list[Record]]) -> list[list[Record]]:
    """Return the groups of rivals that have the same variants, and together the most runs."""

    def variants(rivals: list[Record]) -> tuple[str, ...]:
        return tuple(sorted(record.run.id.rpartition("/")[2] for record in rivals))

    alike = grouped(all_rivals, variants)
    return alike[max(alike, key=lambda names: (len(names) * len(alike[names]), names))]


def _figure(all_rivals: list[list[Record]], label: Callable[[Run], str]) -> Figure:
    styles = {label(one.run): looks.line(one.run.method) for one in all_rivals[0]}
    costs = []
    for rivals in all_rivals:
        by_name = {label(record.run): cost(record, METHOD_SECONDS) for record in rivals}
        costs.append([by_name[name] for name in styles])
    figure, (panel,) = plotting.panels(1, height=3.8)
    plots.profile(panel, costs, [{"label": name, **style} for name, style in styles.items()])
    plotting.label(panel, "CPU time, as a multiple of the best", "Share of instances", log="x")
    return figure


def _figure_notes(all_rivals: list[list[Record]], found: list[Record]) -> list[str]:
    shown = [record for rivals in all_rivals for record in rivals]
    notes = [plotting.settings_note(shown), plotting.failure_note(shown, "their lines end below 1")]
    if len(shown) < len(found):
        notes.append(f"Left out: {len(found) - len(shown)} runs with other rivals or another task.")
    return [*notes, time_notes.what_they_cover(shown, METHOD_SECONDS), *time_notes.caveats(shown)]


def _times_table(grid: Grid, instances: list[str], fastest: list[Record]) -> Table:
    rows = []
    for variant, runs in grid.items():
        cells = {name: Cell(seconds(record), record in fastest) for name, record in runs.items()}
        rows.append([variant, *(cells.get(instance, ABSENT) for instance in instances)])
    found = [record for runs in grid.values() for record in runs.values()]
    notes = [
        time_notes.what_they_cover(found, METHOD_SECONDS),
        f"> marks a run that hit a limit, and bold any time within {MARGIN - 1:.0%} of the least.",
    ]
    return Table.of("CPU seconds", ["Method", *instances], rows, notes=notes)


def _iterations_table(grid: Grid, instances: list[str], non_iterative: list[str]) -> Table:
    rows = []
    for variant, runs in grid.items():
        if any(record.run.method in non_iterative for record in runs.values()):
            continue
        cells = {name: Cell(iterations(record)) for name, record in runs.items()}
        rows.append([variant, *(cells.get(instance, ABSENT) for instance in instances)])
    return Table.of("Iterations", ["Method", *instances], rows)
