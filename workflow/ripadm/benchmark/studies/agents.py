"""Does AGPM beat PDIPM on the agent's problem of chapter 6, where an agent maximises utility?

The thesis's own instances cannot be rebuilt, so this study draws many. It solves them itself, and
stores no records.
"""

import math
from dataclasses import dataclass

from matplotlib.figure import Figure

from ripadm import methods
from ripadm.benchmark.experiments import catalogue, instances
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.summaries import Quartiles
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest
from ripadm.driver import solve
from ripadm.methods.gradient_projection import PATIENCE

_PROBLEMS = ("ces", "cobb-douglas")
_METHODS = ("agpm", "pdipm")
# CPU seconds of paired timing on one instance, after which a rough outcome will do.
_TIMING_BUDGET = 0.02


@dataclass(frozen=True)
class _Trial:
    """Both methods on one instance."""

    iterations: dict[str, float]  # by method, with ∞ for one that did not converge
    outcome: str  # of AGPM's time against PDIPM's, as in `Ratio.outcome`


# One trial for each seed, by problem and number of goods.
Trials = dict[tuple[str, int], list[_Trial]]


def study(evidence: Evidence) -> Section:
    """Count how often AGPM takes fewer iterations than PDIPM, and how often less time."""
    config = evidence.config["studies"]["agents"]
    seeds = range(1, config["seeds"] + 1)
    trials: Trials = {}
    for problem in _PROBLEMS:
        for goods in config["goods"]:
            trials[problem, goods] = [_trial(Instance(problem, str(goods), seed)) for seed in seeds]

    all_trials = [trial for own in trials.values() for trial in own]
    fewer, faster, slower = _score(all_trials)
    agpm_median = Quartiles.of(_counts(all_trials, "agpm")).median
    pdipm_median = Quartiles.of(_counts(all_trials, "pdipm")).median
    return Section(
        title="The agent's problem on many instances",
        finding=f"AGPM takes fewer iterations than PDIPM in {fewer} of {len(all_trials)} trials.",
        paragraphs=[
            "Which method is better at finding the bundle of goods that maximises an agent's "
            "utility? Chapter 6 of the thesis favours an accelerated gradient projection method "
            "(AGPM) over a primal-dual interior-point method (PDIPM). We cannot rebuild its "
            "instances, so this study draws many of the same kind.",
            f"On {len(all_trials)} instances from {len(seeds)} seeds, AGPM takes fewer iterations "
            f"than PDIPM on {fewer}; the medians are {agpm_median:g} and {pdipm_median:g}. "
            f"It is faster on {faster} and slower on {slower}.",
            "This compares the two methods as the thesis describes them, except that AGPM goes on "
            f"with damped Newton steps if it is stuck or has taken {PATIENCE} iterations. It does "
            "not test the thesis's claims, whose PDIPM takes about 120 iterations.",
        ],
        figure=_figure(trials, config["goods"]),
        caption="Iterations for each seed, under the stopping rules of section 6.2.1.",
        figure_notes=[
            "Both methods stop by the rules of section 6.2.1. A run that fails is not drawn."
        ],
        tables=[_table(trials)],
    )


def _trial(instance: Instance) -> _Trial:
    """Solve an instance by both methods, and then time them against each other."""
    problem = instances.build(instance, instances.generate(instance))
    iterations = {}
    for method in _METHODS:
        result = solve(problem, method, stop="thesis")
        iterations[method] = result.iterations if result.status == "converged" else math.inf
    if math.inf in iterations.values():
        return _Trial(iterations, "unresolved")

    def times(method: str) -> list[float]:
        return [solve(problem, method, stop="thesis").cpu_seconds]

    rounds = ratios.run_rounds([Contest("agpm", "pdipm")], times, _TIMING_BUDGET)
    ratio = ratios.paired(rounds, "agpm", "pdipm")
    if ratio is None:
        return _Trial(iterations, "unresolved")
    return _Trial(iterations, ratio.outcome())


def _counts(trials: list[_Trial], method: str) -> list[float]:
    return [trial.iterations[method] for trial in trials]


def _score(trials: list[_Trial]) -> tuple[int, int, int]:
    """Return in how many trials AGPM takes fewer iterations, is faster, and is slower."""
    fewer = sum(trial.iterations["agpm"] < trial.iterations["pdipm"] for trial in trials)
    outcomes = [trial.outcome for trial in trials]
    return fewer, outcomes.count("faster"), outcomes.count("slower")


def _figure(trials: Trials, sizes: list[int]) -> Figure:
    """Draw a panel for each utility, with the two methods' points side by side at each size."""
    figure, panels = plotting.panels(len(_PROBLEMS), height=2.6)
    for panel, problem in zip(panels, _PROBLEMS, strict=True):
        for x, goods in enumerate(sizes):
            for side, method in enumerate(_METHODS):
                counts = _counts(trials[problem, goods], method)
                left_edge = x - 0.35 + 0.4 * side
                places = [left_edge + 0.3 * i / len(counts) for i in range(len(counts))]
                style = looks.points(method)
                style["markersize"] = 2.5
                panel.plot(places, counts, label=methods.label(method), **style)
        panel.set_xticks(range(len(sizes)), [str(goods) for goods in sizes])
        plotting.label(panel, "Goods", "Iterations", log="y", title=catalogue.kind(problem).title)
    return figure


def _table(trials: Trials) -> Table:
    rows = []
    for (problem, goods), own in trials.items():
        spreads = [_median_and_range(_counts(own, method)) for method in _METHODS]
        rows.append([problem, goods, *spreads, *_score(own)])
    headings = ["Utility", "Goods", "AGPM", "PDIPM", "AGPM takes fewer", "Faster", "Slower"]
    note = "Faster and slower are AGPM's outcomes when the two are timed side by side."
    caption = "Median iterations with their range, and AGPM's wins"
    return Table.of(caption, headings, rows, notes=[note])


def _median_and_range(counts: list[float]) -> str:
    return f"{Quartiles.of(counts).median:g} ({min(counts):g}–{max(counts):g})"
