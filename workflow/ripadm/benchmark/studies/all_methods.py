"""All the methods side by side, and whether the thesis's two proposals help."""

from collections import Counter
from dataclasses import replace
from statistics import median

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import plotting
from ripadm.benchmark.report.labels import variant_labels
from ripadm.benchmark.report.markup import Cell, Table
from ripadm.benchmark.studies.section import Evidence, Section, instance_name, iterations, seconds
from ripadm.benchmark.thesis import verdicts
from ripadm.benchmark.timing.races import Races

_BASELINES = ("auto", "clarabel", "osqp")  # their iterations are whole solves, or rounds


def proposal(found: list[Record], method: str, races: Races) -> str | None:
    """Whether `method` improves on RIPADM, as a sentence."""
    plain = {r.run.instance: r for r in found if r.run.method == "ripadm"}
    pairs = [
        (r, plain[r.run.instance])
        for r in found
        if r.run.method == method and r.run.instance in plain
    ]
    if not pairs:
        return None
    proposed = [record for record, _ in pairs]
    time, count = (
        verdicts.paired(proposed, plain.values(), m, races) for m in ("time", "iterations")
    )
    half = len(pairs) / 2
    if time["win"] > half:
        verdict = "helps"
    elif time["loss"] > half:
        verdict = "does not help"
    else:
        verdict = (
            "saves iterations, but no clear time"
            if count["win"] > half
            else "makes no clear difference"
        )
    ratios = [a.iterations / b.iterations for a, b in pairs if a.converged and b.converged]
    typical = (
        f" Where both converge, it takes a median of {median(ratios):.2f} times the iterations."
        if ratios
        else ""
    )
    return (
        f"{methods.label(method)} {verdict}: of {len(pairs)} comparisons with RIPADM it is faster "
        f"in {time['win']}, slower in {time['loss']}, and takes fewer iterations in "
        f"{count['win']}.{typical}"
    )


def study(evidence: Evidence) -> Section:
    _, found, races = evidence
    label = variant_labels(record.run for record in found)
    instances = grouped(found, instance_name)
    variants = {
        name: {instance_name(r): r for r in runs}
        for name, runs in grouped(found, lambda r: label(r.run)).items()
    }
    figure, (axes,) = plotting.panels(1, height=3.8)
    groups = [[own[name] for own in variants.values() if name in own] for name in instances]
    full = [group for group in groups if len(group) == len(variants)] or groups[:1]
    plotting.profile_of_runs(axes, full, plotting.MEASURES["CPU time"], lambda r: label(r.run))
    plotting.label(axes, "CPU time, as a multiple of the best", "Share of instances", log="x")

    def relative(record: Record) -> float:
        """Its time over that of the instance's first run, with which it was paired."""
        first = instances[instance_name(record)][0]
        ratio = races.ratio(record, first)
        return ratio.value if ratio else record.cpu_seconds / max(first.cpu_seconds, 1e-9)

    fastest = [
        min(done, key=relative)
        for runs in instances.values()
        if (done := [r for r in runs if r.converged])
    ]
    times = [
        [name, *(Cell(seconds(own[i]), own[i] in fastest) if i in own else "–" for i in instances)]
        for name, own in variants.items()
    ]
    counts = [
        [name, *(iterations(own[i]) if i in own else "–" for i in instances)]
        for name, own in variants.items()
        if next(iter(own.values())).run.method not in _BASELINES
    ]

    def tally(heading: str, runs: list[Record]) -> str | None:
        counted = Counter(label(record.run) for record in runs).most_common()
        listed = ", ".join(f"{name} on {n}" for name, n in counted)
        return f"{heading}, of {len(instances)} instances: {listed}." if runs else None

    paragraphs = [
        tally("Fastest", fastest),
        tally("Not converged", [record for record in found if not record.converged]),
        proposal(found, "ripadm-generalized", races),
        proposal(found, "ripadm-linearized", races),
    ]
    note = (
        "> marks a run that hit a limit. Clarabel and OSQP solve the whole problem; their times "
        "include cvxpy's modelling. Bold follows the paired ratios to the first method."
    )
    return Section(
        "All methods",
        [text for text in paragraphs if text],
        figure,
        "Performance profile of CPU time. A line that ends below 1 belongs to a method that did "
        "not always converge.",
        [
            replace(Table.of("CPU seconds", ["Method", *instances], times), notes=[note]),
            Table.of("Iterations", ["Method", *instances], counts),
        ],
    )
