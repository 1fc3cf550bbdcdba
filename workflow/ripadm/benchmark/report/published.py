"""docs/tables.md and its figures: the results of a full build, for readers who have made none.

`make tables` runs this module in the top folder of a checkout. It publishes only a build that has
everything and passes the check, so that the page cannot lose a part unnoticed.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from ripadm.benchmark import console
from ripadm.benchmark.report import claim_tables, markup, outputs, page, tables
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.thesis import faults, reference
from ripadm.benchmark.thesis.results import Results
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

FOLDER = Path("docs")
PAGE = FOLDER / "tables.md"
FIGURE_WIDTH = 480  # pixels

INTRODUCTION = """\
# The reproduced tables and claims

This page has the thesis's claims with our verdicts, and its twelve tables with our values beside
the printed ones. [Reproduction](reproduction.md) explains how the runs were made, and the
[README](../README.md) introduces the methods. Objective values and iteration counts are the same in
every build. Times belong to one machine, and a count of wins in time can move by one or two.

`make tables` writes this page from a full build with the real AUS data.
Do not edit it by hand."""


def write() -> None:
    """Write the page and copy its figures from the build in the current folder."""
    results = Results.load()
    _require_a_full_build(results)
    figures = {name: Path(f"figures/{name}.png").read_bytes() for name in outputs.NARROW_FIGURES}
    text = "\n\n".join(block.strip() for block in _blocks(results))
    for name, content in figures.items():
        files.write(FOLDER / f"{name}.png", content)
    files.write(PAGE, text + "\n")
    print(f"Wrote {PAGE} and {len(figures)} figures.")


def _require_a_full_build(results: Results) -> None:
    if len(results.compared) < len(reference.printed()):
        raise InputError(
            f"{PAGE} needs every run of the thesis. Run `make` with the default config and the "
            "real AUS data; see docs/data.md."
        )
    for target, built in (("cvx", results.cvx), ("original", results.original)):
        if built is None:
            raise InputError(f"{PAGE} needs the target `{target}`. Run `make {target}` first.")
    if faults.all_failures(results):
        raise InputError("these results fail the check. Run `ripadm check` to see why.")


def _blocks(results: Results) -> Iterator[str]:
    """Yield the page's headings, paragraphs and tables, in order."""
    yield INTRODUCTION
    yield _machine(results)
    yield _figure("iterations_vs_printed")
    yield from _claims(results)
    yield "## The tables"
    built = list(page.experiment_tables(results).values())
    yield "Our runs here use exact solvers for all methods."
    yield from map(markup.markdown_note, tables.legend(built))
    yield from map(_table, built)


def _machine(results: Results) -> str:
    assert results.cvx is not None
    models = sorted({record.cpu_model for record in results.records.values()})
    versions = next(iter(results.cvx.by_instance.values()))["versions"]
    return markup.markdown_note(
        f"That build ran on {' and '.join(models)}, with CVX {versions['cvx']}, "
        f"{versions['solver']} and {versions['program']}. {results.cvx.summary()}"
    )


def _claims(results: Results) -> Iterator[str]:
    claims = claim_tables.ClaimTables(results)
    yield "## The claims"
    yield (
        "Each claim compares methods on several instances, and says how many of these comparisons "
        "are won. We count the wins in the thesis's own tables, and in our runs. Claims on time "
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
    return f"{image}\n\n{markup.markdown_note(page.caption(name))}"


def main() -> int:
    write()
    return 0


if __name__ == "__main__":
    sys.exit(console.guarded(main))
