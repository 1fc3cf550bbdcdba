"""Would a slightly different optimum give the iteration counts that the thesis prints?

The thesis stops a run when its objective is within 1e-5 of the optimum that CVX computed. This
study fits, for each instance, the offset δ to our optimum that gives the most printed counts.
`intervals.py` has the mathematics. The study stores no records, and no run ever uses δ.
"""

from dataclasses import dataclass
from itertools import islice

from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from ripadm import driver, stopping
from ripadm.benchmark.experiments import instances
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.labels import instance_name, title_of
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.studies import intervals
from ripadm.benchmark.studies.intervals import Interval
from ripadm.benchmark.studies.section import Evidence, Section, outside_the_proof_allowed
from ripadm.benchmark.timing import measure

_TOLERANCE = stopping.RULES["thesis"].default_tol
# A reference value that is wrong by more than the rule's tolerance would be of no use to the rule.
SEARCHED = Interval(-_TOLERANCE, _TOLERANCE)
_LINEAR_WITHIN = 1e-8  # the figure's axis is linear this close to 0, and logarithmic beyond


@dataclass(frozen=True)
class Target:
    """A run, the count that the thesis prints for it, and the offsets that give this count."""

    record: Record
    printed: int
    offsets: Interval


@dataclass(frozen=True)
class Fit:
    """The runs on one instance, and the offsets that give the most of their printed counts."""

    targets: list[Target]
    best: Interval

    @property
    def name(self) -> str:
        return instance_name(self.targets[0].record)

    @property
    def matched_at_zero(self) -> int:
        return sum(target.offsets.holds(0.0) for target in self.targets)

    @property
    def unexplained(self) -> list[Target]:
        return [target for target in self.targets if not target.offsets.holds(self.best.middle)]

    @property
    def matched(self) -> int:
        return len(self.targets) - len(self.unexplained)


def study(evidence: Evidence) -> Section:
    """Show the best offset for each instance, and the runs that it does not explain."""
    fits = fit_all(evidence.results, evidence.instance_files)
    opening = (
        "Why do some of our iteration counts differ from the printed ones? The thesis stops a run "
        f"when its objective is within {_TOLERANCE:g} of the optimum that the solver CVX gave, "
        "and that value has a small error of its own. Where the objective moves slowly, such an "
        "error shifts the stop. So for each instance of chapter 4, this study adds an offset δ to "
        "our optimum, and asks which δ gives the most printed counts."
    )
    method = (
        f"Every δ from {SEARCHED.lowest:g} to {SEARCHED.highest:g} is considered, by exact "
        "intervals from each run's objective at every iteration. If several intervals give equally "
        "many counts, the one nearest to zero is shown. δ is fitted, and it also absorbs the error "
        "of CVX's steps, so it is no measurement of CVX's optimum. It only explains: no run in "
        "this report uses it. Whole runs with CVX fit nothing, so where they exist, they are the "
        "better evidence."
    )
    tables = [_offsets_table(fits)]
    if any(fit.unexplained for fit in fits):
        tables.append(_unexplained_table(fits))
    return Section(
        title="The optimum in the stopping rule",
        finding=f"a fitted offset to the optimum gives {sum(fit.matched for fit in fits)} of "
        f"{sum(len(fit.targets) for fit in fits)} printed counts.",
        paragraphs=[opening, _finding(fits), method],
        figure=_figure(fits),
        caption="The offsets that give the most printed counts on each instance. The axis is "
        f"logarithmic on both sides of zero, beyond ±{_LINEAR_WITHIN:g}.",
        figure_notes=["Runs have the thesis's settings, and stop near the optimum plus δ."],
        tables=tables,
    )


def fit_all(results: Results, instance_files: dict[Instance, str]) -> list[Fit]:
    """Fit an offset to each instance that has a printed iteration count in chapter 4."""
    targets = []
    for record in results.compared.values():
        cell = results.printed(record)[0]
        if not cell.table.startswith("4.") or cell.iterations is None:
            continue
        if record.run.settings.stop == "thesis" and record.converged:
            file = instance_files[record.run.instance]
            targets.append(_target(results, record, file, cell.iterations))

    fits = []
    for own in grouped(targets, lambda target: target.record.run.instance).values():
        best = intervals.most_shared([target.offsets for target in own], SEARCHED)
        fits.append(Fit(own, best))
    return fits


def _target(results: Results, record: Record, instance_file: str, printed: int) -> Target:
    """Take the run's iterates again, since its record keeps only some of them."""
    reading = results.reading(record)
    if reading is not None and reading.iterations == printed and record.iterations != printed:
        record = reading

    run = record.run
    own_files = results.plan.own_files(run)
    problem, _ = instances.load(run.instance, instance_file, own_files)
    problem = measure.started(problem, run.settings.start)
    with threadpool_limits(1), outside_the_proof_allowed():
        setup = driver.prepare(problem, **measure.arguments(run, record.optimum, own_files))
        points = islice(setup.iterates(), printed)
        gaps = [setup.problem.objective(point) - record.optimum for point in points]
    tol = _TOLERANCE if run.settings.tol is None else run.settings.tol
    return Target(record, printed, intervals.stopping_at_the_last(gaps, tol))


def _finding(fits: list[Fit]) -> str:
    if not fits:
        return "No run of this config has a printed count in chapter 4, so there is nothing to fit."
    runs = sum(len(fit.targets) for fit in fits)
    at_zero = sum(fit.matched_at_zero for fit in fits)
    matched = sum(fit.matched for fit in fits)
    sentences = [
        f"With our own optimum, {at_zero} of {runs} runs stop at the printed count. With one "
        f"offset for each instance, {matched} do."
    ]
    improved = [fit for fit in fits if fit.matched > fit.matched_at_zero]
    if improved:
        positive = sum(fit.best.lowest >= 0 for fit in improved)
        sentences.append(
            f"An offset gains counts on {len(improved)} of {len(fits)} instances. It is positive "
            f"on {positive} of these, as it would be if CVX's value lay above the true optimum."
        )
    if matched < runs:
        names = ", ".join(fit.name for fit in fits if fit.unexplained)
        sentences.append(f"The second table lists the runs that stay unexplained, on {names}.")
    return " ".join(sentences)


def _figure(fits: list[Fit]) -> Figure:
    figure, (panel,) = plotting.panels(1, height=3.4)
    if not fits:
        plotting.say_empty(panel, "No run is compared with chapter 4")
        return figure
    for row, fit in enumerate(fits):
        if fit.matched > fit.matched_at_zero:
            colour = looks.BLUE
            label = "More counts than with δ = 0"
        else:
            colour = "0.6"
            label = "As many as with δ = 0"
        panel.plot(fit.best, [row, row], "|-", color=colour, label=label, markersize=8)
    panel.axvline(0, **looks.GUIDE)
    panel.set_xscale("symlog", linthresh=_LINEAR_WITHIN)
    panel.set_xlim(*SEARCHED)
    panel.xaxis.set_major_formatter("{x:g}")
    names = [
        f"{title_of(fit.targets[0].record)} ({fit.matched} of {len(fit.targets)})" for fit in fits
    ]
    panel.set_yticks(range(len(fits)), names)
    panel.invert_yaxis()
    plotting.label(panel, "Offset δ", "Instance (printed counts given)")
    return figure


def _offsets_table(fits: list[Fit]) -> Table:
    rows = []
    for fit in fits:
        instance = fit.targets[0].record.run.instance
        counts = [len(fit.targets), fit.matched_at_zero, fit.matched]
        ends = [f"{end:.3e}" for end in fit.best]
        rows.append([instance.problem, instance.label, *counts, *ends])
    headings = ["problem", "instance", "runs", "matched_at_zero", "matched", "lowest", "highest"]
    notes = [
        "Of an instance's runs with a printed count, matched_at_zero stop at that count with our "
        "optimum, and matched do so with any δ between lowest and highest.",
        "A count that is printed for ρ=1.62, but that λ=1.62 with ρ=1 gives, is fitted with the "
        "latter settings. Runs on a substitute for the thesis's data are left out.",
    ]
    return Table.of("The best offset for each instance", headings, rows, labels=2, notes=notes)


def _unexplained_table(fits: list[Fit]) -> Table:
    rows = []
    for fit in fits:
        for target in fit.unexplained:
            record = target.record
            rows.append([record.run, target.printed, record.iterations, _on_its_own(target)])
    headings = ["Run", "Printed count", "Our count", "Offsets that would give this run's count"]
    return Table.of("Runs that their instance's offset does not explain", headings, rows)


def _on_its_own(target: Target) -> str:
    if target.offsets == intervals.EMPTY:
        return "none"
    return f"{target.offsets.lowest:.2e} to {target.offsets.highest:.2e}"
