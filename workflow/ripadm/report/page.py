"""results/report.html: the verdict first, then the evidence."""

from collections import Counter
from contextlib import suppress
from dataclasses import asdict, replace

from ripadm import files
from ripadm.experiments import store
from ripadm.experiments.spec import spell
from ripadm.grouping import grouped
from ripadm.methods import DEFAULT_TOLERANCE
from ripadm.report import html, outputs, tables
from ripadm.report.markup import Table
from ripadm.thesis import check, reference, verdicts
from ripadm.thesis.claims import CLAIMS, CONCLUSIONS, MAIN_CLAIMS, Claim
from ripadm.thesis.results import INFEASIBLE_STOP, Results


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
    counts = Counter(verdicts.measured(claim, results.compared).verdict for claim in MAIN_CLAIMS)
    listed = ", ".join(f"{count} “{verdict}”" for verdict, count in counts.most_common())
    lines = [f"Our verdicts on the thesis's {counts.total()} conclusions: {listed}."]
    if flagged := results.stopped_infeasible():
        lines.append(
            f"{len(flagged)} runs met their stopping rule with a primal residual above "
            f"{INFEASIBLE_STOP:g}; the tables mark them."
        )
    if any(len(r.timings) == 1 and r.cpu_seconds < 1 for r in results.records.values()):
        lines.append(
            "Runs were timed once, so no spread is known and small time differences may be noise."
        )
    return lines


def _claims(results: Results, caption: str, claims: list[Claim]) -> Table:
    rows = []
    for claim in claims:
        ours = verdicts.measured(claim, results.compared)
        text = claim.text if claim.section == CONCLUSIONS else f"{claim.text} ({claim.section})"
        stated = "most" if claim.vague else f"{claim.needed} of {len(claim.contests)}"
        rows.append([text, ours.verdict, ours, stated, verdicts.as_printed(claim)])
    table = Table.of(
        caption, ["Claim", "Verdict", "We find", "Thesis says", "Its tables give"], rows
    )
    note = (
        "Verdicts on CPU time concern this implementation on this machine. Those on AGPM and "
        "PDIPM rest on other data than the thesis's."
    )
    return replace(table, notes=[note])


def _differences(results: Results) -> Table:
    known = [
        (results.compared[key], d)
        for key, d in reference.differences().items()
        if key in results.compared and d.kind == "iterations"
    ]
    rows = [[r.run, r.iterations, results.printed(r)[0].iterations] for r, _ in known]
    table = Table.of("Known differences in iteration counts", ["Run", "Ours", "Thesis"], rows)
    return replace(table, notes=list(dict.fromkeys(d.reason for _, d in known)))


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
    headline, tone = _headline(results, failures)
    return html.render(
        "page",
        headline=headline,
        tone=tone,
        summary=[*check.summary(results), *_findings(results)],
        failures=failures,
        conclusions=_claims(results, "The thesis's conclusions", MAIN_CLAIMS),
        claims=_claims(results, "Claims by section", [c for c in CLAIMS if c not in MAIN_CLAIMS]),
        tables={name: tables.build(results, e) for name, e in results.plan.experiments.items()},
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
