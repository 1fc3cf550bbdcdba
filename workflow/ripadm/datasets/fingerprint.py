"""Verifying a data set's content, whatever its row order and formatting.

Altered copies of the UCI sets are in circulation. So each copy is put in a canonical form, and its
fingerprint is compared with the one in `data/datasets.json`.
"""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ripadm.datasets.tables.labelled import Labelled
from ripadm.inputs import files
from ripadm.linalg.arrays import Array

_SIGNIFICANT_DIGITS = 12  # beyond these, parsers of the same text differ
_COLUMN_DIGEST_LENGTH = 8  # a column's digest only helps to say where a copy differs


def canonical(data: Labelled) -> Labelled:
    """Return the data rounded, and sorted by class and then by features, so that copies agree."""
    rounded = np.array([[_rounded(value) for value in row] for row in data.features])
    sort_keys = [data.first, *rounded.T]
    order = np.lexsort(sort_keys[::-1])  # it sorts by its last key first
    return replace(data, features=rounded[order], first=data.first[order])


def _rounded(value: float) -> float:
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") + 0.0  # adding 0 turns −0 into 0


def describe(data: Labelled) -> dict[str, Any]:
    """Return the fingerprint of canonical data, with enough detail to say where a copy differs."""
    return {
        "rows": len(data.first),
        "first_class": int(data.first.sum()),
        "columns": [_digest(np.sort(column))[:_COLUMN_DIGEST_LENGTH] for column in data.features.T],
        "sha256": _digest(np.column_stack([data.features, data.first])),
    }


def _digest(values: Array) -> str:
    little_endian = values.astype("<f8")  # the same bytes on any machine
    return hashlib.sha256(little_endian.tobytes()).hexdigest()


def difference(name: str, data: Labelled) -> str | None:
    """Say how canonical `data` differ from the reference copy `name`, or return None."""
    references = json.loads((files.ROOT / "data/datasets.json").read_bytes())
    expected = references[name]
    found = describe(data)
    if found["rows"] != expected["rows"]:
        return f"it has {found['rows']} rows, not {expected['rows']}"
    if len(found["columns"]) != len(expected["columns"]):
        return f"it has {len(found['columns'])} features, not {len(expected['columns'])}"
    changed_columns = [
        str(j + 1) for j, digest in enumerate(found["columns"]) if digest != expected["columns"][j]
    ]
    if changed_columns:
        return f"the values differ in feature column {', '.join(changed_columns)}"
    if found["first_class"] != expected["first_class"]:
        return (
            f"class {data.classes[0]!r} has {found['first_class']} rows, "
            f"not {expected['first_class']}"
        )
    if found["sha256"] != expected["sha256"]:
        return "labels or values have moved between rows"
    return None
