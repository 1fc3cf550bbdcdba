"""Telling a table's title, header and data apart, and naming its columns and cells."""

import unicodedata
from collections import Counter

from ripadm.datasets.tables.numerals import is_number
from ripadm.datasets.tables.sheet import Row, Sheet
from ripadm.inputs.errors import InputError, unknown


def folded(cell: str) -> str:
    """Text without the differences of letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split())


def _length(row: Row) -> int:
    return max(j for j, cell in enumerate(row.cells, 1) if cell)


def _counts_columns(row: Row, width: int) -> bool:
    """Whether the row reads 0, 1, 2, ..., as the header of an unnamed pandas table does."""
    return width > 2 and any(
        row.cells[:width] == list(map(str, range(n, n + width))) for n in (0, 1)
    )


def _starts_data(row: Row, below: list[Row], width: int, label: str | None) -> bool:
    """A doubtful row counts as data, so that its fault is reported and it is never lost."""
    cells = [cell for cell in row.cells if cell]
    numbers = sum(map(is_number, cells))
    if _length(row) != width:  # a title, unless it looks like a row that was cut short
        return numbers > len(cells) / 2 or is_number(cells[0])
    if label and not label.isdigit() and folded(label) in map(folded, cells):
        return False
    if _counts_columns(row, width):
        return any(row.cells[width - 1] == other.cells[width - 1] for other in below)
    # A row that repeats a label from below is data, whatever its features look like.
    named = [(j, folded(cell)) for j, cell in enumerate(row.cells[:width]) if cell]
    return numbers > 0 or any(
        text == folded(other.cells[j]) for other in below[:100] for j, text in named
    )


def _numbered(noun: str, numbers: list[int]) -> str:
    """Such as `row 3 is` or `rows 1, 2, 3 and 30 more are`."""
    more = f" and {len(numbers) - 3} more" if len(numbers) > 3 else ""
    listed = ", ".join(map(str, numbers[:3])) + more
    return f"{noun} {listed} is" if len(numbers) == 1 else f"{noun}s {listed} are"


class Layout:
    """`rows` are the data, padded to one width. `columns` leaves out those that are all blank."""

    def __init__(self, sheet: Sheet, label: str | None) -> None:
        if len(sheet.rows) < 2:
            raise InputError("there are fewer than two rows. Each class needs at least one.")
        self.rows, self.header, self.notes = sheet.rows, sheet.header or [], list(sheet.notes)
        self.editable = sheet.editable
        self._pad(len(sheet.header) if sheet.header else self._find_data(sheet.rows, label))

    def _find_data(self, rows: list[Row], label: str | None) -> int:
        """Set the header and the rows of data, and return their width."""
        widths = Counter(_length(row) for row in rows if any(map(is_number, row.cells)))
        width = max(widths, key=lambda n: (widths[n], n), default=0)
        rows = [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]
        starts = (
            i for i, row in enumerate(rows[:1000]) if _starts_data(row, rows[i + 1 :], width, label)
        )
        if not widths or (start := next(starts, None)) is None:
            raise InputError("no row holds numeric features. Check the delimiter and the features.")
        above, self.rows = rows[:start], rows[start:]
        wide = [i for i, row in enumerate(above) if sum(map(bool, row.cells)) > width / 2]
        named = [i for i in wide if label and folded(label) in map(folded, above[i].cells)]
        self.header = above.pop((named or wide)[-1]).cells if wide else []
        numbered = all(row.cells[0] == str(n) for n, row in enumerate(self.rows, 1))
        if self.header and numbered and not self.header[width - 1]:
            self.header.insert(0, "")  # R's write.table has no heading over its row numbers
        if above:
            self.notes.append(
                f"{_numbered('row', [r.number for r in above])} not data, and skipped"
            )
        if _counts_columns(first := rows[0], width):
            reading = "data" if start == 0 else "the header"
            self.notes.append(f"row {first.number} counts the columns, and was read as {reading}")
        return max(width, _length(Row(0, self.header)) if self.header else 0)

    def _pad(self, width: int) -> None:
        for row in self.rows:
            if _length(row) > width:
                raise InputError(
                    f"{self.where(row, _length(row) - 1)} lies beyond the table's {width} columns. "
                    "Remove the cell, or quote a value that holds the delimiter."
                )
            row.cells.extend([""] * (width - len(row.cells)))
        self.columns = [j for j in range(width) if any(row.cells[j] for row in self.rows)]
        if empty := [j + 1 for j in range(width) if self._name(j) and j not in self.columns]:
            self.notes.append(f"{_numbered('column', empty)} empty, and skipped")
        self.width = width

    def column(self, j: int) -> str:
        return f"column {j + 1}" + (f" ({self._name(j)})" if self._name(j) else "")

    def _name(self, j: int) -> str:
        return self.header[j] if j < len(self.header) else ""

    def find(self, name: str) -> int:
        """The column with this header, or else with this number from 1."""
        matches = [j for j in range(self.width) if folded(self._name(j)) == folded(name)]
        if len(matches) > 1:
            raise InputError(f"several columns are called {name!r}. Give the column's number.")
        if matches:
            return matches[0]
        if name.isdecimal() and 0 < int(name) <= self.width:
            return int(name) - 1
        numbers = f"a number from 1 to {self.width}"
        raise unknown("column", name, [*filter(None, self.header), numbers])

    def where(self, row: Row, j: int) -> str:
        return f"row {row.number}, {self.column(j)}"

    def has_row_numbers(self) -> bool:
        """Whether the first column is the unnamed index that pandas and R write."""
        cells = [row.cells[0] for row in self.rows]
        unnamed = bool(self.header) and not self.header[0]
        return unnamed and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
