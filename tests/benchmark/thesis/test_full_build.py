"""The whole default config against the printed tables, and the report that it gives.

RIPADM_DATA_DIR names a folder with australian.dat. Without it, AUS is the substitute.
"""

import os
from contextlib import chdir
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from support import ROOT, build, read_csv, run, small_studies, thesis_config, tool

DATA_DIR = Path(os.environ.get("RIPADM_DATA_DIR", ROOT / "data/raw")).resolve()
REAL_AUS = (DATA_DIR / "australian.dat").exists()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thesis")
    changes = {
        "repeats": 1,
        "data_source": "offline",
        "data_dir": str(DATA_DIR),
        "studies": {**small_studies(), "stopping": None},
    }
    with chdir(folder):
        build({**thesis_config(), **changes}, page=True, races=False)
    return folder / "results"


def key(row):
    return row["problem"], row["instance"], row["method"], row["rho"]


def test_chapter_4_agrees_with_the_printed_tables(results):
    ours = {key(row): row for row in read_csv(results / "runs.csv")}
    assert len(ours) == 116 and {row["status"] for row in ours.values()} == {"converged"}
    printed = {
        key(row): row
        for row in read_csv(ROOT / "data/thesis_tables.csv")
        if row["table"][0] == "4" and row["objective"] and (REAL_AUS or row["instance"] != "AUS")
    }
    for cell, row in printed.items():
        assert float(ours[cell]["objective"]) == pytest.approx(float(row["objective"]), abs=2.1e-5)
    gaps = [
        abs(int(ours[cell]["iterations"]) - int(row["iterations"])) for cell, row in printed.items()
    ]
    skipped = 0 if REAL_AUS else 10
    assert len(gaps) == 96 - skipped
    assert gaps.count(0) >= 70 - skipped and sum(gap <= 1 for gap in gaps) >= 86 - skipped


def test_chapter_6_agrees_with_the_closed_form(results):
    rows = [row for row in read_csv(results / "runs.csv") if not row["rho"]]
    assert len(rows) == 16
    assert max(abs(float(row["objective"]) - float(row["optimum"])) for row in rows) < 1e-5


def test_check_passes(results, ripadm):
    with chdir(results.parent):
        assert ("SUBSTITUTE" in ripadm("check").out) != REAL_AUS


def test_tables_keep_the_thesis_arrangement(results):
    relaxed = (results / "tables/table_4_4.md").read_text()
    assert "| RIPADM ρ=1.62 (ours) | RIPADM ρ=1.62 (thesis) | ρ=1 λ=1.62 |" in relaxed
    assert "|  | Iterations | **99**† | **135** | 135 | 148 | 148 |" in relaxed
    assert "outside the proven range" in relaxed
    across = read_csv(results / "tables/table_4_8.csv")
    assert (across[0]["70x200 (thesis)"], across[2]["50x100 (thesis)"]) == ("∞", "2121")
    assert "Not reproduced" in (results / "tables/table_6_1.tex").read_text()


def test_latex_tables_compile_within_the_margins(results):
    inputs = "".join(
        rf"\input{{{path}}}\clearpage" for path in sorted(results.glob("tables/*.tex"))
    )
    Path("all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{inputs}\end{{document}}"
    )
    log = run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")
    assert "(12 pages" in log and "Overfull" not in log


FAULTS = """() => {
    const {clientWidth, scrollWidth} = document.documentElement;
    const box = e => e.getBoundingClientRect();
    const all = query => [...document.querySelectorAll(query)];
    const blocks = all("body > *").filter(e => box(e).height);
    return [
        ...(scrollWidth > clientWidth ? [document.body] : []),
        ...all("img").filter(e => !e.naturalWidth || !e.alt || box(e).right > clientWidth),
        ...all("td, th").filter(e => e.scrollWidth > e.clientWidth + 1),
        ...blocks.filter((e, i) => i && box(e).top < box(blocks[i - 1]).bottom),
    ].map(e => e.outerHTML.slice(0, 200));
}"""
SCROLLING = "frames => frames.filter(e => e.scrollWidth > e.clientWidth + 1).length"


@pytest.mark.parametrize(("width", "media"), [(1280, "screen"), (390, "screen"), (700, "print")])
def test_page_fits_the_window_and_makes_no_request(results, width, media):
    executable, requests = tool("chromium", "chromium-browser", "google-chrome"), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.emulate_media(media=media)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address := (results / "report.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [address]
        assert page.evaluate(FAULTS) == []
        if width > 390:  # on a phone, a wide table scrolls inside its frame
            assert page.locator(".scroll").evaluate_all(SCROLLING) == 0
        assert (
            page.locator("figure[id^=table_]").count() == 12 and page.locator("img").count() == 18
        )
        headline = page.locator("#verdict h2")
        assert (
            headline.inner_text().startswith("Chapter 4 reproduces")
            and headline.bounding_box()["y"] < 400
        )
        browser.close()
