"""results/report.html: the verdict on the thesis first, and then the evidence for it.

This module gathers what page.html.jinja shows, in the order of the page.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import asdict

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import html, outputs, tables
from ripadm.benchmark.report.markup import Cell, Column, Table
from ripadm.benchmark.thesis import check, claims, reference, verdicts
from ripadm.benchmark.thesis.claims import CONCLUSIONS, Claim
from ripadm.benchmark.thesis.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.timing.ratios import MARGIN
from ripadm.inputs import files
from ripadm.methods import DEFAULT_TOLERANCE


def write() -> None:
    """Write the page for the stored results."""
    files.write("results/report.html", render(Results.load()))


def render(results: Results) -> str:
    """Return the page's HTML, with the studies and the target `original` if they are built."""
    failures = check.failures(results)
    original_tables = {}
    if results.original:
        failures += check.failures(results.original)
        original_tables = _experiment_tables(results.original)
    headline, tone = _headline(results, failures)
    other_claims = [claim for claim in claims.load() if claim.section != CONCLUSIONS]
    captions = {
        name: outputs.caption_file(name).read_text(encoding="utf-8").strip()
        for name in outputs.figures(results.plan)
    }
    studies = _study_sections(results)
    found = sorted(
        results.records.values(), key=lambda record: (record.run.instance.problem, record.size)
    )
    return html.render(
        "page",
        headline=headline,
        tone=tone,
        summary=[*check.summary(results), *_findings(results)],
        conclusions=_claims_table(results, "The thesis's conclusions", claims.conclusions()),
        failures=failures,
        tables=_experiment_tables(results),
        readings=_readings_table(results),
        differences=_differences_table(results),
        original=original_tables.values(),
        figures=captions,
        margin=f"{MARGIN - 1:.0%}",
        claims=_claims_table(results, "Claims by section", other_claims),
        studies=studies.values(),
        pending=[name for name in results.plan.studies if name not in studies],
        provenance=[_instances_table(found), _settings_table(results, found)],
    )


def _headline(results: Results, failures: list[str]) -> tuple[str, str]:
    """Return the verdict in one sentence, and the CSS class that colours it."""
    if failures:
        return "Do not cite these results yet: the regression check fails.", "fail"
    printed = reference.printed()
    chapter_4 = {key for key, cells in printed.items() if cells[0].table.startswith("4.")}
    compared = len(chapter_4 & results.compared.keys())
    if compared == 0:
        return "No run here is compared with chapter 4.", "warn"
    if compared < len(chapter_4):
        share = f"{compared} of {len(chapter_4)}"
        return f"Chapter 4 reproduces as far as it is compared: {share} runs.", "warn"
    if len(results.compared) > compared:
        return "Chapter 4 reproduces, and chapter 6 does not.", "pass"
    return "Chapter 4 reproduces.", "pass"


def _findings(results: Results) -> list[str]:
    """Return the sentences that sum up the verdicts on the thesis's conclusions."""
    lines = []
    if results.original:
        lines.append(check.original_summary(results.original))
    judged = [verdicts.judge(claim, results) for claim in claims.conclusions()]
    by_set_up = {
        "in its own set-up": [judgement.original for judgement in judged],
        "with all methods tuned alike": [judgement.tuned for judgement in judged],
    }
    for set_up, tallies in by_set_up.items():
        counts = Counter(tally.verdict for tally in tallies)
        listed = ", ".join(f"{count} “{verdict}”" for verdict, count in counts.most_common())
        lines.append(f"The thesis's {len(judged)} conclusions, {set_up}: {listed}.")
    infeasible = results.stopped_infeasible()
    if infeasible:
        lines.append(
            f"{len(infeasible)} runs met their stopping rule with a primal residual above "
            f"{INFEASIBLE_STOP:g}; the tables mark them."
        )
    return lines


def _claims_table(results: Results, caption: str, listed: list[Claim]) -> Table:
    """Return a table with each claim's count in the thesis, and its counts and verdicts here."""
    columns = [
        Column("Claim"),
        Column("The thesis", "says"),
        Column("The thesis", "prints"),
        Column("In its set-up", "verdict"),
        Column("In its set-up", "we find"),
        Column("Tuned alike", "verdict"),
        Column("Tuned alike", "we find"),
    ]
    rows = [_claim_row(results, claim) for claim in listed]
    notes = []
    if not results.original:
        notes.append(
            "The thesis's set-up is not built for these results. Build it with "
            "“make original” or “ripadm run original”."
        )
    notes += [
        "The thesis's claims are about its own set-up, in which CVX solves the inner problems; "
        "here cvxpy does. “Tuned alike” gives every method fast, exact inner solvers, an "
        "experiment that the thesis did not run. Times are those of this machine.",
        "Two things still differ from the thesis. Our Kullback-Leibler x-step has a "
        "closed form, where the thesis solves it approximately, so those runs are cheaper here. "
        "And each cvxpy model is compiled once, so ADM's second call in an iteration may weigh "
        "less than it did with CVX.",
        f"Times within {MARGIN - 1:.0%} are equal, which is no win. A claim that only equal times "
        "keep from its count is “within the margin”.",
        "The claims on AGPM and PDIPM are not comparable: our data are not the thesis's, and our "
        "PDIPM needs about an eighth of the printed iterations. The study “agents” compares the "
        "two on many seeds.",
    ]
    return Table(caption, columns, rows, labels=len(columns), notes=notes)


def _claim_row(results: Results, claim: Claim) -> list[Cell]:
    text = claim.text
    if claim.section != CONCLUSIONS:
        text += f" ({claim.section})"
    stated = claim.count if claim.vague else f"{claim.needed} of {len(claim.comparisons)}"
    printed, original, tuned = verdicts.judge(claim, results)
    values = [text, stated, printed, original.verdict, original, tuned.verdict, tuned]
    return [Cell(str(value)) for value in values]


def _experiment_tables(results: Results) -> dict[str, Table]:
    experiments = results.plan.experiments
    return {name: tables.build(results, experiment) for name, experiment in experiments.items()}


def _readings_table(results: Results) -> Table:
    """Return the cells that are printed as ρ=1.62 but match λ=1.62, beside the runs with ρ=1."""
    rows = []
    ripadm_cells = 0
    printed_gains = 0
    our_gains = 0
    for key, record in results.compared.items():
        known = reference.differences().get(key)
        if known is None or known.kind != "reading":
            continue
        problem, instance, method, _ = key
        unrelaxed = results.compared.get(record.run.changed(rho=1.0).key)
        reading = results.reading(record)
        if unrelaxed is None or reading is None:
            continue
        printed = results.printed(record)[0].iterations
        counts = [printed, reading.iterations, record.iterations, unrelaxed.iterations]
        rows.append([f"{problem} {instance} {method}", *counts])
        if method == "ripadm":
            ripadm_cells += 1
            if printed is not None and printed < unrelaxed.iterations:
                printed_gains += 1
            if record.iterations < unrelaxed.iterations:
                our_gains += 1
    headings = ["Run", "Printed as ρ=1.62", "λ=1.62, ρ=1", "λ=1, ρ=1.62", "λ=1, ρ=1"]
    note = (
        "These printed cells match a larger penalty, so they are no evidence on ρ, for or "
        f"against. Of RIPADM's {ripadm_cells} cells, {printed_gains} print fewer iterations "
        f"than ρ=1 takes; with ρ=1.62, {our_gains} of our runs take fewer. Our verdicts on ρ "
        "use ρ=1.62."
    )
    return Table.of("Iterations in the cells printed as ρ=1.62", headings, rows, notes=[note])


def _differences_table(results: Results) -> Table:
    """Return the other runs whose iteration counts are known to differ from the printed ones."""
    rows = []
    for key, known in reference.differences().items():
        if known.kind == "iterations" and key in results.compared:
            record = results.compared[key]
            printed = results.printed(record)[0]
            rows.append([record.run, known.reason, record.iterations, printed.iterations])
    headings = ["Run", "Evidence", "Ours", "Thesis"]
    return Table.of("Other differences in iteration counts", headings, rows, labels=2)


def _study_sections(results: Results) -> dict[str, str]:
    """Return the HTML of those studies that were built from these very results."""
    sections = {}
    for name in results.plan.studies:
        with suppress(store.DamagedError):  # the study may not be built
            stored = store.load_json(f"results/studies/{name}.json")
            if stored["stamp"] == results.stamp():
                sections[name] = stored["html"]
    return sections


def _instances_table(found: list[Record]) -> Table:
    """Return where each instance came from, with a fingerprint of its data and its optimum."""
    rows = {}
    for record in found:
        instance = record.run.instance
        source = record.source if instance.seed is None else f"generated, seed {instance.seed}"
        names = (instance.problem, record.instance_label)
        rows[names] = [*names, source, record.fingerprint[:12], f"{record.optimum:.9f}"]
    headings = ["Problem", "Instance", "Source", "Fingerprint", "Optimum"]
    return Table.of("Instances", headings, rows.values(), labels=4)


def _settings_table(results: Results, found: list[Record]) -> Table:
    """Return every CPU model, version and setting that the runs used."""
    rows = []
    for model, runs in grouped(found, lambda record: record.cpu_model).items():
        rows.append(["CPU", f"{model}: {len(runs)} runs"])
    for package in found[0].versions:
        versions = sorted({record.versions[package] for record in found})
        rows.append([package, ", ".join(versions)])
    used = [_spelled_settings(record) for record in found]
    for name in used[0]:
        distinct = dict.fromkeys(settings[name] for settings in used)
        rows.append([name, ", ".join(distinct)])
    for name in ("repeats", "data_source"):
        rows.append([name, results.plan.config[name]])
    total = sum(record.cpu_seconds for record in found)
    rows.append(["CPU time", f"{total:.3g} s for one pass over all runs, on one thread"])
    return Table.of("Machine, versions and settings", ["Item", "Value"], rows, labels=2)


def _spelled_settings(record: Record) -> dict[str, str]:
    settings = asdict(record.run.settings)
    if settings["tol"] is None:
        settings["tol"] = DEFAULT_TOLERANCE[settings["stop"]]
    return {name: "default" if value is None else spell(value) for name, value in settings.items()}
