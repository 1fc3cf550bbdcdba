"""docs/tables.md and data/recorded/: the results of a full build, for readers who have made none.

`make tables` runs this module in the top folder of a checkout. It publishes only a build that has
everything and passes the check, so that neither can lose a part unnoticed.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from ripadm.benchmark import console, reference
from ripadm.benchmark.check import check_text, regression
from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import config_files, records
from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.report.page import article
from ripadm.benchmark.report.tables import claim_tables, cvx_tables, experiment_table, markup
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results import result_files
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import control, recorded
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

FOLDER = Path("docs")
PAGE = FOLDER / "tables.md"
FIGURE_WIDTH = 480  # pixels
# The files of a build that are recorded, by their names in data/recorded/. None holds a data set.
RECORDED_FILES = {
    "runs.csv": records.RUNS_CSV,
    "claims.csv": "results/claims.csv",
    "theory.csv": "results/theory.csv",
    "cvxpy_runs.csv": "results/original/runs.csv",
    "cvx_steps.csv": "results/cvx/steps.csv",
    "cvx_runs.csv": "results/cvx/runs.csv",
}

INTRODUCTION = """\
# The reproduced tables and claims

This page has the thesis's claims with our verdicts, and its twelve tables with our values beside
the printed ones. [Reproduction](reproduction.md) explains how the runs were made, and the
[README](../README.md) introduces the methods. Objective values and iteration counts are the same in
every build. Times belong to one machine, and a count of wins in time can move by one or two.

`make tables` writes this page and [`data/recorded/`](../data/recorded) from a full build, with CVX
and the real AUS data. Do not edit it by hand."""


def write() -> None:
    """Write the page, and copy its figures and its data from the build in the current folder."""
    results = result_files.load()
    _require_a_full_build(results)
    # Everything is read before anything is written, so that a missing file changes nothing.
    contents: dict[Path, str | bytes] = {}
    for name in outputs.NARROW_FIGURES:
        contents[FOLDER / f"{name}.png"] = Path(f"figures/{name}.png").read_bytes()
    for name, source in RECORDED_FILES.items():
        contents[Path(recorded.FOLDER, name)] = Path(source).read_bytes()
    contents[Path(recorded.FOLDER, "machine.csv")] = csv_text(_machine_rows(results))
    contents[PAGE] = "\n\n".join(block.strip() for block in _blocks(results)) + "\n"
    for path, content in contents.items():
        files.write(path, content)
    print(f"Wrote {PAGE}, its figures and {recorded.FOLDER}/.")


def _require_a_full_build(results: Results) -> None:
    if len(results.compared) < len(reference.printed()):
        raise InputError(
            f"{PAGE} needs every run of the thesis. Run `make` with the default config and the "
            "real AUS data; see docs/data.md."
        )
    is_built = {
        "cvx": not control.for_report(results).is_recorded,
        "cvx-runs": bool(results.cvx_runs),
        "original": results.original is not None,
    }
    for target in is_built:
        if not is_built[target]:
            raise InputError(f"{PAGE} needs the target `{target}`. Run `make {target}` first.")
    built = {run.key for run in results.cvx_runs}
    lost = [run for run in recorded.whole_runs() if run.key not in built]
    if lost:
        raise InputError(
            f"this build lacks {len(lost)} of the recorded whole runs with CVX, such as {lost[0]}. "
            'Run `make cvx-runs ARGS="--configfile config/recorded.yaml"` first.'
        )
    inputs = result_files.ResultFiles.in_the_usual_places()
    if not check_text.has_passed(
        regression.report(inputs, config_files.USUAL_PATH, records.RUNS_CSV)
    ):
        raise InputError("these results fail the check. Run `ripadm check` to see why.")


def _blocks(results: Results) -> Iterator[str]:
    """Yield the page's headings, paragraphs and tables, in order."""
    yield INTRODUCTION
    yield _machine(results)
    yield _figure("iterations_vs_printed")
    yield from _claims(results)
    yield from _with_cvx(results)
    yield "## The tables"
    built = list(article.experiment_tables(results).values())
    yield "Our runs here use exact solvers for all methods."
    yield from map(markup.markdown_note, experiment_table.legend(built))
    yield from map(_table, built)


def _machine(results: Results) -> str:
    assert results.cvx is not None
    measured_with = cvx_tables.machines(results.cvx.step_times())
    return markup.markdown_note(f"{measured_with} {results.cvx.summary()}")


def _machine_rows(results: Results) -> list[tuple[str, str]]:
    """List every CPU and every version that the build used."""
    assert results.cvx is not None
    rows = []
    for record in results.records.values():
        rows += [("cpu_model", record.cpu_model), *record.versions.items()]
    with_cvx: list[StepTime | WholeRun] = [*results.cvx.step_times(), *results.cvx_runs]
    for row in with_cvx:
        rows += [("cpu_model", row.cpu_model), ("cvx", row.versions)]
    return [("item", "value"), *dict.fromkeys(rows)]


def _with_cvx(results: Results) -> Iterator[str]:
    whole_runs = cvx_tables.own_whole_runs(results)
    assert whole_runs is not None
    yield "## Whole runs with CVX"
    yield "[Reproduction](reproduction.md#with-cvx) says how these runs are made."
    yield markup.markdown_note(whole_runs.finding())
    yield _table(whole_runs.table())
    yield "## The control"
    yield _figure("control")
    yield _table(cvx_tables.control_table(control.for_report(results)))


def _claims(results: Results) -> Iterator[str]:
    claims = claim_tables.ClaimTables(results)
    yield "## The claims"
    yield (
        "We paraphrase each claim as a comparison of methods on several instances, and quote the "
        "thesis's words for how often or how far it holds. We count the wins in the thesis's own "
        "tables, and in our runs. Claims on time "
        "are judged in [three set-ups](reproduction.md#three-set-ups). A number in brackets refers "
        "to the [remarks](#remarks)."
    )
    for table in claims.conclusions:
        yield _table(table.as_table())
    if costs := claim_tables.iteration_cost_table(results):
        yield _table(costs)
    for table in claims.others:
        yield _table(table.as_table())
    if claims.chapter_6:
        yield _table(claims.chapter_6.as_table())
        yield "We give no verdict on these, since [our data are not the thesis's](reproduction.md)."
    yield "### Remarks"
    numbered = enumerate(claims.remarks, start=1)
    yield "\n".join(f"{number}. {markup.markdown_note(remark)}" for number, remark in numbered)
    yield "### How we count"
    yield from map(markup.markdown_note, claim_tables.how_we_count(results))


def _table(table: Table) -> str:
    return markup.to_markdown(table, general_notes=False)


def _figure(name: str) -> str:
    image = f'<img src="{name}.png" width="{FIGURE_WIDTH}" alt="{name.replace("_", " ")}">'
    return f"{image}\n\n{markup.markdown_note(article.caption(name))}"


def main() -> int:
    write()
    return 0


if __name__ == "__main__":
    sys.exit(console.guarded(main))
