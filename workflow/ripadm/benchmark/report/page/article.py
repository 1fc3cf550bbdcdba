"""results/report.html: a short article on what this build found.

For a config with the thesis's experiments it is page.html.jinja, and for a user's own work it is
own_work.html.jinja. This module gathers what they show. The prose that depends on the results is in
`findings.py` and `theory_section.py`, and in the notes of the tables.
"""

from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

from PIL import Image

from ripadm.benchmark import reference
from ripadm.benchmark.check import faults, overview
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.report.page import details, findings, html, theory_section
from ripadm.benchmark.report.tables import (
    claim_tables,
    cvx_tables,
    experiment_table,
    lead_table,
    summary_table,
)
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results import summaries
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import leads, recorded
from ripadm.datasets.thesis_sets import THESIS_SETS


class Sweep(NamedTuple):
    """A sweep's section of the page."""

    experiment: Experiment
    finding: str
    tables: list[Table]
    figures: list[str]


def render(results: Results, images: Mapping[str, str]) -> str:
    """Return the page's HTML. `images` has the path of each figure's PNG file, by its name."""
    own_tables = experiment_tables(results)
    studies = {study.name: study.html for study in results.studies}
    on_any_page: dict[str, Any] = {
        "results": results,
        "failures": faults.all_failures(results),
        "advice": faults.advice(results),
        "sweeps": _sweeps(results),
        "tables": own_tables,
        "legend": experiment_table.legend(own_tables.values()),
        "captions": {name: caption(name, png) for name, png in images.items()},
        "further_figures": _further_figures(results),
        "studies": studies.values(),
        "pending_studies": [name for name in results.plan.studies if name not in studies],
        "provenance": details.provenance(results),
        "uses_the_thesis_data": any(
            run.instance.name in THESIS_SETS for run in results.plan.all_runs
        ),
    }
    if not reference.is_about_the_thesis(results.plan) and not results.cvx_runs:
        titles = dict.fromkeys(one.title for one in results.plan.experiments.values())
        opening = {"title": "; ".join(titles), "sentences": overview.counts(results)}
        return html.render("own_work", images, **on_any_page, **opening)
    on_the_thesis = _on_the_thesis(results, on_any_page["failures"], on_any_page["legend"])
    return html.render("page", images, **on_any_page, **on_the_thesis)


def _sweeps(results: Results) -> list[Sweep]:
    sections = []
    for experiment in summaries.sweeps(results.plan).values():
        finding = " ".join(overview.sweep_findings(results.summaries_of(experiment)))
        tables = list(summary_table.tables(results, experiment).values())
        sections.append(Sweep(experiment, finding, tables, outputs.of_sweep(experiment)))
    return sections


def _further_figures(results: Results) -> list[str]:
    """List those of the figures of all experiments that add something to the sweeps' own."""
    plan = results.plan
    left_out = [*outputs.NARROW_FIGURES]
    if summaries.sweeps(plan).keys() == plan.experiments.keys():
        left_out += ["profiles", "iterations_by_rho", *outputs.convergence_figures(plan)]
        if len({run.instance.without_seed for run in plan.runs}) == 1:
            left_out.append("time_by_size")
    return [name for name in outputs.figures(plan) if name not in left_out]


def _on_the_thesis(results: Results, failures: list[str], legend: list[str]) -> dict[str, Any]:
    original_tables = {}
    if results.original is not None:
        original_tables = experiment_tables(results.original)
    original_legend = experiment_table.legend(original_tables.values())
    theory = results.theory
    ratios = leads.of_build(results)
    recording = recorded.load()
    recorded_runs = recording.with_cvx()
    set_ups = {claim_tables.RECORDED_CVX: recorded_runs, **claim_tables.built_set_ups(results)}
    return {
        "headline": findings.headline(results, ratios, failures),
        "agreement": findings.agreement(results),
        "agreement_in_brief": findings.agreement_in_brief(results),
        "in_brief": findings.in_brief(ratios),
        "agreement_in_time": findings.agreement_in_time(ratios),
        "whose_times": lead_table.whose_times(ratios),
        "lead_table": lead_table.build(ratios),
        "step_table": _step_table(results),
        "own_whole_runs": cvx_tables.own_whole_runs(results),
        "recorded_whole_runs": cvx_tables.WholeRuns(
            recording.whole_runs, recording.exact_iterations, cvx_tables.RECORDED
        ),
        "theory_in_brief": theory_section.in_brief(theory) if theory else "",
        "further_findings": findings.further(results),
        "coverage": overview.coverage(results),
        "claims": claim_tables.ClaimTables(recorded_runs, claim_tables.counters_of(results)),
        "iteration_costs": claim_tables.iteration_cost_table(set_ups),
        "how_we_count": claim_tables.how_we_count(results),
        "theory": theory_section.table(theory) if theory else None,
        "original_tables": original_tables,
        "original_legend": [note for note in original_legend if note not in legend],
        "differences": details.differences(results),
    }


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


def caption(figure: str, png: str | BinaryIO) -> str:
    """Say how to read a figure, and add the notes that its PNG file carries."""
    explanation = outputs.caption_file(figure).read_text(encoding="utf-8").strip()
    with Image.open(png) as image:
        return f"{explanation} {image.info.get('Description', '')}".strip()
