"""From rows of text to features and two classes. Nothing is dropped or retyped silently."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.arrays import Array, Mask
from ripadm.datasets import numerals
from ripadm.datasets.layout import Layout, folded
from ripadm.datasets.rows import Row, Sheet, read_sheet
from ripadm.errors import InputError, unknown

_NO_LABEL = numerals.MISSING - {"-", "none"}  # these two can name a class
_POSITIVE = ("1", "+", "true", "yes", "y", "positive", "pos", "malignant", "m")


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
        table = Layout(sheet.rows, None if label is None else str(label))
        skipped = {table.label, *(table.find(str(name)) for name in ignore)}
        if table.has_row_numbers():
            skipped.add(0)
            table.notes.append("column 1 has no name and numbers the rows, and was skipped")
        columns = [j for j in table.columns if j not in skipped]
        if not columns:
            raise InputError("there is no feature column beside the label. Check the delimiter.")
        labels = _labels(table)
        features = _numbers(table, columns, decimal, sheet.delimiter)
        classes = _order(sorted(set(labels)), positive)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return Labelled(features, np.array(labels) == classes[0], classes, table.notes)


def _class(cell: str) -> str:
    """One spelling for each label: `Yes` is `yes`, and `+1` and `1.0` are `1`."""
    value = numerals.read(cell, "point")
    value = numerals.read(cell, "comma") if value is None else value
    return folded(cell) if value is None else f"{value + 0:.15g}"


def _order(classes: list[str], positive: str | float | Sequence[str] | None) -> tuple[str, str]:
    aliases = [positive] if isinstance(positive, str | int | float) else positive or _POSITIVE
    found = [name for name in (_class(str(alias)) for alias in aliases) if name in classes]
    if not found and positive is not None:
        raise unknown("positive class", aliases[0], classes)
    first = found[0] if found else classes[0]
    return first, next(name for name in classes if name != first)


def _labels(table: Layout) -> list[str]:
    spelling = {cell: _class(cell) for cell in {row.cells[table.label] for row in table.rows}}
    labels = [spelling[row.cells[table.label]] for row in table.rows]
    classes = [name for name, _ in Counter(labels).most_common() if name not in _NO_LABEL][:2]
    for row, name in zip(table.rows, labels, strict=True):
        if name in classes:
            continue
        where = table.where(row, table.label)
        if name in _NO_LABEL:
            raise InputError(f"{where}: the label is missing. Fill it in or delete the row.")
        maybe = ", or this row is a header" if row is table.rows[0] and not table.header else ""
        raise InputError(
            f"{where}: {row.cells[table.label]!r} is a third class beside {classes[0]!r} and "
            f"{classes[1]!r}. Correct it. If the label is in another column{maybe}, name the "
            "label column with --label."
        )
    if len(classes) < 2:
        raise InputError(
            f"column {table.label + 1} holds the one class {classes[0]!r}, but two are needed. "
            "If the label is in another column, name it with --label."
        )
    return labels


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
        if cell.casefold() in numerals.MISSING:
            raise InputError(f"{where}: the value is missing. Fill it in or delete the row.")
        if numerals.is_number(cell):
            raise InputError(
                f"{where}: {cell!r} is not a finite number with a decimal {style}, as the rest of "
                "the file has. Correct it."
            )
        raise InputError(
            f"{where}: {cell[:40]!r} is text, but features must be numbers. Recode the column, "
            "leave it out with --ignore, or name it with --label if it is the label."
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
            "the thousands. Say which mark is decimal with --decimal point or --decimal comma."
        )
    return style
