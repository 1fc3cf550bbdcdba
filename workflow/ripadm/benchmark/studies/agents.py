"""AGPM against PDIPM on many seeds, since the thesis's own instances cannot be rebuilt."""

from collections import Counter
from dataclasses import replace
from itertools import product
from statistics import median

from ripadm.benchmark.experiments import catalogue, instances
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.report import plotting
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest
from ripadm.driver import solve
from ripadm.methods.gradient_projection import PATIENCE

_METHODS = ("agpm", "pdipm")


def _compare(instance: Instance) -> tuple[list[float], str]:
    """Both iteration counts, infinite without convergence, and AGPM's outcome in time."""
    problem = instances.build(instance, instances.generate(instance))
    results = [solve(problem, method, stop="thesis") for method in _METHODS]
    counts = [r.iterations if r.status == "converged" else float("inf") for r in results]
    rounds = ratios.run_rounds(
        [Contest(*_METHODS)], lambda m: [solve(problem, m, stop="thesis").cpu_seconds], 0.02
    )
    ratio = ratios.paired(rounds, *_METHODS)
    return counts, ratio.outcome if ratio and max(counts) < float("inf") else "unresolved"


def study(evidence: Evidence) -> Section:
    config = evidence.results.plan.config["studies"]["agents"]
    figure, axes = plotting.panels(2, height=2.6)
    panels = dict(zip(("ces", "cobb-douglas"), axes, strict=True))
    rows, total, everything = [], Counter[str](), list[list[float]]()
    for problem, (x, goods) in product(panels, enumerate(config["goods"])):
        seeds = range(1, config["seeds"] + 1)
        compared = [_compare(Instance(problem, str(goods), seed)) for seed in seeds]
        everything += [counts for counts, _ in compared]
        tally = Counter(outcome for _, outcome in compared)
        tally["fewer"] = sum(agpm < pdipm for (agpm, pdipm), _ in compared)
        total.update(tally)
        spans = []
        for side, method in enumerate(_METHODS):
            own = [counts[side] for counts, _ in compared]
            spans.append(f"{median(own):g} ({min(own):g}–{max(own):g})")
            where = [x - 0.35 + 0.4 * side + 0.3 * i / len(own) for i in range(len(own))]
            style = {**plotting.look(method), "linestyle": "none", "markersize": 2.5}
            panels[problem].plot(where, own, label=method.upper(), **style)
        rows.append([problem, goods, *spans, tally["fewer"], tally["faster"], tally["slower"]])
    for problem, panel in panels.items():
        panel.set_xticks(range(len(config["goods"])), config["goods"])
        plotting.label(panel, "Goods", "Iterations", log="y", title=catalogue.kind(problem).title)
    agpm, pdipm = (median(counts) for counts in zip(*everything, strict=True))
    headings = ["Utility", "Goods", "AGPM", "PDIPM", "AGPM takes fewer", "Faster", "Slower"]
    table = Table.of("Median iterations with their range, and AGPM's wins", headings, rows)
    return Section(
        "The agent's problem on many seeds",
        [
            f"On {len(everything)} instances from {config['seeds']} seeds, AGPM takes fewer "
            f"iterations than PDIPM on {total['fewer']}; the medians are {agpm:g} and {pdipm:g}. "
            f"It is faster on {total['faster']} and slower on {total['slower']}.",
            "This compares the two methods as the thesis describes them, except that AGPM goes on "
            f"with damped Newton steps if it is stuck or has taken {PATIENCE} iterations. It does "
            "not test the thesis's claims, whose PDIPM takes about 120 iterations.",
        ],
        figure,
        "Iterations for each seed, under the stopping rules of section 6.2.1.",
        [replace(table, notes=["Faster and slower are AGPM's outcomes in paired timing."])],
    )
