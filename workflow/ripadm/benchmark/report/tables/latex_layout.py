"""Cut a table into blocks that are legible on the small pages of the publishers' classes.

The class is unknown when the table is written, so sizes are estimated from the text. Lengths are
in points, for Computer Modern, which is wider than the Times of other classes.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, zip_longest
from typing import NamedTuple, Self, TypeVar

from ripadm.benchmark.report.tables.markup import Cell, Table

Entry = TypeVar("Entry")
Line = tuple[Cell, ...]

TYPE_SIZE = 8
LINE_HEIGHT = 9.5
COLUMN_PADDING = 3  # on either side

_SMALLEST_TYPE_SIZE = 7  # LaTeX shrinks a block that is wider than the line
_LINE_WIDTH = 345  # of article and elsarticle; that of Springer's svjour3 is 2% less
_PAGE_HEIGHT = 540  # a little less than that of article and elsarticle
_WIDEST_BLOCK = _LINE_WIDTH * TYPE_SIZE / _SMALLEST_TYPE_SIZE
_LEAST_ROOM = 12 * LINE_HEIGHT  # for blocks on a page, however long the notes are
_RULE_HEIGHT = 6  # with the space around it

# The class chooses the caption's type. The largest is that of article at 12 points.
_CAPTION_LINE_HEIGHT = 14.5
_CAPTION_CHARACTERS = 68  # in a line
_NOTE_CHARACTERS = 85

_CELL_CHARACTERS = 22  # a longer text takes several lines
_NARROW_CELL_CHARACTERS = 12  # this puts quartiles below their median
_HEADING_CHARACTERS = 10
_TITLE_CHARACTERS = 60

# The widths of characters in the font cmr8, rounded up within each kind.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(".,:;!'[]fijl", 2.6),
    **dict.fromkeys(" -()Irst", 3.3),
    **dict.fromkeys("0123456789–/*_acegoz", 4.25),
    **dict.fromkeys("bdhknpquvxy†‡§", 4.7),
    **dict.fromkeys("mMW%@∞—…", 8.5),
}
_OTHER_CHARACTER_WIDTH = 6.6
_BOLD_WIDENING = 1.16


class Group(NamedTuple):
    """The rows between two rules. A row with a long cell takes several lines."""

    title: list[str]  # its lines, each across all columns
    lines: list[Line]


@dataclass(frozen=True)
class Block:
    """Some rows and columns of a table, which become one `tabular`."""

    table: Table
    cell_characters: int  # in a line of a cell
    has_titles: bool  # the first column is not shown, and its text stands above each group

    def shown(self, row: Sequence[Entry]) -> Sequence[Entry]:
        """Of one entry for each column of the table, return those that the block shows."""
        return row[1:] if self.has_titles else row

    def heading_lines(self) -> list[list[tuple[str, int]]]:
        """Return each line of the headings, as texts with the number of columns that they span."""
        columns = list(self.shown(self.table.columns))
        headings = replace(self.table, columns=columns).headings()
        texts = [_wrapped(heading, _HEADING_CHARACTERS) for heading, _ in headings]
        spans = [span for _, span in headings]
        from_the_bottom = zip_longest(*map(reversed, texts), fillvalue="")
        lines = [list(zip(line, spans, strict=True)) for line in from_the_bottom]
        lines.reverse()
        if self.table.has_subheadings():
            lines.append([(column.subheading, 1) for column in columns])
        return lines

    def groups(self) -> list[Group]:
        groups = []
        for rows in self.table.groups():
            title = f"{self.table.columns[0].heading}: {rows[0][0].text}{rows[0][0].mark}"
            title_lines = textwrap.wrap(title, _TITLE_CHARACTERS) if self.has_titles else []
            lines = [line for row in rows for line in self._lines(row)]
            groups.append(Group(title_lines, lines))
        return groups

    def column_widths(self) -> list[float]:
        """Estimate the width of each column of the table, with its padding."""
        lines = []
        for headings in self.heading_lines():
            shares = [[_width(Cell(text)) / span] * span for text, span in headings]
            lines.append(list(chain.from_iterable(shares)))
        for group in self.groups():
            lines += [list(map(_width, line)) for line in group.lines]
        widths = [max(column) + 2 * COLUMN_PADDING for column in zip(*lines, strict=True)]
        return [0, *widths] if self.has_titles else widths

    def height(self) -> float:
        """Estimate the height, with the rules and the space above the block."""
        groups = self.groups()
        head = len(self.heading_lines())
        body = sum(len(group.title) + len(group.lines) for group in groups)
        return LINE_HEIGHT * (head + body) + _RULE_HEIGHT * (len(groups) + 2)

    def with_rows(self, rows: list[list[Cell]]) -> Self:
        return replace(self, table=replace(self.table, rows=rows))

    def with_columns(self, places: list[int]) -> Self:
        columns = [self.table.columns[place] for place in places]
        rows = [[row[place] for place in places] for row in self.table.rows]
        return replace(self, table=replace(self.table, columns=columns, rows=rows))

    def _lines(self, row: list[Cell]) -> list[Line]:
        cells = []
        for cell in self.shown(row):
            *first, last = _wrapped(cell.text, self.cell_characters)
            unmarked = [Cell(text, cell.bold) for text in first]
            cells.append([*unmarked, Cell(last, cell.bold, cell.mark)])
        return list(zip_longest(*cells, fillvalue=Cell("")))


Page = list[Block]  # what one float holds, from the top


def pages(table: Table) -> list[Page]:
    """Lay the table out in few pieces. It gets titles or narrow cells only if they save one."""
    layouts = []
    for characters in (_CELL_CHARACTERS, _NARROW_CELL_CHARACTERS):
        layouts.append(_pages(Block(table, characters, has_titles=False)))
        if table.labels > 1:
            layouts.append(_pages(Block(table, characters, has_titles=True)))
    return min(layouts, key=lambda layout: (len(layout), sum(map(len, layout))))


def _pages(whole: Block) -> list[Page]:
    # One line more, for the table's number, or for the word "continued".
    caption_lines = math.ceil(len(whole.table.caption) / _CAPTION_CHARACTERS) + 1
    note_lines = math.ceil(len(" ".join(whole.table.all_notes())) / _NOTE_CHARACTERS) + 1
    caption_height = caption_lines * _CAPTION_LINE_HEIGHT
    notes_height = note_lines * LINE_HEIGHT

    blocks = _split_by_width(whole)
    # Of several pages, the first has the caption and the last has the notes. A single one has both.
    several = _filled(blocks, _PAGE_HEIGHT - max(caption_height, notes_height))
    if len(several) > 1:
        return several
    return _filled(blocks, _PAGE_HEIGHT - caption_height - notes_height)


def _filled(blocks: list[Block], room: float) -> list[Page]:
    """Cut the blocks to the room that a page has, and fill each page with them."""
    room = max(room, _LEAST_ROOM)
    filled: list[Page] = [[]]
    for long_block in blocks:
        for block in _split_by_height(long_block, room):
            needed = sum(one.height() for one in [*filled[-1], block])
            if filled[-1] and needed > room:
                filled.append([])
            filled[-1].append(block)
    return filled


def _split_by_width(whole: Block) -> list[Block]:
    """Each block repeats the labels of the rows. Columns that share a heading stay together."""
    table = whole.table
    labels = list(range(table.labels))
    numbers = range(table.labels, len(table.columns))
    widths = whole.column_widths()
    room = _WIDEST_BLOCK + 2 * COLUMN_PADDING  # the outer edges have no padding
    parts: list[list[int]] = [[]]
    for _, same_heading in groupby(numbers, lambda place: table.columns[place].heading):
        places = list(same_heading)
        needed = sum(widths[place] for place in [*labels, *parts[-1], *places])
        if parts[-1] and needed > room:
            parts.append([])
        parts[-1] += places
    return [whole.with_columns([*labels, *part]) for part in parts]


def _split_by_height(block: Block, room: float) -> list[Block]:
    """Rows that start with the same text stay together, unless they alone are too many."""
    parts: list[list[list[Cell]]] = [[]]
    for _, same_label in groupby(block.table.rows, lambda row: row[0].text):
        group = list(same_label)
        is_too_long = block.with_rows(group).height() > room
        for rows in [[row] for row in group] if is_too_long else [group]:
            if parts[-1] and block.with_rows(parts[-1] + rows).height() > room:
                parts.append([])
            parts[-1] += rows
    return [block.with_rows(rows) for rows in parts]


def _wrapped(text: str, characters: int) -> list[str]:
    """Break the text at its spaces, and a word only if it is longer than any cell may be."""
    if len(text) <= characters:
        return [text]
    lines = textwrap.wrap(text, characters, break_long_words=False, break_on_hyphens=False)
    return [part for line in lines for part in textwrap.wrap(line, _CELL_CHARACTERS)] or [""]


def _width(cell: Cell) -> float:
    characters = cell.text + cell.mark
    width = sum(_CHARACTER_WIDTHS.get(char, _OTHER_CHARACTER_WIDTH) for char in characters)
    return width * _BOLD_WIDENING if cell.bold else width
