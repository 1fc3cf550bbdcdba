"""A table as rows of text cells."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ripadm.inputs import limits


class Row(NamedTuple):
    number: int  # the line or spreadsheet row, counted from 1
    cells: list[str]


class Sheet(NamedTuple):
    """The rows that are not blank, and what the format itself says about them."""

    rows: list[Row]
    delimiter: str = ""  # of delimited text
    header: list[str] | None = None  # if it is declared, all rows are data
    targets: tuple[int, ...] = ()  # the columns declared as outputs
    others: tuple[int, ...] = ()  # the columns declared as anything but features
    notes: tuple[str, ...] = ()
    editable: bool = True  # False for a download


def collect(path: Path, rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for number, raw in rows:
        cells += len(raw)
        limits.require_within(f"the number of cells in {path}", cells, limits.MAX_TABLE_CELLS)
        limits.require_within(f"the number of columns in {path}", len(raw) - 1, limits.MAX_FEATURES)
        stripped = [cell.strip().strip("\u200b") for cell in raw]
        if any(stripped):
            kept.append(Row(number, stripped))
    return kept
