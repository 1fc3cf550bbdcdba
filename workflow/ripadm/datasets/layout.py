"""Telling a table's title, header and data apart, and naming its columns and cells."""

import unicodedata
from collections import Counter

from ripadm.datasets.numerals import is_number
from ripadm.datasets.rows import Row
from ripadm.errors import InputError, unknown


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


class Layout:
    """`rows` are the data, padded to one width. `columns` leaves out those that are all blank."""

    def __init__(self, rows: list[Row], label: str | None) -> None:
        if len(rows) < 2:
            raise InputError("there are fewer than two rows. Each class needs at least one.")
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
        self.notes = [f"row {row.number} is not data, and was skipped" for row in above]
        if _counts_columns(first := rows[0], width):
            reading = "data" if start == 0 else "the header"
            self.notes.append(f"row {first.number} counts the columns, and was read as {reading}")
        self._pad(max(width, _length(Row(0, self.header)) if self.header else 0))
        self.label = self.columns[-1] if label is None else self.find(label)

    def _pad(self, width: int) -> None:
        for row in self.rows:
            if _length(row) > width:
                raise InputError(
                    f"{self.where(row, _length(row) - 1)} lies beyond the table's {width} columns. "
                    "Remove the cell, or quote a value that holds the delimiter."
                )
            row.cells.extend([""] * (width - len(row.cells)))
        self.columns = [
            j for j in range(width) if self._name(j) or any(row.cells[j] for row in self.rows)
        ]

    def _name(self, j: int) -> str:
        return self.header[j] if j < len(self.header) else ""

    def find(self, name: str) -> int:
        """The column with this header, or else with this number from 1."""
        matches = [j for j in self.columns if folded(self._name(j)) == folded(name)]
        if len(matches) > 1:
            raise InputError(f"several columns are called {name!r}. Give the column's number.")
        if matches:
            return matches[0]
        if name.isdecimal() and int(name) - 1 in self.columns:
            return int(name) - 1
        numbers = f"a number from 1 to {self.columns[-1] + 1}"
        raise unknown("column", name, [*filter(None, self.header), numbers])

    def where(self, row: Row, j: int) -> str:
        return f"row {row.number}, column {j + 1}" + (
            f" ({self._name(j)})" if self._name(j) else ""
        )

    def has_row_numbers(self) -> bool:
        """Whether the first column is the unnamed index that pandas and R write."""
        cells = [row.cells[0] for row in self.rows]
        unnamed = bool(self.header) and not self.header[0] and self.label != 0
        return unnamed and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
