"""docs/tables.md and data/recorded/: the project's results, for readers who have built none.

`make tables` runs this module in the top folder of a checkout. It needs a default build that passes
the check. Of the optional targets it takes what that build has, and keeps the rest as it is
recorded, since they take hours.
"""

import io
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ripadm.benchmark import console, reference
from ripadm.benchmark.check import check_text
from ripadm.benchmark.csv_text import csv_text, from_dicts
from ripadm.benchmark.experiments import records
from ripadm.benchmark.pipeline import standing
from ripadm.benchmark.report.figures import figure_files, kl_figure, lead_figure, outputs
from ripadm.benchmark.report.page import article, findings
from ripadm.benchmark.report.tables import (
    claim_tables,
    cvx_tables,
    experiment_table,
    lead_table,
    markup,
)
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results import cvx_runs, cvx_samples, result_files
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, claims_csv, leads, recorded, set_ups, verdicts
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.thesis.recorded import Recording
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

FOLDER = Path("docs")
PAGE = FOLDER / "tables.md"
FIGURE_WIDTH = 480  # pixels
QUOTED_STUDIES = ("stopping", "start", "rho", "penalty", "real_data", "agents")
STUDIES_QUOTED_BY_RUN = ("stopping", "methods")  # their own files lack the iteration counts
_SOURCE = "recorded"

INTRODUCTION = """\
# The reproduced tables and claims

This page has the thesis's times beside ours, its claims with our verdicts, and its twelve tables.
[Reproduction](reproduction.md) explains how the runs were made, and the [README](../README.md)
introduces the methods. Objective values and iteration counts are the same in every build, but times
vary with the machine.

`make tables` writes this page and [`data/recorded/`](../data/recorded). Do not edit it by hand."""


def write() -> None:
    """Write the page, its figures and the recorded files, from the build in the current folder."""
    results = result_files.load()
    _require_a_default_build(results)
    # Everything is read before anything is written, so that a missing file changes nothing.
    copies = {
        name: Path(path).read_text(encoding="utf-8") for name, path in _copied(results).items()
    }
    recording = Recording.of(
        recorded.load().whole_runs_with(results.cvx_runs),
        recorded.load().step_times_with(results.step_times()),
        copies["runs.csv"],
        copies["contests.csv"],
    )
    recorded_files = copies | _composed(results, recording)

    contents: dict[Path, str | bytes] = {}
    for name, text in recorded_files.items():
        contents[Path(recorded.FOLDER, name)] = text
    pictures = {name: Path(f"figures/{name}.png").read_bytes() for name in outputs.NARROW_FIGURES}
    # The build drew these from the measurements that were recorded before.
    pictures["control"] = figure_files.as_png(lead_figure.draw(leads.of_recording(recording)))
    pictures["kl_vs_log_quad"] = figure_files.as_png(kl_figure.draw(recording))
    for name, png in pictures.items():
        contents[FOLDER / f"{name}.png"] = png
    blocks = _blocks(results, recording, pictures)
    contents[PAGE] = "\n\n".join(block.strip() for block in blocks) + "\n"
    for path, content in contents.items():
        files.write(path, content)
    print(f"Wrote {PAGE}, its figures and {recorded.FOLDER}/.")


def _require_a_default_build(results: Results) -> None:
    if len(results.compared) < len(reference.printed()):
        raise InputError(
            f"{PAGE} needs every run of the thesis. Run `make` with the default config and the "
            "real AUS data; see docs/workflow.md."
        )
    if not check_text.has_passed(standing.report()):
        raise InputError("these results fail the check. Run `ripadm check` to see why.")


# ---- The recorded files. None holds a data set.


def _copied(results: Results) -> dict[str, str]:
    """Return the path of each file that is recorded as the build has it, by its recorded name."""
    paths = {name: f"results/{name}" for name in ("runs.csv", "contests.csv", "theory.csv")}
    if results.original is not None:
        paths["cvxpy_runs.csv"] = "results/original/runs.csv"
    for study in results.studies:
        if study.name in QUOTED_STUDIES:
            paths[f"studies/{study.name}.csv"] = f"results/studies/{study.name}.csv"
    return paths


def _composed(results: Results, recording: Recording) -> dict[str, str]:
    """Return the text of each other file, by its recorded name."""
    claim_rows = []
    for claim in claims.load():
        with_cvx = verdicts.measured(claim, recording.with_cvx())
        judgement = claims_csv.judge(claim, results)._replace(
            finding=with_cvx, cvx=with_cvx, original=_with_cvxpy(claim, results)
        )
        claim_rows.append(claims_csv.row(claim, judgement))
    texts = {
        "claims.csv": from_dicts(claim_rows),
        "cvx_runs.csv": cvx_runs.as_csv(recording.whole_runs),
        "cvx_steps.csv": cvx_samples.as_csv(recording.step_times),
        "machine.csv": csv_text(_machine_rows(results)),
    }
    for study in results.studies:
        if study.name in STUDIES_QUOTED_BY_RUN:
            found = records.read_all(run.path for run in results.plan.studies[study.name])
            texts[f"studies/{study.name}_runs.csv"] = from_dicts([record.row() for record in found])
    return texts


def _with_cvxpy(claim: Claim, results: Results) -> Tally:
    if results.original is None:
        return recorded.tally_with_cvxpy(claim)
    return verdicts.measured(claim, set_ups.with_cvxpy(results))


def _machine_rows(results: Results) -> list[tuple[str, str]]:
    """List the CPU and the versions of the default build. The other files name their own."""
    rows = []
    for record in results.records.values():
        rows += [("cpu_model", record.cpu_model), *record.versions.items()]
    return [("item", "value"), *dict.fromkeys(rows)]


# ---- The page


def _blocks(results: Results, recording: Recording, pictures: dict[str, bytes]) -> Iterator[str]:
    """Yield the page's headings, paragraphs and tables, in order."""
    yield INTRODUCTION
    yield from _times(recording, pictures["control"])
    yield _figure("kl_vs_log_quad", pictures["kl_vs_log_quad"])
    yield from _claims(results, recording)
    yield from _with_cvx(recording)
    yield "## The tables"
    yield _figure("iterations_vs_printed", pictures["iterations_vs_printed"])
    built = list(article.experiment_tables(results).values())
    models = sorted({record.cpu_model for record in results.records.values()})
    yield f"Our runs here use exact solvers for all methods, on {' and on '.join(models)}."
    yield from map(markup.markdown_note, experiment_table.legend(built))
    yield from map(_table, built)


def _times(recording: Recording, picture: bytes) -> Iterator[str]:
    ratios = leads.of_recording(recording)
    yield "## The times"
    yield _figure("control", picture)
    yield markup.markdown_note(findings.agreement_in_time(ratios))
    yield _table(lead_table.build(ratios))


def _with_cvx(recording: Recording) -> Iterator[str]:
    whole_runs = cvx_tables.WholeRuns(recording.whole_runs, recording.exact_iterations, _SOURCE)
    yield "## Whole runs with CVX"
    yield "[Reproduction](reproduction.md#with-cvx) says how these runs are made."
    yield markup.markdown_note(whole_runs.finding())
    yield _table(whole_runs.table())
    yield "## The time of one iteration"
    yield _table(cvx_tables.step_table(recording.step_times, _SOURCE))


def _claims(results: Results, recording: Recording) -> Iterator[str]:
    with_cvx = recording.with_cvx()
    exact = set_ups.with_exact_solvers(results)
    counters: claim_tables.Counters = {
        claim_tables.CVXPY: partial(_with_cvxpy, results=results),
        claim_tables.EXACT: partial(verdicts.measured, set_up=exact),
    }
    judged = claim_tables.ClaimTables(with_cvx, counters)
    yield "## The claims"
    yield (
        "We paraphrase each claim as a comparison of methods on several instances, and quote the "
        "thesis's words for how often or how far it holds. We count the wins in the thesis's own "
        "tables, and in [three set-ups](reproduction.md#three-set-ups) of ours. [How we "
        "count](#how-we-count) explains the findings, and a number in brackets refers to the "
        "[remarks](#remarks)."
    )
    yield _table(judged.conclusions.as_table())
    compared = {claim_tables.RECORDED_CVX: with_cvx, claim_tables.EXACT: exact}
    yield _table(claim_tables.iteration_cost_table(compared))
    yield _table(judged.others.as_table())
    yield _table(judged.chapter_6.as_table())
    yield "[Reproduction](reproduction.md#chapter-6) says why these cannot be judged."
    yield "### Remarks"
    numbered = enumerate(judged.remarks, start=1)
    yield "\n".join(f"{number}. {markup.markdown_note(remark)}" for number, remark in numbered)
    yield "### How we count"
    yield from map(markup.markdown_note, claim_tables.how_we_count(results))


def _table(table: Table) -> str:
    return markup.to_markdown(table, general_notes=False)


def _figure(name: str, png: bytes) -> str:
    image = f'<img src="{name}.png" width="{FIGURE_WIDTH}" alt="{name.replace("_", " ")}">'
    caption = article.caption(name, io.BytesIO(png))
    return f"{image}\n\n{markup.markdown_note(caption)}"


def main() -> int:
    write()
    return 0


if __name__ == "__main__":
    sys.exit(console.guarded(main))
