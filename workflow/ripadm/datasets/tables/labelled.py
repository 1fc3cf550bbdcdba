"""From rows of text to features and two classes. Nothing is dropped or retyped silently."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.datasets.tables import labels, numerals
from ripadm.datasets.tables.layout import Layout
from ripadm.datasets.tables.rows import read_sheet
from ripadm.datasets.tables.sheet import Row, Sheet
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array, Mask


@dataclass(frozen=True)
class Labelled:
    """`first` marks the rows of the positive class D₁; `classes` names it, then the other."""

    features: Array
    first: Mask
    classes: tuple[str, str]
    notes: list[str]  # what was skipped


def scaled(features: Array, scale: str) -> Array:
    """Columns mapped to [0, 1], to [−1, 1], or to mean 0 and variance 1. Constant ones become 0."""
    if scale == "none":
        return features
    varying, result = np.ptp(features, axis=0) > 0, np.zeros_like(features)
    columns = features[:, varying]
    if scale == "standard":
        result[:, varying] = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    else:
        unit = (columns - columns.min(axis=0)) / np.ptp(columns, axis=0)
        result[:, varying] = unit if scale == "unit" else 2 * unit - 1
    return result


def read_labelled(path: Path, **options: Any) -> Labelled:
    return parse(read_sheet(path), str(path), **options)


def parse(
    sheet: Sheet,
    source: str,
    label: str | int | None = None,
    positive: str | float | Sequence[str] | None = None,
    ignore: Sequence[str | int] = (),
    decimal: str | None = None,
) -> Labelled:
    """Columns are named by their header or by their number from 1. `positive` may list aliases."""
    try:
        table = Layout(sheet, None if label is None else str(label))
        skipped = {table.find(str(name)) for name in ignore}
        if table.has_row_numbers() and (label is None or table.find(str(label)) != 0):
            skipped.add(0)
            table.notes.append("column 1 has no name and numbers the rows, and was skipped")
        if label is not None:
            chosen = table.find(str(label))
        else:
            chosen = labels.choose(table, skipped, sheet.targets)
        columns = [j for j in table.columns if j not in {chosen, *skipped, *sheet.others}]
        if not columns:
            raise InputError("there is no feature column beside the label. Check the delimiter.")
        names = labels.read(table, chosen)
        # Formats that declare their columns also fix the decimal point.
        style = decimal or ("point" if sheet.header else None)
        features = _numbers(table, columns, style, sheet.delimiter)
        classes = labels.order(sorted(set(names)), positive)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return Labelled(features, np.array(names) == classes[0], classes, table.notes)


def _numbers(table: Layout, columns: list[int], decimal: str | None, delimiter: str) -> Array:
    places: dict[str, tuple[Row, int]] = {}
    for row in table.rows:
        for j in columns:
            places.setdefault(row.cells[j], (row, j))
    style = decimal or _style(table, places, delimiter)
    values = {cell: numerals.read(cell, style) for cell in places}
    for cell, value in values.items():
        if value is not None:
            continue
        where = table.where(*places[cell])
        leave_out = f"leave the column out with {advice.option('ignore')}"
        if cell.casefold() in numerals.MISSING:
            mend = "Fill it in, delete the row, or" if table.editable else "To go on,"
            raise InputError(f"{where}: the value is missing. {mend} {leave_out}.")
        if numerals.is_number(cell) and table.editable:
            raise InputError(
                f"{where}: {cell!r} is not a finite number with a decimal {style}, as the rest of "
                "the file has. Correct it."
            )
        raise InputError(
            f"{where}: {cell[:40]!r} is text, but features must be numbers. "
            f"{'Recode it, or' if table.editable else 'To go on,'} {leave_out}; if it is the "
            f"label, name it with {advice.option('label')}."
        )
    return np.array([[values[row.cells[j]] for j in columns] for row in table.rows])


def _style(table: Layout, places: dict[str, tuple[Row, int]], delimiter: str) -> str:
    """Decimal point or comma, from the cells that can be read in only one way."""
    votes, doubtful = Counter[str](), []
    for cell in places:
        if "," in cell or "." in cell:
            styles = [s for s in ("point", "comma") if numerals.read(cell, s) is not None]
            if len(styles) == 1:
                votes[styles[0]] += 1
            elif styles:
                doubtful.append(cell)
    style = "comma" if votes["comma"] > votes["point"] else "point"
    # One stray mark must not turn a whole column into thousands. And where nothing decides, a
    # semicolon hints at a country that writes a thousand as 1.000.
    grouping = "." if style == "comma" else ",." if delimiter == ";" and not votes else ","
    grouped = [cell for cell in doubtful if any(mark in cell for mark in grouping)]
    if len(grouped) > votes[style]:
        raise InputError(
            f"{table.where(*places[grouped[0]])}: {grouped[0]!r} may be a decimal or a number in "
            f"the thousands. Say which mark is decimal with {advice.option('decimal', 'point')} "
            f"or {advice.option('decimal', 'comma')}."
        )
    return style
