"""A table as CSV, Markdown and LaTeX. Text is escaped here and nowhere else."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ripadm.benchmark.csv_text import csv_text


@dataclass(frozen=True)
class Cell:
    text: str
    bold: bool = False
    mark: str = ""  # refers to a note


@dataclass(frozen=True)
class Table:
    """Each column has a heading and a subheading. The first `labels` columns hold text.

    Rows that start with the same text form a group.
    """

    caption: str
    columns: list[tuple[str, str]]
    rows: list[list[Cell]]
    labels: int = 1
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        caption: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[object]],
        labels: int = 1,
    ) -> "Table":
        cells = [[c if isinstance(c, Cell) else Cell(str(c)) for c in row] for row in rows]
        return cls(caption, [(heading, "") for heading in headings], cells, labels)

    def headings(self) -> list[tuple[str, int]]:
        """Each heading with the number of columns it spans."""
        return [(heading, len(list(span))) for heading, span in groupby(h for h, _ in self.columns)]

    def flat_headings(self) -> list[str]:
        return [f"{heading} ({sub})" if sub else heading for heading, sub in self.columns]

    def has_subheadings(self) -> bool:
        return any(sub for _, sub in self.columns)

    def groups(self) -> list[list[list[Cell]]]:
        """The groups of rows, each naming itself in its first row only."""
        groups = [list(rows) for _, rows in groupby(self.rows, lambda row: row[0].text)]
        return [[first, *([Cell(""), *row[1:]] for row in rest)] for first, *rest in groups]


def to_csv(table: Table) -> str:
    return csv_text([table.flat_headings(), *([cell.text for cell in row] for row in table.rows)])


def _markdown(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def to_markdown(table: Table) -> str:
    def cell(c: Cell) -> str:
        return (f"**{_markdown(c.text)}**" if c.bold else _markdown(c.text)) + c.mark

    rows = [
        [_markdown(heading) for heading in table.flat_headings()],
        ["---" if j < table.labels else "---:" for j in range(len(table.columns))],
        *([cell(c) for c in row] for group in table.groups() for row in group),
    ]
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return (
        "\n\n".join([f"**{_markdown(table.caption)}**", body, *map(_markdown, table.notes)]) + "\n"
    )


_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "ρ": r"$\rho$",
    "λ": r"$\lambda$",
    "β": r"$\beta$",
    "∞": r"$\infty$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\S$",
}


def _latex(text: str) -> str:
    def character(char: str) -> str:
        # pdfLaTeX stops at letters that its default fonts lack.
        known = char.isascii() or ("À" <= char <= "ÿ" and char not in "ÐÞðþ")
        return _LATEX.get(char, char if known else f"(U+{ord(char):04X})")

    return "".join(map(character, " ".join(text.split())))


def to_latex(table: Table) -> str:
    """A table environment that needs booktabs and graphicx."""

    def cell(c: Cell) -> str:
        return (rf"\textbf{{{_latex(c.text)}}}" if c.bold else _latex(c.text)) + _latex(c.mark)

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    head = [
        line(
            rf"\multicolumn{{{n}}}{{c}}{{{_latex(h)}}}" if n > 1 else _latex(h)
            for h, n in table.headings()
        )
    ]
    if table.has_subheadings():
        head.append(line(_latex(sub) for _, sub in table.columns))
    body = [
        text
        for group in table.groups()
        for text in (r"\midrule", *(line(map(cell, row)) for row in group))
    ]
    alignment = "l" * table.labels + "r" * (len(table.columns) - table.labels)
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{_latex(table.caption)}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *head,
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        *(rf"\par\smallskip\raggedright\footnotesize {_latex(note)}" for note in table.notes),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def seconds(value: float) -> str:
    """Three significant digits, without an exponent."""
    if not 0 < value < math.inf:
        return "∞" if value == math.inf else "0"
    return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}"
