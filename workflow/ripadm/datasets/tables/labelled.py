"""From a table to what a classifier needs: a matrix of features, and each row's class."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.datasets.tables import label_column, labels
from ripadm.datasets.tables.features import read_features
from ripadm.datasets.tables.formats import read_sheet
from ripadm.datasets.tables.sheet import Sheet
from ripadm.datasets.tables.table import Table
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array, Mask


@dataclass(frozen=True)
class Labelled:
    """Samples of two classes. The positive class comes first, and is the twin SVM's D₁."""

    features: Array  # one row for each sample
    first: Mask  # true for the rows of the positive class
    classes: tuple[str, str]  # the name of the positive class, and then of the other
    notes: list[str]  # what was skipped or guessed, to be shown to the user


def read_labelled(path: Path, encoding: str | None = None, **options: Any) -> Labelled:
    """Return the samples in a table file of any known format. The options are those of `parse`."""
    return parse(read_sheet(path, encoding), str(path), **options)


def parse(
    sheet: Sheet,
    source: str,
    label: str | int | None = None,
    positive: labels.Positive = None,
    ignore: Sequence[str | int] = (),
    decimal: str | None = None,
) -> Labelled:
    """Return the samples in a sheet. An error's message begins with `source`.

    `label` is the column of classes, and `ignore` lists columns to leave out, each by its heading
    or its number from 1. `positive` names the first class, and `decimal` is "point" or "comma".
    Whichever is not given is inferred.
    """
    label_name = None if label is None else str(label)
    if sheet.header and not decimal:
        decimal = "point"  # the formats that declare their columns also fix the decimal mark
    try:
        table = Table(sheet, label_name)
        label_index, feature_indices = _assign_columns(table, sheet, label_name, ignore)
        row_classes = labels.read(table, label_index)
        features = read_features(table, feature_indices, decimal, sheet.delimiter)
        classes = labels.ordered(row_classes, positive)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    is_positive = np.array(row_classes) == classes[0]
    return Labelled(features, is_positive, classes, table.notes)


def _assign_columns(
    table: Table, sheet: Sheet, label: str | None, ignore: Sequence[str | int]
) -> tuple[int, list[int]]:
    """Return the label's column and the features' columns, and add any surprise to the notes."""
    skipped = {table.find(str(name)) for name in ignore}
    label_index = None if label is None else table.find(label)
    if table.has_row_numbers() and label_index != 0:
        skipped.add(0)
        table.notes.append("column 1 has no name and numbers the rows, and was skipped")
    if label_index is None:
        choice = label_column.choose(table, skipped, sheet.targets)
        label_index = choice.column
        skipped.update(choice.remarks)
        table.notes.extend(choice.notes)

    excluded = {label_index, *skipped, *sheet.non_features}
    feature_indices = [j for j in table.columns if j not in excluded]
    if not feature_indices:
        raise InputError("there is no feature column beside the label. Check the delimiter.")
    return label_index, feature_indices


def scaled(features: Array, scale: str) -> Array:
    """Return the features with each column on a common scale, unless `scale` is "none".

    "unit" maps a column to [0, 1], "symmetric" to [−1, 1], and "standard" to mean 0 and variance 1.
    Each makes a constant column 0.
    """
    if scale == "none":
        return features
    varying = np.ptp(features, axis=0) > 0
    result = np.zeros_like(features)
    result[:, varying] = _scaled_columns(features[:, varying], scale)
    return result


def _scaled_columns(columns: Array, scale: str) -> Array:
    if scale == "standard":
        return (columns - columns.mean(axis=0)) / columns.std(axis=0)
    unit = (columns - columns.min(axis=0)) / np.ptp(columns, axis=0)
    if scale == "unit":
        return unit
    return 2 * unit - 1
