"""A sheet's data as a rectangle, whose columns can be found by name and named in messages."""

from ripadm.datasets.tables import header
from ripadm.datasets.tables.sheet import Row, Sheet
from ripadm.datasets.tables.wording import folded, subject
from ripadm.inputs.errors import InputError, unknown


class Table:
    """The rows of data, each with at least `width` cells, and the `header`, which may be empty.

    `columns` are the indices of the columns that hold anything, `empty_columns` those of the ones
    that have only a heading, and `notes` say what was skipped. The argument `label` is the user's
    name for the label column, which helps to find the header.
    """

    def __init__(self, sheet: Sheet, label: str | None) -> None:
        if len(sheet.rows) < 2:
            raise InputError("there are fewer than two rows. Each class needs at least one.")
        if sheet.header:
            parts = header.Parts(sheet.header, sheet.rows, len(sheet.header), notes=[])
        else:
            parts = header.separate(sheet.rows, label)
        self.header = parts.header
        self.width = parts.width
        self.rows = [row.padded(self.width) for row in parts.rows]
        self.editable = sheet.editable
        self.notes = [*sheet.notes, *parts.notes]
        self._require_rectangle()

        self.columns = [j for j in range(self.width) if any(row.cells[j] for row in self.rows)]
        headed = [j for j in range(self.width) if self._heading(j)]
        self.empty_columns = [j for j in headed if j not in self.columns]
        if self.empty_columns:
            numbers = [j + 1 for j in self.empty_columns]
            self.notes.append(f"{subject('column', numbers)} empty, and skipped")

    def cells(self, j: int) -> list[str]:
        """Return the cells of column j, from top to bottom."""
        return [row.cells[j] for row in self.rows]

    def find(self, name: str) -> int:
        """Return the index of the column with this heading, or else with this number from 1."""
        matches = [j for j in range(self.width) if folded(self._heading(j)) == folded(name)]
        if len(matches) > 1:
            raise InputError(f"several columns are called {name!r}. Give the column's number.")
        if matches:
            return matches[0]
        if name.isdecimal() and 1 <= int(name) <= self.width:
            return int(name) - 1
        headings = [heading for heading in self.header if heading]
        raise unknown("column", name, [*headings, f"a number from 1 to {self.width}"])

    def column_name(self, j: int) -> str:
        """Name a column for a message, such as "column 2 (age)"."""
        heading = self._heading(j)
        if heading:
            return f"column {j + 1} ({heading})"
        return f"column {j + 1}"

    def cell_name(self, row: Row, j: int) -> str:
        """Name a cell for a message, such as "row 7, column 2 (age)"."""
        return f"row {row.number}, {self.column_name(j)}"

    def has_row_numbers(self) -> bool:
        """Whether the first column is the unnamed index that pandas and R write."""
        if not self.header or self.header[0]:
            return False
        cells = self.cells(0)
        return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)

    def _heading(self, j: int) -> str:
        return self.header[j] if j < len(self.header) else ""

    def _require_rectangle(self) -> None:
        for row in self.rows:
            if row.width > self.width:
                raise InputError(
                    f"{self.cell_name(row, row.width - 1)} lies beyond the table's {self.width} "
                    "columns. Remove the cell, or quote a value that holds the delimiter."
                )
