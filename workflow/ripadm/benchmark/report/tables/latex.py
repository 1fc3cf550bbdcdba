"""A table as LaTeX that goes into a paper as it is. It needs the packages booktabs and graphicx.

A table that is too wide for the page of an ordinary article is split into blocks of columns, and
one that is too long goes on in further floats with the same number. Sizes are estimated from the
text.
"""

import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from ripadm.benchmark.report.tables.latex_text import escaped
from ripadm.benchmark.report.tables.markup import Cell, Column, Table

# The page of the class `article`, at the size \small.
_LINE_CHARACTERS = 72
_MOST_UNSPLIT_CHARACTERS = 90  # such a table is shrunk a little instead, to type of 7 points
_GAP_CHARACTERS = 2  # between two columns
_PAGE_LINES = 44
_NOTE_CHARACTERS = 75  # in a line of the caption or of a note
_FEWEST_ROW_LINES = 12  # on a page, however long the notes are

_HEADING_CHARACTERS = 10  # a longer heading takes several lines
_LABEL_CHARACTERS = 22  # and so does a longer label of a row
_RULE_LINES = 0.5  # the height of a horizontal rule
_MOST_WAITING_FLOATS = 12  # LaTeX stops with an error if some 50 are waiting for their page


def document_part(tables: dict[str, Table]) -> str:
    """Return the floats of these tables. One with the key NAME gets the label tab:NAME."""
    floats = [text for label, table in tables.items() for text in _floats(table, label)]
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for count, text in enumerate(floats, start=1):
        lines.append(text)
        if count % _MOST_WAITING_FLOATS == 0 and count < len(floats):
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _floats(table: Table, label: str) -> Iterator[str]:
    caption = table.caption
    if table.number_in_the_thesis:
        caption += f" (Table {table.number_in_the_thesis} of the thesis)"
    notes = " ".join(table.all_notes())
    text_lines = math.ceil((len(caption) + len(notes)) / _NOTE_CHARACTERS) + 1
    pages = _pages(table, max(_PAGE_LINES - text_lines, _FEWEST_ROW_LINES))

    for page in pages:
        lines = [r"\begin{table}[htbp]", r"\centering\small\setlength{\tabcolsep}{4pt}"]
        if page is pages[0]:
            lines.append(rf"\caption{{{escaped(caption)}}}\label{{tab:{label}}}")
        else:
            lines.append(r"\tablename~\ref{tab:" + label + r"}, continued\par")
        for block in page:
            lines += [r"\smallskip", *_tabular(block), r"\par"]
        if notes and page is pages[-1]:
            lines.append(rf"\smallskip\raggedright\footnotesize {_notes(table)}")
        lines.append(r"\end{table}")
        yield "\n".join(lines)


def _notes(table: Table) -> str:
    """Join the notes into one paragraph. A mark stays on the line of what it means."""
    texts = []
    for note in table.all_notes():
        mark, _, meaning = note.partition(" ")
        is_a_mark = len(mark) == 1 and not mark.isalpha()
        texts.append(f"{escaped(mark)}~{escaped(meaning)}" if is_a_mark else escaped(note))
    return " ".join(texts)


# ---- Splitting


def _pages(table: Table, room: float) -> list[list[Table]]:
    """Cut the table into blocks that fit a page, and fill each page with them."""
    pages: list[list[Table]] = [[]]
    for narrow in _split_by_width(table):
        for block in _split_by_height(narrow, room):
            if pages[-1] and sum(map(_height, [*pages[-1], block])) > room:
                pages.append([])
            pages[-1].append(block)
    return pages


def _split_by_width(table: Table) -> list[Table]:
    """Each block repeats the labels of the rows. Columns that share a heading stay together."""
    labels = list(range(table.labels))
    numbers = range(table.labels, len(table.columns))
    widths = [_width(table, place) for place in range(len(table.columns))]
    if sum(widths) <= _MOST_UNSPLIT_CHARACTERS:
        return [table]
    blocks: list[list[int]] = [[]]
    for _, same_heading in groupby(numbers, lambda place: table.columns[place].heading):
        places = list(same_heading)
        needed = sum(widths[place] for place in [*labels, *blocks[-1], *places])
        if blocks[-1] and needed > _LINE_CHARACTERS:
            blocks.append([])
        blocks[-1] += places
    return [_with_columns(table, [*labels, *block]) for block in blocks]


def _with_columns(table: Table, places: list[int]) -> Table:
    columns = [table.columns[place] for place in places]
    rows = [[row[place] for place in places] for row in table.rows]
    return replace(table, columns=columns, rows=rows)


def _split_by_height(table: Table, room: float) -> list[Table]:
    """Rows that start with the same text stay together, unless they alone are too many."""
    blocks: list[list[list[Cell]]] = [[]]
    for _, same_label in groupby(table.rows, lambda row: row[0].text):
        group = list(same_label)
        is_too_long = _height(replace(table, rows=group)) > room
        for rows in [[row] for row in group] if is_too_long else [group]:
            if blocks[-1] and _height(replace(table, rows=blocks[-1] + rows)) > room:
                blocks.append([])
            blocks[-1] += rows
    return [replace(table, rows=rows) for rows in blocks]


def _width(table: Table, place: int) -> int:
    column = table.columns[place]
    texts = [column.subheading] if column.subheading else _heading_lines(column.heading)
    for row in table.rows:
        texts += _cell_lines(row[place], is_a_label=place < table.labels)
    mark = max((len(row[place].mark) for row in table.rows), default=0)
    return max(map(len, texts)) + mark + _GAP_CHARACTERS


def _height(table: Table) -> float:
    head = max(len(_heading_lines(column.heading)) for column in table.columns)
    head += table.has_subheadings()
    body = 0
    for row in table.rows:
        body += max((len(_cell_lines(cell, True)) for cell in row[: table.labels]), default=1)
    return head + body + _RULE_LINES * (len(table.groups()) + 3)


def _heading_lines(heading: str) -> list[str]:
    lines = textwrap.wrap(heading, _HEADING_CHARACTERS, break_long_words=False)
    return [part for line in lines for part in textwrap.wrap(line, _LABEL_CHARACTERS)] or [""]


def _cell_lines(cell: Cell, is_a_label: bool) -> list[str]:
    if not is_a_label:
        return [cell.text]
    return textwrap.wrap(cell.text, _LABEL_CHARACTERS) or [""]


# ---- Writing one block


def _tabular(table: Table) -> Iterator[str]:
    """The box shrinks a block that is wider than the line, as it may be in two columns."""
    numbers = len(table.columns) - table.labels
    alignment = "".join(["l"] * table.labels + ["r"] * numbers)
    yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{{alignment}}}"
    yield r"\toprule"
    yield _row(_headings(table.columns, alignment))
    if table.has_subheadings():
        yield _row(escaped(column.subheading) for column in table.columns)
    for group in table.groups():
        yield r"\midrule"
        for row in group:
            yield _row(_cell(cell, place < table.labels) for place, cell in enumerate(row))
    yield r"\bottomrule"
    yield r"\end{tabular}}"


def _row(entries: Iterable[str]) -> str:
    return " & ".join(entries) + r" \\"


def _headings(columns: list[Column], alignment: str) -> Iterator[str]:
    for heading, places in groupby(range(len(columns)), lambda place: columns[place].heading):
        first, *others = places
        if others:
            text = _stacked(_heading_lines(heading), "c", anchor="b")
            yield rf"\multicolumn{{{1 + len(others)}}}{{c}}{{{text}}}"
        else:
            yield _stacked(_heading_lines(heading), alignment[first], anchor="b")


def _cell(cell: Cell, is_a_label: bool) -> str:
    text = _stacked(_cell_lines(cell, is_a_label), "l", anchor="t")
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    return text + escaped(cell.mark)


def _stacked(lines: list[str], alignment: str, anchor: str) -> str:
    if len(lines) == 1:
        return escaped(lines[0])
    body = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{body}\end{{tabular}}"
