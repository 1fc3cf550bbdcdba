"""A table of text, and its forms in CSV and Markdown.

Cells hold plain text, which may come from the user. Each format escapes it as it is written, so no
other code needs to. The form in LaTeX is in `latex.py`, and that in HTML in parts.html.jinja.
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
    `hints` tell the person who made the runs what went wrong. They do not belong in a paper.
    """

    caption: str
    columns: list[Column]
    rows: list[list[Cell]]
    labels: int = 1  # so many columns hold text, aligned left; the others hold numbers
    notes: list[str] = field(default_factory=list)
    general_notes: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    number_in_the_thesis: str | None = None  # such as 4.1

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

    @property
    def title(self) -> str:
        """The caption, after the table's number in the thesis if it has one."""
        if self.number_in_the_thesis:
            return f"Table {self.number_in_the_thesis}: {self.caption}"
        return self.caption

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
    caption = f"**{_markdown(table.title)}**"
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = table.all_notes() if general_notes else table.notes
    paragraphs = [markdown_note(note) for note in [*notes, *table.hints]]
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
    text = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", on_one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def on_one_line(text: str) -> str:
    return " ".join(text.split())
