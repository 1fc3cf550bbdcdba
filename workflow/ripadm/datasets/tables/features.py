"""Reading a table's feature columns as numbers, with one decimal mark for the whole table."""

from collections import Counter

import numpy as np

from ripadm.datasets.tables import numerals
from ripadm.datasets.tables.sheet import Row
from ripadm.datasets.tables.table import Table
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array

_MOST_QUOTED = 40  # characters of a cell in a message

# For each different cell, the row and column where it first stands.
_Places = dict[str, tuple[Row, int]]


def read_features(table: Table, columns: list[int], style: str | None, delimiter: str) -> Array:
    """Return the columns as a matrix. The `style`, "point" or "comma", is inferred if not given."""
    places: _Places = {}
    for row in table.rows:
        for j in columns:
            places.setdefault(row.cells[j], (row, j))
    style = style or _infer_style(table, places, delimiter)

    values = {}
    for cell, (row, j) in places.items():
        value = numerals.read(cell, style)
        if value is None:
            raise InputError(f"{table.cell_name(row, j)}: {_fault(cell, style, table.editable)}")
        values[cell] = value
    return np.array([[values[row.cells[j]] for j in columns] for row in table.rows])


def _fault(cell: str, style: str, editable: bool) -> str:
    """Say why the cell is not a number, and what the user can do about it."""
    leave_out = f"leave the column out with {advice.option('ignore')}"
    if cell.casefold() in numerals.MISSING:
        opening = "Fill it in, delete the row, or" if editable else "To go on,"
        return f"the value is missing. {opening} {leave_out}."
    if numerals.is_number(cell) and editable:
        return (
            f"{cell!r} is not a finite number with a decimal {style}, as the rest of the file has. "
            "Correct it."
        )
    opening = "Recode it, or" if editable else "To go on,"
    return (
        f"{cell[:_MOST_QUOTED]!r} is text, but features must be numbers. {opening} {leave_out}; "
        f"if it is the label, name it with {advice.option('label')}."
    )


def _infer_style(table: Table, places: _Places, delimiter: str) -> str:
    """Return "point" or "comma", by a vote of the cells that can be read in only one way.

    A cell such as 1,234 can be read in both. If too many of those depend on the vote, the user is
    asked: one stray mark must not turn a whole column into thousands.
    """
    votes: Counter[str] = Counter()
    ambiguous = []
    for cell in places:
        if not _has(",", cell) and not _has(".", cell):
            continue
        styles = [style for style in numerals.STYLES if numerals.read(cell, style) is not None]
        if len(styles) == 1:
            votes[styles[0]] += 1
        elif styles:
            ambiguous.append(cell)
    winner = "comma" if votes["comma"] > votes["point"] else "point"

    if winner == "comma":
        in_doubt = [cell for cell in ambiguous if _has(".", cell)]
    elif delimiter == ";" and not votes:
        in_doubt = ambiguous  # a semicolon hints at a country that writes a thousand as 1.000
    else:
        in_doubt = [cell for cell in ambiguous if _has(",", cell)]
    if len(in_doubt) > votes[winner]:
        cell = in_doubt[0]
        raise InputError(
            f"{table.cell_name(*places[cell])}: {cell!r} may be a decimal or a number in the "
            f"thousands. Say which mark is decimal with {advice.option('decimal', 'point')} "
            f"or {advice.option('decimal', 'comma')}."
        )
    return winner


def _has(mark: str, cell: str) -> bool:
    return mark in numerals.narrow(cell)
