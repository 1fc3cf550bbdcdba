"""Tables and figures go into a paper whole, legible and with the user's letters."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from ripadm.benchmark.report.tables import latex, latex_text
from ripadm.benchmark.report.tables.markup import Cell, Column, Table
from support import run, tool

# What the publishers' classes do to a float, without needing those classes.
PREAMBLES = {
    "article": r"\documentclass{article}",
    # sn-jnl wraps `table` in threeparttable, which sets vertical space where a tabular begins.
    "springer": r"""\documentclass{article}
        \setlength{\textwidth}{31pc}
        \renewcommand{\footnotesize}{\fontsize{7}{8}\selectfont}
        \AddToHook{env/table/begin}{\let\plain\tabular \def\tabular{\par\vskip0pt\plain}}""",
    "siam": r"\documentclass{article}\usepackage{hyperref}\usepackage[all]{hypcap}",
    "two columns": r"\documentclass[twocolumn]{article}",
    "review": r"\documentclass[12pt]{article}\renewcommand{\baselinestretch}{1.5}",
    "caption": r"\documentclass{article}\usepackage{caption,hyperref}",
}
SIGNS = "λ ρ β ∞ × – − § † ‡ 10⁻⁶ é 5% < >"
DIGIT_WIDTH = 0.5313  # in the font cmr8, as a share of its size


def compile_paper(part, preamble="article"):
    """Compile the part to paper.pdf, and require that nothing sticks out."""
    Path("part.tex").write_text(part)
    lines = [PREAMBLES[preamble], r"\usepackage{booktabs,graphicx}", r"\begin{document}"]
    lines += [r"\input{part}", r"\end{document}"]
    Path("paper.tex").write_text("\n".join(lines))
    for _ in range(2):
        log = run(
            [tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper"],
            ".",
            errors="replace",
        )
    assert not re.search("Overfull|too large|undefined|multiply|duplicate", log), log


def paper_text(option="-layout"):
    return run([tool("pdftotext"), option, "paper.pdf", "-"], ".")


def printed(table, preamble="article"):
    """Compile the table, and return the text of its pages."""
    compile_paper("See Table~\\ref{tab:mine}.\n" + latex.document_part({"mine": table}), preamble)
    return paper_text()


def printed_widths(word):
    """Return the width on the page of each word that matches this pattern."""
    edges = re.findall(rf'xMin="(\S+)" \S+ xMax="(\S+)" \S+>{word}<', paper_text("-bbox"))
    return [float(right) - float(left) for left, right in edges]


def prose(characters):
    return (f"{SIGNS} " + "Each method is shown at its best setting. " * 30)[:characters]


def summary(instances, metrics):
    """A sweep's summary with long texts. Its medians count up from 300."""
    headings = ["Instance", "Method", "Best setting", "Tried", "Solved", "Iterations", "Time (ms)"]
    headings += ["PSNR", "Test error", "Sparsity"][:metrics]
    medians = iter(range(300, 500))
    rows = []
    for instance in range(instances):
        for method in ("inertial", "RIPADM", "ADM", "PMM", "Clarabel"):
            setting = "λ=0.1 alpha=0.3 period=10" if method == "inertial" else "λ=3"
            labels = [f"{100 + instance}, blur=3", method, Cell(setting, mark="*")]
            spreads = ["(157–256)", *["(16.8–23.8)"] * (1 + metrics)]
            numbers = [Cell(f"{next(medians)} {spread}", method == "ADM") for spread in spreads]
            rows.append([*labels, 12, "3/3", *numbers])
    return Table.of(prose(400), headings, rows, labels=3, notes=[prose(700)])


@pytest.mark.parametrize(("columns", "seeds"), [(22, 20), (200, 12), (1, 200)])
def test_a_wide_and_long_table_is_split_and_loses_no_cell(columns, seeds):
    headings = ["Instance", "Quantity", *(f"RIPADM λ={place} ρ=1.62" for place in range(columns))]
    numbers = iter(range(1_000_000, 2_000_000))
    rows = [
        [f"30x50-seed{seed}", quantity, *(next(numbers) for _ in range(columns))]
        for seed in range(seeds)
        for quantity in ("CPU time (s)", "Iterations")
    ]
    text = printed(Table.of("Mine", headings, rows, labels=2, notes=["A note. " * 40]))
    assert sorted(map(int, re.findall(r"1\d{6}", text))) == list(range(1_000_000, next(numbers)))
    assert all(re.search(rf"30x50-seed{seed}\b", text) for seed in range(seeds))
    assert min(printed_widths(r"1\d{6}")) / (7 * DIGIT_WIDTH) > 6.95
    assert "See Table 1." in text
    assert "Table 2" not in text


@pytest.mark.parametrize("preamble", PREAMBLES)
def test_a_split_summary_is_whole_and_legible_and_takes_one_number(preamble):
    tables = {"mine": summary(instances=6, metrics=3), "next": Table.of("Next", ["a"], [[1]])}
    compile_paper(latex.document_part(tables), preamble)
    text = paper_text()
    assert sorted(map(int, re.findall(r"\b[34]\d\d\b", text))) == list(range(300, 450))
    assert min(printed_widths(r"[34]\d\d")) / (3 * DIGIT_WIDTH) > 6.95
    assert "Table 1, continued" in text
    assert "Table 2: Next" in text


@pytest.mark.parametrize(("instances", "metrics"), [(4, 0), (4, 1), (2, 2)])
def test_a_summary_that_can_be_in_one_piece_is(instances, metrics):
    table = summary(instances, metrics)
    assert latex.document_part({"mine": table}).count(r"\begin{tabular}") == 1
    text = printed(table, "review")
    assert text.count("blur=3") == instances
    assert text.count("period=10*") == instances


def test_an_ordinary_table_has_a_line_of_latex_for_each_row():
    columns = [
        Column("Instance"),
        Column("Quantity"),
        Column("ADM", "ours"),
        Column("ADM", "thesis"),
    ]
    row = [Cell("10x30"), Cell("Iterations"), Cell("159", bold=True, mark="†"), Cell("158")]
    lines = latex.document_part({"mine": Table("Mine", columns, [row], labels=2)}).splitlines()
    assert r"Instance & Quantity & \multicolumn{2}{c}{ADM} \\" in lines
    assert r" &  & ours & thesis \\" in lines
    assert r"10x30 & Iterations & \textbf{159}$^\dagger$ & 158 \\" in lines


@pytest.mark.parametrize("preamble", PREAMBLES)
def test_figures_shrink_only_as_far_as_the_page_and_their_captions_require(preamble):
    sizes = [(4.2, 3), (5.8, 3), (7.2, 3), (5.8, 8), (7.2, 8), (5.8, 6), (4.2, 8)]
    parts = []
    for place, size in enumerate(sizes):
        figure = Figure(figsize=size)
        figure.text(0.1, 0.5, "0000", size=8.5, family="DejaVu Sans")
        figure.savefig(f"my_sweep-0.{place}.pdf")
        parts.append(latex.figure_part(f"my_sweep-0.{place}.pdf", prose(900), f"my_{place}"))
    compile_paper("See Figure~\\ref{fig:my_6}.\n" + "".join(parts), preamble)

    natural_width = 4 * 0.636 * 8.5  # a digit of DejaVu Sans is 0.636 of its size
    scales = [width / natural_width for width in printed_widths("0000")]
    assert len(scales) == len(sizes)
    assert scales[0] == pytest.approx(1, abs=0.01)
    assert scales[1] * 8.5 > 6.95
    assert "See Figure 7." in paper_text()


def test_the_signs_of_a_caption_are_printed():
    text = unicodedata.normalize("NFC", printed(Table.of(SIGNS, ["a"], [[1]])))
    assert "λρβ∞×–−§†‡10−6é5%<>" in "".join(text.split())


def test_every_letter_that_is_spelled_compiles():
    latin = "".join(map(chr, range(0x21, 0x250)))
    others = "".join(
        map(chr, [*range(0x391, 0x3CA), *range(0x1E00, 0x1F00), *range(0x2010, 0x208F)])
    )
    rows = [[f"{char} {char}"] for char in latin + others + "".join(latex_text._MATHEMATICS)]
    assert "Mine" in printed(Table.of("Mine", ["Letter"], rows))


def test_a_title_keeps_its_letters():
    text = printed(Table.of("it’s γ Łódź a--b", ["x" * 60], [["y " * 60]]))
    assert "(U+" not in text
    assert re.search("it’s γ .*ódź a--b", unicodedata.normalize("NFC", text))


def test_the_thesis_number_is_no_second_number_and_hints_stay_out():
    table = Table.of("LASSO", ["a"], [[1]])
    table = replace(table, number_in_the_thesis="4.1", hints=["Raise the limit."])
    text = latex.document_part({"table_4_1": table})
    assert r"\caption{LASSO (Table 4.1 of the thesis)}\label{tab:table_4_1}" in text
    assert "Raise" not in text
