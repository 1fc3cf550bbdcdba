"""Tables and figures as LaTeX floats that go into a paper as they are, whatever its class.

They need the packages booktabs and graphicx. A table that `latex_layout` spreads over several pages
goes on in further floats with the same number.

Every float is starred. In two columns it then spans both, and in one column it is an ordinary
float. Springer's sn-jnl also wraps the unstarred `table` in threeparttable, which fails on a
`tabular` in a box.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ripadm.benchmark.report.tables import latex_layout
from ripadm.benchmark.report.tables.latex_layout import Block, Page
from ripadm.benchmark.report.tables.latex_text import escaped
from ripadm.benchmark.report.tables.markup import Cell, Table

_MOST_WAITING_FLOATS = 12  # LaTeX stops with an error if some 50 are waiting for their page

# Without the !, a tall float may wait for the end of the paper, and hold up all that follow it.
_PLACEMENT = "[!htbp]"
_SINGLE_SPACED = r"\centering\linespread{1}\selectfont"  # a class's review mode spreads the lines
# A size by name would not do: \footnotesize is 7 points in one class and 10 in another.
_TABLE_TYPE = (
    rf"\fontsize{{{latex_layout.TYPE_SIZE}}}{{{latex_layout.LINE_HEIGHT}}}\selectfont"
    rf"\setlength{{\tabcolsep}}{{{latex_layout.COLUMN_PADDING}pt}}"
)
_SHRINK_TO_THE_LINE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


def document_part(tables: dict[str, Table]) -> str:
    """Return the floats of these tables. One with the key NAME gets the label tab:NAME."""
    floats = [text for label, table in tables.items() for text in _floats(table, label)]
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for count, text in enumerate(floats, start=1):
        lines.append(text)
        if count % _MOST_WAITING_FLOATS == 0 and count < len(floats):
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def figure_part(pdf_path: str, caption: str, label: str) -> str:
    """Return the float of a figure, with the label fig:LABEL.

    The figure keeps its natural size, unless it must shrink to fit on a page with its caption.
    """
    lines = [
        r"% Needs \usepackage{graphicx}.",
        rf"\begin{{figure*}}{_PLACEMENT}",
        _SINGLE_SPACED,
        "% The caption is set first, in box 2, so that the figure can shrink to the room left.",
        rf"\setbox2=\vbox{{\caption{{{escaped(caption)}}}\label{{fig:{label}}}}}",
        r"\edef\room{\the\dimexpr\textheight-\ht2-\dp2-\baselineskip}",
        r"\resizebox{!}{\ifdim\height>\room\room\else\height\fi}{%",
        _SHRINK_TO_THE_LINE + "{%",
        rf"\includegraphics{{{pdf_path}}}}}}}\par",
        r"\unvbox2",
        r"\end{figure*}",
    ]
    return "\n".join(lines) + "\n"


def _floats(table: Table, label: str) -> Iterator[str]:
    if table.number_in_the_thesis:
        caption = f"{table.caption} (Table {table.number_in_the_thesis} of the thesis)"
        table = replace(table, caption=caption)
    pages = latex_layout.pages(table)
    for page in pages:
        notes = _notes(table) if page is pages[-1] else ""
        if page is pages[0]:
            head = rf"\caption{{{escaped(table.caption)}}}\label{{tab:{label}}}"
            yield _float([head, _TABLE_TYPE], page, notes)
        else:
            head = rf"\tablename~\ref{{tab:{label}}}, continued\par"
            yield _without_caption(_float([_TABLE_TYPE, head], page, notes))


def _float(head: list[str], page: Page, notes: str) -> str:
    lines = [rf"\begin{{table*}}{_PLACEMENT}", _SINGLE_SPACED, *head]
    for block in page:
        lines += [r"\medskip", *_tabular(block)]
    if notes:
        # The box ends the centring, which sn-jnl's \raggedright alone does not.
        lines.append(rf"\medskip\parbox{{\linewidth}}{{\raggedright {notes}}}")
    lines.append(r"\end{table*}")
    return "\n".join(lines)


def _without_caption(text: str) -> str:
    """SIAM's class loads hypcap. Its switch is named by `csname`, as other classes lack it."""
    switch = r"{\csname capstartfalse\endcsname % Tells hypcap that this float has no caption."
    return f"{switch}\n{text}}}"


def _notes(table: Table) -> str:
    """Join the notes into one paragraph. A mark stays on the line of what it means."""
    texts = []
    for note in table.all_notes():
        mark, _, meaning = note.partition(" ")
        is_a_mark = len(mark) == 1 and not mark.isalpha()
        texts.append(f"{escaped(mark)}~{escaped(meaning)}" if is_a_mark else escaped(note))
    return " ".join(texts)


def _tabular(block: Block) -> Iterator[str]:
    table = block.table
    # The labels of the rows are set flush left, and the numbers after them flush right.
    sides = ["l" if place < table.labels else "r" for place in range(len(table.columns))]
    alignment = "".join(block.shown(sides))
    yield _SHRINK_TO_THE_LINE + "{%"
    yield rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    for headings in block.heading_lines():
        yield _row(_heading(text, span) for text, span in headings)
    for group in block.groups():
        yield r"\midrule"
        for text in group.title:
            yield _row([rf"\multicolumn{{{len(alignment)}}}{{@{{}}l}}{{\itshape {escaped(text)}}}"])
        for line in group.lines:
            yield _row(map(_cell, line))
    yield r"\bottomrule"
    yield r"\end{tabular}}\par"


def _row(entries: Iterable[str]) -> str:
    return " & ".join(entries) + r" \\"


def _heading(text: str, span: int) -> str:
    if span == 1:
        return escaped(text)
    return rf"\multicolumn{{{span}}}{{c}}{{{escaped(text)}}}"


def _cell(cell: Cell) -> str:
    text = escaped(cell.text)
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    return text + escaped(cell.mark)
