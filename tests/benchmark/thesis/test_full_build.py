"""The whole default config against the printed tables, and the report that it gives.

RIPADM_DATA_DIR names a folder with australian.dat. Without it, AUS is the substitute.
"""

import os
import re
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

import pages
from by_hand import build
from ripadm.commands import publish
from support import ROOT, read_csv, run, thesis_config, tool

DATA_DIR = Path(os.environ.get("RIPADM_DATA_DIR", ROOT / "data/raw")).resolve()
HAS_REAL_AUS = (DATA_DIR / "australian.dat").exists()
PRINTED_RUNS_ON_AUS = 10


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Build every table once, with no paired timing, and return results/."""
    folder = tmp_path_factory.mktemp("thesis")
    content = {
        **thesis_config(),
        "repeats": 1,
        "data_source": "offline",
        "data_dir": str(DATA_DIR),
        "studies": {},
    }
    with chdir(folder):
        build(content, page=True, races=False)
    return folder / "results"


def run_key(row):
    """Return what identifies a run, both in runs.csv and among the printed values."""
    return row["problem"], row["instance"], row["method"], row["rho"]


def printed_in_chapter_4():
    """Return the printed runs that finished, and whose data are at hand."""
    printed = {}
    for row in read_csv(ROOT / "data/thesis_tables.csv"):
        has_finished = row["objective"] != ""
        has_data = HAS_REAL_AUS or row["instance"] != "AUS"
        if row["table"].startswith("4.") and has_finished and has_data:
            printed[run_key(row)] = row
    return printed


def test_chapter_4_agrees_with_the_printed_tables(results):
    ours = {run_key(row): row for row in read_csv(results / "runs.csv")}
    assert len(ours) == 116
    assert {row["status"] for row in ours.values()} == {"converged"}

    iteration_gaps = []
    for key, printed in printed_in_chapter_4().items():
        objective = float(ours[key]["objective"])
        assert objective == pytest.approx(float(printed["objective"]), abs=2.1e-5)
        iteration_gaps.append(abs(int(ours[key]["iterations"]) - int(printed["iterations"])))

    skipped = 0 if HAS_REAL_AUS else PRINTED_RUNS_ON_AUS
    assert len(iteration_gaps) == 96 - skipped
    assert iteration_gaps.count(0) >= 70 - skipped
    assert sum(gap <= 1 for gap in iteration_gaps) >= 86 - skipped


def test_chapter_6_agrees_with_the_closed_form(results):
    # Only the methods of chapter 6 have no ρ.
    rows = [row for row in read_csv(results / "runs.csv") if not row["rho"]]
    assert len(rows) == 16
    for row in rows:
        assert abs(float(row["objective"]) - float(row["optimum"])) < 1e-5


def test_check_passes(results, ripadm):
    with chdir(results.parent):
        report = ripadm("check").out
    warns_of_a_substitute = "SUBSTITUTE" in report
    assert warns_of_a_substitute != HAS_REAL_AUS


def test_tables_keep_the_thesis_arrangement(results):
    relaxed = (results / "tables/table_4_4.md").read_text()
    assert "| RIPADM ρ=1.62 (ours) | RIPADM ρ=1.62 (thesis) | ρ=1 λ=1.62 |" in relaxed
    assert "|  | Iterations | **99**† | **135** | 135 | 148 | 148 |" in relaxed
    assert "outside the proven range" in relaxed

    # Table 4.8 has one method, so its instances stand side by side.
    times, _, iterations = read_csv(results / "tables/table_4_8.csv")
    assert times["70x200 (thesis)"] == "∞"
    assert iterations["50x100 (thesis)"] == "2121"

    assert "Not reproduced" in (results / "tables/table_6_1.tex").read_text()


def objectives_and_counts(markdown):
    """Return the rows of a Markdown table that do not depend on the machine, without bold type."""
    rows = []
    instance = ""
    for line in markdown.splitlines():
        cells = [cell.strip().replace("**", "") for cell in line.split("|")[1:-1]]
        if "CPU time (s)" in cells:
            instance = cells[0]
        elif "Objective" in cells or "Iterations" in cells:
            rows.append([instance, *cells])
    return rows


def without_aus(name, rows):
    """Drop the cells of AUS: its rows, or its two columns in Table 4.10."""
    if name == "table_4_10":
        return [row[:4] + row[6:] for row in rows]
    return [row for row in rows if not row[0].startswith("AUS")]


def test_published_tables_have_the_objectives_and_counts_of_a_fresh_build(results):
    _, *published = (ROOT / "docs/tables.md").read_text().split("\n**Table ")
    assert len(published) == 12
    for text in published:
        name = "table_" + text.partition(":")[0].replace(".", "_")
        shown = objectives_and_counts(text)
        fresh = objectives_and_counts((results / f"tables/{name}.md").read_text())
        if not HAS_REAL_AUS:
            shown = without_aus(name, shown)
            fresh = without_aus(name, fresh)
        assert shown
        assert shown == fresh


def test_latex_tables_compile_within_the_margins(results):
    lines = [r"\documentclass{article}", r"\usepackage{booktabs,graphicx}", r"\begin{document}"]
    for path in sorted(results.glob("tables/*.tex")):
        lines.append(rf"\input{{{path}}}\clearpage")
    lines.append(r"\end{document}")
    Path("all.tex").write_text("\n".join(lines))

    log = run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")

    assert Path("all.aux").read_text().count(r"\newlabel{tab:table_") == 12
    assert "too large" not in log
    assert "Overfull" not in log


@pytest.mark.parametrize(("width", "media"), pages.WINDOWS)
def test_page_fits_the_window_and_makes_no_request(results, width, media):
    with pages.shown(results / "report.html", width, media) as page:
        assert page.locator("figure[id^=table_]").count() == 12
        assert page.locator("img").count() == 13
        headline = page.locator("#verdict h2")
        assert headline.inner_text().startswith("Of the thesis's runs that we compare")
        assert headline.bounding_box()["y"] < 600  # in sight without scrolling
        if width == 1280:  # the finding and its figure share the first screen
            figure = page.locator("#control img").bounding_box()
            assert figure["y"] + figure["height"] < 900


def test_make_tables_records_this_build_and_keeps_what_cvx_measured(results, monkeypatch):
    shutil.copytree(results.parent, ".", dirs_exist_ok=True)
    if not HAS_REAL_AUS:
        monkeypatch.setattr(publish, "_require_a_default_build", lambda results: None)
    publish.write()

    assert Path("data/recorded/runs.csv").read_text() == (results / "runs.csv").read_text()
    for name in ("cvx_runs.csv", "cvx_steps.csv"):
        assert read_csv(f"data/recorded/{name}") == read_csv(ROOT / "data/recorded" / name)
    kept = ("id", "finding", "cvx_verdict", "original_verdict")
    new, old = (read_csv(top / "data/recorded/claims.csv") for top in (Path(), ROOT))
    assert [[row[key] for key in kept] for row in new] == [
        [row[key] for key in kept] for row in old
    ]
    page = Path("docs/tables.md").read_text()
    assert page.count("\n**Table ") == 12
    assert all(Path("docs", name).is_file() for name in re.findall('<img src="(.*?)"', page))
