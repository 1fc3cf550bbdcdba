"""Telling the title, the header and the data apart, in a format that does not mark them.

The table is as wide as most rows that hold numbers. The data start at the first row that looks like
data. Above that, the last row that fills more than half of the width is the header, and the rest
are titles.
"""

from collections import Counter
from typing import NamedTuple

from ripadm.datasets.tables.comments import without_comments
from ripadm.datasets.tables.numerals import MISSING, is_number
from ripadm.datasets.tables.sheet import Row
from ripadm.datasets.tables.wording import folded, names_the_label, subject
from ripadm.inputs.errors import InputError

_DATA_START_WITHIN = 1000  # rows from the top
_MOST_QUOTED = 40  # characters of a cell in a message
_ROWS_COMPARED = 100  # a row of words is compared with this many below it


class Parts(NamedTuple):
    header: list[str]  # empty if there is none
    rows: list[Row]  # the data
    width: int
    notes: list[str]  # what was skipped or guessed


def separate(rows: list[Row], label: str | None) -> Parts:
    """Find the header and the data. `label` is the user's name or number for the label column."""
    rows, notes = without_comments(rows, _usual_width(rows), label)
    width = _usual_width(rows)
    rows = [row.padded(width) for row in rows]
    start = _first_data_row(rows, width, label)
    above = rows[:start]
    data = rows[start:]

    header_row = _header_row(above, width, label)
    header = []
    full_width = width
    if header_row is not None:
        header = header_row.cells
        header_width = header_row.width
        if not header[width - 1] and _are_numbered(data):
            # R's write.table puts no heading over its row numbers, so the header is one short.
            header = ["", *header]
            header_width += 1
        full_width = max(width, header_width)

    titles = [row.number for row in above if row is not header_row]
    if titles:
        notes.append(f"{subject('row', titles)} not data, and skipped")
    if _counts_columns(rows[0], width):
        reading = "data" if start == 0 else "the header"
        notes.append(f"row {rows[0].number} counts the columns, and was read as {reading}")
    if header_row is not None and _recurs(header_row, data[:_ROWS_COMPARED], width):
        notes.append(f"row {header_row.number} was read as the header, though a word of it recurs")
    return Parts(header, data, full_width, notes)


def _usual_width(rows: list[Row]) -> int:
    """Return the commonest width of the rows that hold a number, and the larger one on a tie."""
    counts = Counter(row.width for row in rows if any(map(is_number, row.cells)))
    if not counts:
        raise _no_data(rows)
    return max(counts, key=lambda width: (counts[width], width))


def _first_data_row(rows: list[Row], width: int, label: str | None) -> int:
    for i, row in enumerate(rows[:_DATA_START_WITHIN]):
        if _looks_like_data(row, rows[i + 1 :], width, label):
            return i
    raise _no_data(rows)


def _no_data(rows: list[Row]) -> InputError:
    """Show the first cell that is no number, below the row that may be the header."""
    message = "no row holds numeric features."
    for row in rows[1:2] or rows:
        for j, cell in enumerate(row.cells):
            if cell and not is_number(cell):
                shown = cell[:_MOST_QUOTED]
                message += f" Row {row.number}, column {j + 1} holds {shown!r}, which is no number."
                break
    return InputError(f"{message} Check the delimiter and the features.")


def _looks_like_data(row: Row, below: list[Row], width: int, label: str | None) -> bool:
    """A doubtful row counts as data, so that its fault is reported and it is never lost."""
    filled = [cell for cell in row.cells if cell]
    number_count = sum(map(is_number, filled))
    if row.width != width:
        # This is a title, unless it looks like a row of data that was cut short.
        return number_count > len(filled) / 2 or is_number(filled[0])
    if names_the_label(filled, label):
        return False
    if _counts_columns(row, width):
        # This is a header, unless its last cell is also the label of another row.
        return any(row.cells[width - 1] == other.cells[width - 1] for other in below)
    if number_count > 0:
        return True
    compared = below[:_ROWS_COMPARED]
    return _recurs(row, compared, width) and not _names_the_features(row, compared, width)


def _names_the_features(row: Row, below: list[Row], width: int) -> bool:
    """Whether the row has a different word above each of several columns of numbers."""
    numeric = [j for j in range(width) if any(is_number(other.cells[j]) for other in below)]
    words = [folded(row.cells[j]) for j in numeric]
    are_names = all(word[:1].isalpha() and word not in MISSING for word in words)
    return len(words) > 1 and are_names and len(set(words)) == len(words)


def _recurs(row: Row, below: list[Row], width: int) -> bool:
    """Whether a word of the row stands again in its column, as a label does and no heading."""
    words = {j: folded(cell) for j, cell in enumerate(row.cells[:width]) if cell}
    return any(word == folded(other.cells[j]) for other in below for j, word in words.items())


def _header_row(above: list[Row], width: int, label: str | None) -> Row | None:
    """Return the last well-filled row above the data, preferring one that names the label."""
    well_filled = [row for row in above if sum(map(bool, row.cells)) > width / 2]
    if label:
        naming_the_label = [row for row in well_filled if _mentions(row.cells, label)]
        if naming_the_label:
            return naming_the_label[-1]
    return well_filled[-1] if well_filled else None


def _mentions(cells: list[str], name: str) -> bool:
    return folded(name) in map(folded, cells)


def _counts_columns(row: Row, width: int) -> bool:
    """Whether the row reads 0, 1, 2, ... or 1, 2, 3, ..., like the header of unnamed columns."""
    if width <= 2:
        return False  # "0, 1" is likely to be data
    from_zero = [str(j) for j in range(width)]
    from_one = [str(j + 1) for j in range(width)]
    return row.cells[:width] in (from_zero, from_one)


def _are_numbered(rows: list[Row]) -> bool:
    return all(row.cells[0] == str(number) for number, row in enumerate(rows, 1))
