"""From rows of text to features and two classes. Nothing is dropped or retyped silently."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.arrays import Array
from ripadm.datasets import numerals
from ripadm.datasets.rows import Row, Sheet, read_sheet
from ripadm.errors import InputError, unknown

SCALES = ("none", "unit", "symmetric", "standard")
_POSITIVE = ("1", "+", "true", "yes", "y", "positive", "pos", "malignant", "m")


@dataclass(frozen=True)
class Labelled:
    """`first` marks the rows of the positive class D₁; `classes` names it, then the other."""

    features: Array
    first: np.ndarray[Any, np.dtype[np.bool]]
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
        table = _Table(sheet.rows, None if label is None else str(label))
        skipped = {table.label, *(table.find(str(name)) for name in ignore), *table.row_numbers()}
        columns = [j for j in table.columns if j not in skipped]
        if not columns:
            raise InputError("there is no feature column beside the label. Check the delimiter.")
        labels = table.labels()
        features = table.numbers(columns, decimal, sheet.delimiter)
        classes = _order(sorted(set(labels)), positive)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return Labelled(features, np.array(labels) == classes[0], classes, table.notes)


def _name(cell: str) -> str:
    return " ".join(cell.casefold().split())


def _class(cell: str) -> str:
    """One spelling for each label: `Yes` is `yes`, and `+1` and `1.0` are `1`."""
    value = numerals.read(cell, "point")
    value = numerals.read(cell, "comma") if value is None else value
    return _name(cell) if value is None else f"{value + 0:.15g}"


def _order(classes: list[str], positive: str | float | Sequence[str] | None) -> tuple[str, str]:
    aliases = [positive] if isinstance(positive, str | int | float) else positive or _POSITIVE
    found = [name for name in (_class(str(alias)) for alias in aliases) if name in classes]
    if not found and positive is not None:
        raise unknown("positive class", aliases[0], classes)
    first = found[0] if found else classes[0]
    return first, next(name for name in classes if name != first)


class _Table:
    """Splits rows into a title, a header and data, and knows how to name a cell."""

    def __init__(self, rows: list[Row], label: str | None) -> None:
        if len(rows) < 2:
            raise InputError("there are fewer than two rows. Each class needs at least one.")
        lengths = [max(j for j, cell in enumerate(row.cells, 1) if cell) for row in rows]
        numeric = Counter(
            n
            for n, row in zip(lengths, rows, strict=True)
            if any(map(numerals.is_number, row.cells))
        )
        if not numeric:
            raise InputError("no row holds a number. Check the delimiter and the features.")
        width = max(numeric, key=lambda n: (numeric[n], n))
        self.rows = [Row(n, cells + [""] * (width - len(cells))) for n, cells in rows]
        start = next(
            (i for i in range(len(rows)) if self._is_data(i, lengths[i], width, label)), None
        )
        if start is None:
            raise InputError("no row holds numeric features. Check the delimiter and the features.")
        above, self.rows = self.rows[:start], self.rows[start:]
        headers = [i for i in range(start) if sum(map(bool, above[i].cells)) > width / 2]
        named = [i for i in headers if label and _name(label) in map(_name, above[i].cells)]
        self.header = above.pop((named or headers)[-1]).cells if headers else []
        self.notes = [f"row {row.number} is not data, and was skipped" for row in above]
        width = max(width, len(self.header))
        for row in self.rows:
            row.cells.extend([""] * (width - len(row.cells)))
            if extra := [j for j in range(width, len(row.cells)) if row.cells[j]]:
                raise InputError(
                    f"{self.where(row, extra[0])} lies beyond the table's {width} columns. "
                    "Remove the cell, or quote a value that holds the delimiter."
                )
        self.columns = [
            j
            for j in range(width)
            if any(row.cells[j] for row in [Row(0, self.header + [""] * width), *self.rows])
        ]
        self.label = self.columns[-1] if label is None else self.find(label)

    def _is_data(self, i: int, length: int, width: int, label: str | None) -> bool:
        """Whether row i starts the data. A doubtful row is data, so that its fault is reported."""
        cells = [cell for cell in self.rows[i].cells if cell]
        numbers = sum(map(numerals.is_number, cells))
        if length != width:  # a title, unless it is mostly numbers
            return numbers > len(cells) / 2 or (numerals.is_number(cells[0]) and len(cells) > 1)
        if label and not label.isdigit() and _name(label) in map(_name, cells):
            return False
        below = self.rows[i + 1 : i + 2000]
        texts = [
            (j, cell)
            for j, cell in enumerate(self.rows[i].cells[:width])
            if cell and not numerals.is_number(cell)
        ]
        # A row that repeats a label from below is data, whatever its features look like.
        return bool(numbers) or any(
            _class(cell) == _class(row.cells[j]) for j, cell in texts for row in below
        )

    def find(self, name: str) -> int:
        matches = [j for j, cell in enumerate(self.header) if _name(cell) == _name(name)]
        if len(matches) > 1:
            raise InputError(f"several columns are called {name!r}. Give the column's number.")
        if matches:
            return matches[0]
        if name.isdecimal() and int(name) - 1 in self.columns:
            return int(name) - 1
        numbers = f"a number from 1 to {self.columns[-1] + 1}"
        raise unknown("column", name, [*filter(None, self.header), numbers])

    def where(self, row: Row, j: int) -> str:
        name = f" ({self.header[j]})" if j < len(self.header) and self.header[j] else ""
        return f"row {row.number}, column {j + 1}{name}"

    def row_numbers(self) -> list[int]:
        """The unnamed first column that pandas and R write, which numbers the rows."""
        cells = [row.cells[0] for row in self.rows]
        unnamed = bool(self.header) and not self.header[0] and self.label != 0
        if unnamed and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells):
            self.notes.append("column 1 has no name and numbers the rows, and was skipped")
            return [0]
        return []

    def labels(self) -> list[str]:
        spelling = {cell: _class(cell) for cell in {row.cells[self.label] for row in self.rows}}
        labels = [spelling[row.cells[self.label]] for row in self.rows]
        classes = [
            name
            for name, _ in Counter(labels).most_common()
            if name not in numerals.MISSING - {"-"}
        ][:2]
        for row, name in zip(self.rows, labels, strict=True):
            if name in classes:
                continue
            where = self.where(row, self.label)
            if name in numerals.MISSING:
                raise InputError(f"{where}: the label is missing. Fill it in or delete the row.")
            maybe = ", or this row is a header" if row is self.rows[0] and not self.header else ""
            raise InputError(
                f"{where}: {row.cells[self.label]!r} is a third class beside {classes[0]!r} and "
                f"{classes[1]!r}. Correct it. If the label is in another column{maybe}, name the "
                "label column with --label."
            )
        if len(classes) < 2:
            raise InputError(
                f"column {self.label + 1} holds the one class {classes[0]!r}, but two are needed. "
                "If the label is in another column, name it with --label."
            )
        return labels

    def numbers(self, columns: list[int], decimal: str | None, delimiter: str) -> Array:
        places: dict[str, tuple[Row, int]] = {}
        for row in self.rows:
            for j in columns:
                places.setdefault(row.cells[j], (row, j))
        style = decimal or self._style(places, delimiter)
        values = {cell: numerals.read(cell, style) for cell in places}
        for cell, value in values.items():
            if value is not None:
                continue
            where = self.where(*places[cell])
            if cell.casefold() in numerals.MISSING:
                raise InputError(f"{where}: the value is missing. Fill it in or delete the row.")
            if numerals.is_number(cell):
                raise InputError(
                    f"{where}: {cell!r} is not a finite number with a decimal {style}, as the rest of the file has. Correct it."
                )
            raise InputError(
                f"{where}: {cell[:40]!r} is text, but features must be numbers. Recode the column, "
                "leave it out with --ignore, or name it with --label if it is the label."
            )
        return np.array([[values[row.cells[j]] for j in columns] for row in self.rows])

    def _style(self, places: dict[str, tuple[Row, int]], delimiter: str) -> str:
        """Decimal point or comma, from the cells that can be read in only one way."""
        votes, doubtful = Counter[str](), []
        for cell in places:
            if "," in cell or "." in cell:
                styles = [s for s in ("point", "comma") if numerals.read(cell, s) is not None]
                if len(styles) == 1:
                    votes[styles[0]] += 1
                elif styles and ("," in cell or delimiter == ";"):
                    doubtful.append(cell)
        if doubtful and not votes:
            raise InputError(
                f"{self.where(*places[doubtful[0]])}: {doubtful[0]!r} may be a decimal or a number "
                "in the thousands. Say which mark is decimal with --decimal point or --decimal comma."
            )
        return "comma" if votes["comma"] > votes["point"] else "point"
