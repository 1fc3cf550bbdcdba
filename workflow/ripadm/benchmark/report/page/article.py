"""results/report.html: a short article on what the thesis proposes, and on what this build found.

This module gathers what page.html.jinja shows. The prose that depends on the results is in
`findings.py` and `theory_section.py`, and in the notes of the tables.
"""

from collections.abc import Mapping

from ripadm.benchmark.check import faults, summary
from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.report.page import details, findings, html, theory_section
from ripadm.benchmark.report.tables import claim_tables, cvx_tables, experiment_table, lead_table
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import leads, recorded


def render(results: Results, images: Mapping[str, str]) -> str:
    """Return the page's HTML. `images` has the path of each figure's PNG file, by its name."""
    failures = faults.all_failures(results)
    own_tables = experiment_tables(results)
    original_tables = {}
    if results.original is not None:
        original_tables = experiment_tables(results.original)
    legend = experiment_table.legend(list(own_tables.values()))
    original_legend = experiment_table.legend(list(original_tables.values()))
    captions = {name: caption(name) for name in images}
    studies = {study.name: study.html for study in results.studies}
    theory = results.theory
    ratios = leads.of_build(results)
    recording = recorded.load()
    return html.render(
        "page",
        images,
        results=results,
        failures=failures,
        headline=findings.headline(results, ratios, failures),
        agreement=findings.agreement(results),
        agreement_in_brief=findings.agreement_in_brief(results),
        in_brief=findings.in_brief(ratios),
        agreement_in_time=findings.agreement_in_time(ratios),
        lead_table=lead_table.build(ratios),
        step_table=_step_table(results),
        own_whole_runs=cvx_tables.own_whole_runs(results),
        recorded_whole_runs=cvx_tables.WholeRuns(
            recording.whole_runs, recording.exact_iterations, cvx_tables.RECORDED
        ),
        theory_in_brief=theory_section.in_brief(theory) if theory else "",
        further_findings=findings.further(results),
        coverage=summary.coverage(results),
        claims=claim_tables.ClaimTables(results),
        iteration_costs=claim_tables.iteration_cost_table(claim_tables.shown_set_ups(results)),
        how_we_count=claim_tables.how_we_count(results),
        theory=theory_section.table(theory) if theory else None,
        tables=own_tables,
        legend=legend,
        original_tables=original_tables,
        original_legend=[note for note in original_legend if note not in legend],
        captions=captions,
        further_figures=[name for name in captions if name not in outputs.NARROW_FIGURES],
        differences=details.differences(results),
        studies=studies.values(),
        pending_studies=[name for name in results.plan.studies if name not in studies],
        provenance=details.provenance(results),
    )


def _step_table(results: Results) -> Table:
    if own := results.step_times():
        return cvx_tables.step_table(own, cvx_tables.OWN)
    return cvx_tables.step_table(recorded.load().step_times, cvx_tables.RECORDED)


def experiment_tables(results: Results) -> dict[str, Table]:
    experiments = results.plan.experiments
    return {
        name: experiment_table.build(results, experiment)
        for name, experiment in experiments.items()
    }


def caption(figure: str) -> str:
    return outputs.caption_file(figure).read_text(encoding="utf-8").strip()
