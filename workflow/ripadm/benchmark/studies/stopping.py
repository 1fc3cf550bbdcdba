"""Do the conclusions survive a stopping rule that looks at feasibility?"""

from ripadm.benchmark.report import plotting
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section, iterations
from ripadm.benchmark.thesis import claims, verdicts
from ripadm.benchmark.thesis.results import INFEASIBLE_STOP


def study(evidence: Evidence) -> Section:
    results, found, races = evidence
    by_run = {record.run: record for record in found}
    again = {run: by_run[results.plan.under_kkt(run)] for run in results.records}
    under_kkt = {key: again[record.run] for key, record in results.compared.items()}
    tallies = [
        (
            verdicts.measured(claim, results.compared, results.races),
            verdicts.measured(claim, under_kkt, races),
        )
        for claim in claims.conclusions()
        if claim.comparable
    ]
    flagged = results.stopped_infeasible()
    pairs = [
        (r, r.iterations, again[run].iterations)
        for run, r in results.records.items()
        if r.converged and again[run].converged
    ]
    figure, (axes,) = plotting.panels(1, height=3.0)
    plotting.against(axes, pairs)
    plotting.label(
        axes, "Iterations under the thesis's rule", "Iterations under the KKT rule", log="xy"
    )
    changed = sum(before.verdict != after.verdict for before, after in tallies)
    return Section(
        "The stopping rule",
        [
            "The thesis stops when the objective comes close to the optimum, which an infeasible "
            f"iterate can do by accident. {len(flagged)} of {len(results.records)} runs stop with "
            f"a primal residual above {INFEASIBLE_STOP:g}.",
            f"Rerun until the KKT residuals are small, {sum(r.converged for r in found)} of "
            f"{len(found)} runs converge within their limits, and {changed} of {len(tallies)} "
            "conclusions on chapter 4 change their verdict. This study keeps the inner solvers "
            "of the default target.",
        ],
        figure,
        "Iterations under the two stopping rules, for runs that converge under both. The grey "
        "line marks equal counts.",
        [
            Table.of(
                "The conclusions under both rules",
                ["Claim", "Verdict, KKT rule", "Count, KKT rule", "Verdict before", "Count before"],
                ([a.claim.text, b.verdict, b, a.verdict, a] for a, b in tallies),
            ),
            Table.of(
                "Runs that stopped while infeasible",
                ["Run", "Primal residual", "Iterations", "Iterations under the KKT rule"],
                (
                    [
                        f"{r.run}{' (substitute)' * r.substitute}",
                        f"{r.primal_residual:.1e}",
                        r.iterations,
                        iterations(again[r.run]),
                    ]
                    for r in flagged
                ),
            ),
        ],
    )
