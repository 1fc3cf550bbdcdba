"""Tables go into an ordinary article whole, legible and with the user's letters."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest

from ripadm.benchmark.report.tables import latex, latex_text
from ripadm.benchmark.report.tables.markup import Table
from support import run, tool

DOCUMENT = r"""\documentclass{article}
\usepackage{booktabs,graphicx}
\renewcommand{\resizebox}[3]{#3} %% so that a table which would be shrunk is too wide
\begin{document}
See Table~\ref{tab:mine}.
\input{table}
\end{document}
"""


def printed(table):
    """Compile the table, require that nothing sticks out, and return the text of its pages."""
    Path("table.tex").write_text(latex.document_part({"mine": table}))
    Path("paper.tex").write_text(DOCUMENT)
    for _ in range(2):
        log = run(
            [tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper"],
            ".",
            errors="replace",
        )
    assert not re.search("Overfull|too large|undefined|multiply", log), log
    return run([tool("pdftotext"), "-layout", "paper.pdf", "-"], ".")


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
    assert "See Table 1." in text
    assert "Table 2" not in text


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
