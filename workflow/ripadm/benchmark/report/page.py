"""results/report.html: the verdict first, then the evidence."""

from collections import Counter
from contextlib import suppress
from dataclasses import asdict, replace

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import html, outputs, tables
from ripadm.benchmark.report.markup import Cell, Table
from ripadm.benchmark.thesis import check, claims, reference, verdicts
from ripadm.benchmark.thesis.claims import CONCLUSIONS, Claim
from ripadm.benchmark.thesis.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.timing.ratios import MARGIN
from ripadm.inputs import files
from ripadm.methods import DEFAULT_TOLERANCE


def _headline(results: Results, failures: list[str]) -> tuple[str, str]:
    """The verdict in one sentence, and its tone."""
    if failures:
        return "Do not cite these results yet: the regression check fails.", "fail"
    chapter_4 = {key for key, cells in reference.printed().items() if cells[0].table[0] == "4"}
    compared = len(chapter_4 & results.compared.keys())
    if compared == len(chapter_4):
        rest = ", and chapter 6 does not" if len(results.compared) > compared else ""
        return f"Chapter 4 reproduces{rest}.", "pass"
    if compared:
        return (
            f"Chapter 4 reproduces as far as it is compared: {compared} of {len(chapter_4)} runs.",
            "warn",
        )
    return "No run here is compared with chapter 4.", "warn"


def _findings(results: Results) -> list[str]:
    judged = [verdicts.judge(claim, results) for claim in claims.conclusions()]
    lines = [check.original_summary(results.original)] if results.original else []
    for where, tallies in (
        ("in its own set-up", [j.original for j in judged]),
        ("with all methods tuned alike", [j.tuned for j in judged]),
    ):
        counts = Counter(tally.verdict for tally in tallies)
        listed = ", ".join(f"{count} “{verdict}”" for verdict, count in counts.most_common())
        lines.append(f"The thesis's {len(judged)} conclusions, {where}: {listed}.")
    if flagged := results.stopped_infeasible():
        lines.append(
            f"{len(flagged)} runs met their stopping rule with a primal residual above "
            f"{INFEASIBLE_STOP:g}; the tables mark them."
        )
    return lines


def _claims(results: Results, caption: str, listed: list[Claim]) -> Table:
    rows = []
    for claim in listed:
        printed, original, tuned = verdicts.judge(claim, results)
        text = claim.text if claim.section == CONCLUSIONS else f"{claim.text} ({claim.section})"
        stated = claim.count if claim.vague else f"{claim.needed} of {len(claim.comparisons)}"
        cells = text, stated, printed, original.verdict, original, tuned.verdict, tuned
        rows.append([Cell(str(cell)) for cell in cells])
    columns = [("Claim", ""), ("The thesis", "says"), ("The thesis", "prints")]
    columns += [
        (n, sub) for n in ("In its set-up", "Tuned alike") for sub in ("verdict", "we find")
    ]
    notes = [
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
    if not results.original:
        notes.insert(
            0,
            "The thesis's set-up is not built for these results. Build it with "
            "“make original” or “ripadm run original”.",
        )
    return Table(caption, columns, rows, len(columns), notes)


def _differences(results: Results) -> Table:
    rows = [
        [record.run, known.reason, record.iterations, results.printed(record)[0].iterations]
        for key, known in reference.differences().items()
        if known.kind == "iterations" and (record := results.compared.get(key))
    ]
    headings = ["Run", "Evidence", "Ours", "Thesis"]
    return Table.of("Other differences in iteration counts", headings, rows, labels=2)


def _readings(results: Results) -> Table:
    """The cells that another reading matches, beside the run with ρ=1."""
    rows, gains = [], Counter[str]()
    for key, record in results.compared.items():
        known, usual = reference.differences().get(key), results.compared.get((*key[:3], "1"))
        if known and known.kind == "reading" and usual and (reading := results.reading(record)):
            printed = results.printed(record)[0].iterations
            counts = [printed, reading.iterations, record.iterations, usual.iterations]
            rows.append([" ".join(key[:3]), *counts])
            if record.run.method == "ripadm":
                gains["cells"] += 1
                gains["printed"] += (printed or 0) < usual.iterations
                gains["ours"] += record.iterations < usual.iterations
    headings = ["Run", "Printed as ρ=1.62", "λ=1.62, ρ=1", "λ=1, ρ=1.62", "λ=1, ρ=1"]
    note = (
        "These printed cells match a larger penalty, so they are no evidence on ρ, for or "
        f"against. Of RIPADM's {gains['cells']} cells, {gains['printed']} print fewer iterations "
        f"than ρ=1 takes; with ρ=1.62, {gains['ours']} of our runs take fewer. Our verdicts on ρ "
        "use ρ=1.62."
    )
    return replace(
        Table.of("Iterations in the cells printed as ρ=1.62", headings, rows), notes=[note]
    )


def _provenance(results: Results) -> list[Table]:
    found = sorted(results.records.values(), key=lambda r: (r.run.instance.problem, r.size))
    data = {
        (r.run.instance.problem, r.instance_label): (
            r.source if r.run.instance.seed is None else f"generated, seed {r.run.instance.seed}",
            r.fingerprint[:12],
            f"{r.optimum:.9f}",
        )
        for r in found
    }
    facts = [
        ("CPU", f"{model}: {len(runs)} runs")
        for model, runs in grouped(found, lambda r: r.cpu_model).items()
    ]
    facts += [
        (name, ", ".join(sorted({r.versions[name] for r in found}))) for name in found[0].versions
    ]
    used = [r.run.settings for r in found]
    settings = [{**asdict(s), "tol": s.tol or DEFAULT_TOLERANCE[s.stop]} for s in used]
    facts += [
        (name, ", ".join(dict.fromkeys(spell(s[name]) or "default" for s in settings)))
        for name in settings[0]
    ]
    facts += [(name, results.plan.config[name]) for name in ("repeats", "data_source")]
    facts.append(
        (
            "CPU time",
            f"{sum(r.cpu_seconds for r in found):.3g} s for one pass over all runs, on one thread",
        )
    )
    return [
        Table.of(
            "Instances",
            ["Problem", "Instance", "Source", "Fingerprint", "Optimum"],
            ([*key, *values] for key, values in data.items()),
            labels=4,
        ),
        Table.of("Machine, versions and settings", ["Item", "Value"], facts, labels=2),
    ]


def _studies(results: Results) -> dict[str, str]:
    """The sections of those studies that were built from these very results."""
    sections = {}
    for name in results.plan.studies:
        with suppress(store.DamagedError):
            stored = store.load_json(f"results/studies/{name}.json")
            if stored["stamp"] == results.stamp():
                sections[name] = stored["html"]
    return sections


def render(results: Results) -> str:
    failures, studies = check.failures(results), _studies(results)
    original = results.original
    failures += check.failures(original) if original else []
    headline, tone = _headline(results, failures)
    return html.render(
        "page",
        headline=headline,
        tone=tone,
        summary=[*check.summary(results), *_findings(results)],
        failures=failures,
        conclusions=_claims(results, "The thesis's conclusions", claims.conclusions()),
        claims=_claims(
            results, "Claims by section", [c for c in claims.load() if c.section != CONCLUSIONS]
        ),
        tables={name: tables.build(results, e) for name, e in results.plan.experiments.items()},
        original=[tables.build(original, e) for e in original.plan.experiments.values()]
        if original
        else [],
        margin=f"{MARGIN - 1:.0%}",
        readings=_readings(results),
        differences=_differences(results),
        figures={
            name: outputs.caption_file(name).read_text(encoding="utf-8").strip()
            for name in outputs.figures(results.plan)
        },
        studies=studies.values(),
        pending=[name for name in results.plan.studies if name not in studies],
        provenance=_provenance(results),
    )


def write() -> None:
    files.write("results/report.html", render(Results.load()))
