"""How much of Kullback-Leibler's defeat by log-quad is due to the starting point?

The thesis starts the LASSO at z⁰ = 1. The pipeline has stored those runs, and this study solves
each again from z⁰ = 0, with the same x⁰, y⁰, settings and limits.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from ripadm.benchmark.experiments import instances
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.labels import instance_name, title_of
from ripadm.benchmark.report.tables.markup import Cell, Column, Table
from ripadm.benchmark.results.results import INFEASIBLE_STOP, is_infeasible_stop
from ripadm.benchmark.studies.section import (
    Evidence,
    Section,
    iterations,
    outside_the_proof_allowed,
)
from ripadm.benchmark.timing import measure
from ripadm.driver import solve
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate

_PROBLEMS = ("lasso", "lasso-cost")  # those that start at z⁰ = 1
_DISTANCES = {"ripadm": "Log-quad", "ripadm-kl": "KL"}  # by the method that has it
_STARTS = (1, 0)  # each component of z⁰
_INFEASIBLE_MARK = "‡"


@dataclass(frozen=True)
class _Pair:
    """The two distances on one instance, from one start, under one stopping rule."""

    log_quad: Record
    kl: Record

    @property
    def runs(self) -> tuple[Record, Record]:
        return self.log_quad, self.kl


# One instance under one stopping rule: its pair for each start.
_Case = dict[int, _Pair]


def study(evidence: Evidence) -> Section:
    """Compare the iteration counts of the two distances from both starts."""
    cases = []
    for stored in _stored_pairs(evidence.found):
        file = evidence.instance_files[stored.kl.run.instance]
        repeated = _Pair(from_zero(stored.log_quad, file), from_zero(stored.kl, file))
        cases.append({1: stored, 0: repeated})
    by_rule = grouped(cases, lambda case: case[1].kl.run.settings.rule.label)

    opening = (
        "The thesis runs RIPADM with two proximal distances, log-quad and Kullback-Leibler (KL), "
        "and finds log-quad faster. How much of that is due to the starting point? The thesis "
        "starts the LASSO at z⁰ = 1, which can be far from feasible. Kullback-Leibler's step "
        "multiplies x by an exponential of the violation, so one step can send x very close to "
        "zero, and it takes many to come back. This study repeats each run from z⁰ = 0, and "
        "changes nothing else."
    )
    rules = (
        "The thesis's rule stops a run when its objective is near the optimum, which can happen "
        "while an infeasible iterate crosses that value. The KKT rule waits until all the "
        "optimality conditions hold, so it is the safer guide."
    )
    return Section(
        title="The starting point",
        finding=f"of {len(cases)} cases, log-quad stops before KL in {_log_quad_wins(cases, 1)} "
        f"from the thesis's start, and in {_log_quad_wins(cases, 0)} from z = 0.",
        paragraphs=[opening, rules, *(_finding(rule, own) for rule, own in by_rule.items())],
        figure=_figure(by_rule),
        caption="Iterations from the thesis's start (filled) and from z⁰ = 0 (hollow). A cross "
        "marks a stop at an infeasible point. A run that did not converge has no marker.",
        figure_notes=[
            plotting.settings_note(evidence.found),
            "A run that did not converge is not drawn.",
        ],
        tables=[_table(by_rule)],
    )


def from_zero(record: Record, instance_file: str) -> Record:
    """Solve a stored run again from z⁰ = 0. The new record is not stored."""
    run = record.run
    problem, about = instances.load(run.instance, instance_file)
    x, z, y = problem.start
    problem = problem.starting_at(Iterate(x, np.zeros_like(z), y))
    with threadpool_limits(1), outside_the_proof_allowed():
        result = solve(
            problem,
            max_iterations=run.settings.max_iterations,
            time_limit=run.settings.time_limit,
            **measure.arguments(run, record.optimum),
        )
    return measure.record_of(run, problem, about, result)


def _stored_pairs(found: list[Record]) -> list[_Pair]:
    """Pair the runs that differ only in their distance, and refuse any other run."""
    pairs = []
    by_case = grouped(found, lambda record: (record.run.instance, record.run.settings))
    for (instance, settings), runs in by_case.items():
        by_method = {record.run.method: record for record in runs}
        has_both_distances = by_method.keys() == _DISTANCES.keys() and settings.distance is None
        if instance.problem not in _PROBLEMS or not has_both_distances:
            raise InputError(
                "config.studies.start: it compares two distances on the LASSO. Give each block "
                "`problem: lasso` or `lasso-cost`, `methods: [ripadm, ripadm-kl]` and no distance."
            )
        pairs.append(_Pair(by_method["ripadm"], by_method["ripadm-kl"]))
    return pairs


def _finding(rule: str, cases: list[_Case]) -> str:
    """Say how the two distances compare from each start, under one stopping rule."""
    sentences = [f"Under the {rule}, the study has {len(cases)} instances."]
    for start in _STARTS:
        pairs = [case[start] for case in cases]
        kl_wins = [pair.kl for pair in pairs if _is_earlier(pair.kl, pair.log_quad)]
        log_quad_wins = _log_quad_wins(cases, start)
        sentences.append(
            f"From z⁰ = {start}, log-quad stops first on {log_quad_wins} and KL on {len(kl_wins)}."
        )
        crossings = sum(is_infeasible_stop(record) for record in kl_wins)
        if crossings:
            sentences.append(f"KL's last point is infeasible in {crossings} of its wins.")
        sentences += _cost_of_kl(pairs)
    return " ".join(sentences)


def _log_quad_wins(cases: list[_Case], start: int) -> int:
    return sum(_is_earlier(case[start].log_quad, case[start].kl) for case in cases)


def _is_earlier(first: Record, second: Record) -> bool:
    """Whether `first` converged in fewer iterations than `second` took, or had taken at a limit."""
    return first.converged and second.has_cost and first.iterations < second.iterations


def _cost_of_kl(pairs: list[_Pair]) -> list[str]:
    sentences = []
    finished = [pair for pair in pairs if pair.kl.converged and pair.log_quad.converged]
    if finished:
        counts = [pair.kl.iterations for pair in finished]
        ratio = median(pair.kl.iterations / pair.log_quad.iterations for pair in finished)
        sentences.append(
            f"Where both converge, KL takes {min(counts):,} to {max(counts):,} iterations, a "
            f"median of {ratio:.1f} times as many as log-quad."
        )
    if len(finished) < len(pairs):
        left_out = len(pairs) - len(finished)
        sentences.append(f"That leaves out {left_out}, on which a run did not converge.")
    return sentences


def _figure(by_rule: dict[str, list[_Case]]) -> Figure:
    figure, panels = plotting.panels(len(by_rule), height=3.3)
    for panel, (rule, cases) in zip(panels, by_rule.items(), strict=True):
        for start in _STARTS:
            for side, (method, distance) in enumerate(_DISTANCES.items()):
                runs = [case[start].runs[side] for case in cases]
                counts = np.array([one.iterations if one.converged else np.nan for one in runs])
                places = np.arange(len(runs)) + 0.3 * side - 0.15  # the distances side by side
                style = looks.points(method) if start == 1 else looks.hollow_points(method)
                panel.plot(places, counts, label=f"{distance}, z⁰ = {start}", **style)
                infeasible = [is_infeasible_stop(record) for record in runs]
                panel.plot(places[infeasible], counts[infeasible], "kx", ms=7, mew=0.6)
        names = [title_of(case[1].kl) for case in cases]
        panel.set_xticks(range(len(cases)), names, rotation=50, ha="right")
        plotting.label(panel, "Instance", "Iterations", log="y", title=f"Under the {rule}")
    return figure


def _table(by_rule: dict[str, list[_Case]]) -> Table:
    columns = [Column("Stopping rule"), Column("Instance")]
    for start in _STARTS:
        columns += [Column(f"z⁰ = {start}", distance) for distance in _DISTANCES.values()]
    rows = []
    for rule, cases in by_rule.items():
        for case in cases:
            row = [Cell(rule), Cell(instance_name(case[1].kl))]
            for start in _STARTS:
                log_quad, kl = case[start].runs
                row += [_cell(log_quad, rival=kl), _cell(kl, rival=log_quad)]
            rows.append(row)
    note = (
        f"{_INFEASIBLE_MARK} marks a stop with a primal residual above {INFEASIBLE_STOP:g}, and > "
        "a run that hit its limit on time or iterations."
    )
    caption = "Iterations from each start, the fewer in bold"
    return Table(caption, columns, rows, labels=2, notes=[note])


def _cell(record: Record, rival: Record) -> Cell:
    mark = _INFEASIBLE_MARK if is_infeasible_stop(record) else ""
    return Cell(iterations(record), bold=_is_earlier(record, rival), mark=mark)
