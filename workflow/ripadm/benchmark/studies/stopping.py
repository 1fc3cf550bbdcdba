"""Do the thesis's conclusions survive a stopping rule that looks at feasibility?

The thesis's rule looks at the objective alone. This study repeats each run of the default target
until its KKT residuals are small, and judges the conclusions again.
"""

from typing import NamedTuple

from matplotlib.figure import Figure

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.report.figures import plotting
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.studies.section import Evidence, Section, iterations
from ripadm.benchmark.thesis import claims, verdicts
from ripadm.benchmark.thesis.set_ups import Raced
from ripadm.benchmark.thesis.verdicts import Tally


class _Retrial(NamedTuple):
    """How one conclusion fares under each stopping rule."""

    thesis: Tally
    kkt: Tally


def study(evidence: Evidence) -> Section:
    """Compare the iteration counts and the verdicts under the two rules."""
    results = evidence.results
    by_run = {record.run: record for record in evidence.found}
    reruns = {run: by_run[results.plan.under_kkt(run)] for run in results.records}
    retrials = _retrials(evidence, reruns)
    infeasible = results.stopped_infeasible()
    converged = sum(record.converged for record in evidence.found)
    changed = sum(retrial.thesis.verdict != retrial.kkt.verdict for retrial in retrials)
    return Section(
        title="The stopping rule",
        finding=f"{len(infeasible)} of {len(results.records)} runs stop while infeasible, and "
        f"{changed} of {len(retrials)} conclusions get another verdict under the KKT rule.",
        paragraphs=[
            "Do the thesis's conclusions depend on how it stops a run? It stops when the objective "
            "comes close to the optimum, which an iterate can do by accident while it still "
            "violates the constraints. This study repeats every run under the KKT rule, which "
            "waits until all the optimality conditions hold. It keeps the inner solvers of the "
            "default build, “exact solvers for all”.",
            f"Under the thesis's rule, {len(infeasible)} of {len(results.records)} runs stop with "
            f"a primal residual ‖Ax + Bz − b‖ above {INFEASIBLE_STOP:g}. Under the KKT rule, "
            f"{converged} of {len(evidence.found)} runs converge within their limits, and "
            f"{changed} of the {len(retrials)} conclusions on chapter 4 get another verdict.",
        ],
        figure=_figure(results, reruns),
        caption="Iterations under the two stopping rules, for runs that converge under both. The "
        "grey line marks equal counts.",
        figure_notes=[
            plotting.settings_note(evidence.found),
            plotting.failure_note(evidence.found, "they are not drawn"),
        ],
        tables=[_verdicts_table(retrials), _infeasible_table(infeasible, reruns)],
    )


def _retrials(evidence: Evidence, reruns: dict[Run, Record]) -> list[_Retrial]:
    """Judge, under both rules, each conclusion that can be tested on the thesis's data."""
    results = evidence.results
    under_kkt = {key: reruns[record.run] for key, record in results.compared.items()}
    retrials = []
    for claim in claims.conclusions():
        if claim.comparable:
            thesis = verdicts.measured(claim, Raced(results.compared, results.races))
            kkt = verdicts.measured(claim, Raced(under_kkt, evidence.races))
            retrials.append(_Retrial(thesis, kkt))
    return retrials


def _figure(results: Results, reruns: dict[Run, Record]) -> Figure:
    points = []
    for run, record in results.records.items():
        rerun = reruns[run]
        if record.converged and rerun.converged:
            points.append((record, record.iterations, rerun.iterations))
    figure, (panel,) = plotting.panels(1, height=3.0)
    plotting.against(panel, points)
    plotting.label(
        panel, "Iterations under the thesis's rule", "Iterations under the KKT rule", log="xy"
    )
    return figure


def _verdicts_table(retrials: list[_Retrial]) -> Table:
    headings = ["Claim", "Verdict, KKT rule", "Count, KKT rule", "Verdict before", "Count before"]
    rows = [[kkt.claim.text, kkt.verdict, kkt, thesis.verdict, thesis] for thesis, kkt in retrials]
    note = (
        "“Before” is under the thesis's rule. The thesis claims nothing about the KKT rule or "
        "about times with exact solvers, so a verdict here is no finding on the thesis."
    )
    return Table.of("The conclusions under both rules", headings, rows, notes=[note])


def _infeasible_table(infeasible: list[Record], reruns: dict[Run, Record]) -> Table:
    rows = []
    for record in infeasible:
        name = str(record.run)
        if record.substitute:
            name += " (substitute)"
        residual = f"{record.primal_residual:.1e}"
        rows.append([name, residual, record.iterations, iterations(reruns[record.run])])
    headings = ["Run", "Primal residual", "Iterations", "Iterations under the KKT rule"]
    return Table.of("Runs that stopped while infeasible", headings, rows)
