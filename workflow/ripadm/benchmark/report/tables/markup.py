"""A table of text, and its forms in CSV, Markdown and LaTeX.

Cells hold plain text, which may come from the user. Each format escapes it as it is written, so no
other code needs to. The form in HTML is in parts.html.jinja.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, Self

from ripadm.benchmark.csv_text import csv_text


@dataclass(frozen=True)
class Cell:
    """One entry of a table."""

    text: str
    bold: bool = False
    mark: str = ""  # signs such as †, which refer to the table's notes


ABSENT = Cell("–")


class Column(NamedTuple):
    """The head of a column. Neighbours with the same heading share it."""

    heading: str
    subheading: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of cells, with a caption above them and notes below.

    `notes` are about this table alone. `general_notes`, such as the meaning of a mark, are shared
    with other tables: a file with one table needs them, and a page with many prints them once.
    """

    caption: str
    columns: list[Column]
    rows: list[list[Cell]]
    labels: int = 1  # so many columns hold text, aligned left; the others hold numbers
    notes: list[str] = field(default_factory=list)
    general_notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        caption: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[object]],
        labels: int = 1,
        notes: Sequence[str] = (),
    ) -> Self:
        """Make a table without subheadings. A value that is not a `Cell` is shown by `str`."""
        columns = [Column(heading) for heading in headings]
        cells = [[_as_cell(value) for value in row] for row in rows]
        return cls(caption, columns, cells, labels, list(notes))

    def headings(self) -> list[tuple[str, int]]:
        """Return each heading with the number of columns that it spans."""
        spans = groupby(column.heading for column in self.columns)
        return [(heading, len(list(span))) for heading, span in spans]

    def flat_headings(self) -> list[str]:
        """Return one heading for each column, such as "ADM (ours)", for a header of one row."""
        flat = []
        for heading, subheading in self.columns:
            if subheading:
                flat.append(f"{heading} ({subheading})")
            else:
                flat.append(heading)
        return flat

    def all_notes(self) -> list[str]:
        """Return every note that the table needs when it stands alone."""
        return [*self.general_notes, *self.notes]

    def has_subheadings(self) -> bool:
        return any(column.subheading for column in self.columns)

    def groups(self) -> list[list[list[Cell]]]:
        """Group neighbouring rows that start with the same text, and show that text only once."""
        groups = []
        for _, rows in groupby(self.rows, lambda row: row[0].text):
            first, *others = rows
            unnamed = [[Cell(""), *row[1:]] for row in others]
            groups.append([first, *unnamed])
        return groups


def _as_cell(value: object) -> Cell:
    if isinstance(value, Cell):
        return value
    return Cell(str(value))


def seconds(value: float) -> str:
    """Return a time with at least three significant digits, and without an exponent."""
    if value == math.inf:
        return "∞"
    if value <= 0 or math.isnan(value):
        return "0"
    exponent = math.floor(math.log10(value))
    decimals = max(0, 2 - exponent)
    return f"{value:.{decimals}f}"


def to_csv(table: Table) -> str:
    """Return the headings and the cells' text, without caption, bold, marks or notes."""
    rows = [[cell.text for cell in row] for row in table.rows]
    return csv_text([table.flat_headings(), *rows])


def to_markdown(table: Table, general_notes: bool = True) -> str:
    """Return the caption, the table and its notes in GitHub's Markdown.

    Pass `general_notes=False` if the document explains those elsewhere.
    """
    number_columns = len(table.columns) - table.labels
    rows = [
        [_markdown(heading) for heading in table.flat_headings()],
        ["---"] * table.labels + ["---:"] * number_columns,
    ]
    for group in table.groups():
        for row in group:
            rows.append([_markdown_cell(cell) for cell in row])
    caption = f"**{_markdown(table.caption)}**"
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = table.all_notes() if general_notes else table.notes
    paragraphs = [markdown_note(note) for note in notes]
    return "\n\n".join([caption, body, *paragraphs]) + "\n"


def markdown_note(note: str) -> str:
    """Escape a note, including a leading + or -, which would start a list."""
    text = _markdown(note)
    if text.startswith(("+", "-")):
        return "\\" + text
    return text


def _markdown_cell(cell: Cell) -> str:
    text = _markdown(cell.text)
    if cell.bold:
        text = f"**{text}**"
    return text + cell.mark


def _markdown(text: str) -> str:
    """Escape what Markdown would read as formatting, mathematics or HTML."""
    text = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", _on_one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def to_latex(table: Table) -> str:
    """Return a `table` environment that shrinks to fit the line. It needs booktabs and graphicx."""
    number_columns = len(table.columns) - table.labels
    alignment = "l" * table.labels + "r" * number_columns
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{_latex(table.caption)}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        _latex_row(_latex_heading(heading, span) for heading, span in table.headings()),
    ]
    if table.has_subheadings():
        lines.append(_latex_row(_latex(column.subheading) for column in table.columns))
    for group in table.groups():
        lines.append(r"\midrule")
        for row in group:
            lines.append(_latex_row(_latex_cell(cell) for cell in row))
    lines += [r"\bottomrule", r"\end{tabular}}"]
    for note in table.all_notes():
        lines.append(rf"\par\smallskip\raggedright\footnotesize {_latex(note)}")
    lines.append(r"\end{table}")
    return "\n".join(lines) + "\n"


def _latex_row(entries: Iterable[str]) -> str:
    return " & ".join(entries) + r" \\"


def _latex_heading(heading: str, span: int) -> str:
    if span == 1:
        return _latex(heading)
    return rf"\multicolumn{{{span}}}{{c}}{{{_latex(heading)}}}"


def _latex_cell(cell: Cell) -> str:
    text = _latex(cell.text)
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    return text + _latex(cell.mark)


_LATEX_SPELLINGS = {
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
    """Escape the text, so that pdfLaTeX compiles it whatever it contains."""
    return "".join(_latex_character(char) for char in _on_one_line(text))


def _latex_character(char: str) -> str:
    if char in _LATEX_SPELLINGS:
        return _LATEX_SPELLINGS[char]
    # pdfLaTeX stops at a letter that its default fonts lack. They have most of Latin-1.
    is_latin_letter = "À" <= char <= "ÿ" and char not in "ÐÞðþ"
    if char.isascii() or is_latin_letter:
        return char
    return f"(U+{ord(char):04X})"


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
