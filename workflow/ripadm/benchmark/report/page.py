"""results/report.html: a short article on what the thesis proposes, and on what this build found.

This module gathers what page.html.jinja shows. The prose that depends on the results is in
`findings.py` and `claim_tables.py`.
"""

from contextlib import suppress

from ripadm.benchmark.experiments import store
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import claim_tables, details, findings, html, outputs, tables
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.thesis import faults, summary
from ripadm.benchmark.thesis.results import Results
from ripadm.inputs import files


def write() -> None:
    """Write the page for the stored results."""
    files.write("results/report.html", render(Results.load()))


def render(results: Results) -> str:
    """Return the page's HTML, with each optional target that is built."""
    failures = faults.all_failures(results)
    own_tables = experiment_tables(results)
    original_tables = {}
    if results.original is not None:
        original_tables = experiment_tables(results.original)
    legend = tables.legend(list(own_tables.values()))
    original_legend = tables.legend(list(original_tables.values()))
    captions = {name: caption(name) for name in outputs.figures(results.plan)}
    studies = _study_sections(results)
    return html.render(
        "page",
        results=results,
        failures=failures,
        headline=findings.headline(results, failures),
        agreement=findings.agreement(results),
        agreement_in_brief=findings.agreement_in_brief(results),
        why_ripadm_won=findings.why_ripadm_won(),
        lead_in_each_set_up=findings.lead_in_each_set_up(results),
        theory_in_brief=findings.theory_in_brief(results),
        further_findings=findings.further(results),
        coverage=summary.coverage(results),
        claims=claim_tables.ClaimTables(results),
        iteration_costs=claim_tables.iteration_cost_table(results),
        how_we_count=claim_tables.how_we_count(results),
        theory=_theory_table(results),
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


def experiment_tables(results: Results) -> dict[str, Table]:
    experiments = results.plan.experiments
    return {name: tables.build(results, experiment) for name, experiment in experiments.items()}


def caption(figure: str) -> str:
    return outputs.caption_file(figure).read_text(encoding="utf-8").strip()


def _theory_table(results: Results) -> Table | None:
    """Sum up results/theory.csv, with a row for each statement and method."""
    if results.theory is None:
        return None
    rows = []
    by_statement = grouped(results.theory.rows, lambda row: (row.statement, row.method))
    for (statement, method), runs in by_statement.items():
        checked = sum(run.iterations for run in runs)
        violations = sum(run.violations for run in runs)
        tightness = max(run.tightness for run in runs)
        rows.append([statement, method, len(runs), f"{checked:,}", violations, f"{tightness:.4f}"])
    headings = ["Statement", "Method", "Runs", "Iterations checked", "Violations", "Tightness"]
    note = (
        "Tightness is the largest ratio of an inequality's lesser side to its greater. At 1, it "
        "has no room to spare. results/theory.csv has every run."
    )
    return Table.of("The inequalities, on real iterates", headings, rows, labels=2, notes=[note])


def _study_sections(results: Results) -> dict[str, str]:
    """Return the HTML of those studies that were built from these very results."""
    sections = {}
    for name in results.plan.studies:
        with suppress(store.DamagedError):  # the study may not be built
            stored = store.load_json(f"results/studies/{name}.json")
            if stored["stamp"] == results.stamp():
                sections[name] = stored["html"]
    return sections
