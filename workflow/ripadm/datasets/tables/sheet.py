"""The form into which every table format is read: rows of text cells."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ripadm.inputs import limits

_ZERO_WIDTH_SPACE = "\u200b"


class Row(NamedTuple):
    """A row's cells, and where it stands in the file, so that a message can point to it."""

    number: int  # of the line or spreadsheet row, counted from 1
    cells: list[str]
    begins_quoted: bool = False  # whether the first cell stood in quotation marks

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is not blank."""
        return max(position for position, cell in enumerate(self.cells, 1) if cell)

    def padded(self, width: int) -> "Row":
        """Return the row with blank cells added, so that it has at least `width`."""
        if len(self.cells) >= width:
            return self
        return self._replace(cells=self.cells + [""] * (width - len(self.cells)))


class Sheet(NamedTuple):
    """The rows that are not blank, and what the format itself says about them."""

    rows: list[Row]
    delimiter: str = ""  # of delimited text
    header: list[str] | None = None  # if the format declares one, all of `rows` are data
    targets: tuple[int, ...] = ()  # the columns that are declared as outputs
    non_features: tuple[int, ...] = ()  # the columns that are declared as anything but features
    notes: tuple[str, ...] = ()  # what the reader skipped
    editable: bool = True  # False for a download, whose cells the user cannot be asked to correct


def collect(path: Path, rows: Iterable[Row]) -> list[Row]:
    """Return the rows that are not blank, with the space around each cell removed.

    The size limits are checked row by row, so that a huge table is refused before it fills memory.
    """
    kept = []
    cell_count = 0
    for row in rows:
        cell_count += len(row.cells)
        require_few_cells(path, cell_count)
        feature_count = len(row.cells) - 1
        limits.require_within(
            f"the number of columns in {path}", feature_count, limits.MAX_FEATURES
        )
        cells = [cell.strip().strip(_ZERO_WIDTH_SPACE) for cell in row.cells]
        if any(cells):
            kept.append(row._replace(cells=cells))
    return kept


def require_few_cells(path: Path, count: int) -> None:
    limits.require_within(f"the number of cells in {path}", count, limits.MAX_TABLE_CELLS)
