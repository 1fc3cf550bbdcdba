"""Verifying a data set's content, whatever its row order and formatting."""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ripadm.datasets.tables.labelled import Labelled
from ripadm.inputs import files
from ripadm.linalg.arrays import Array


def canonical(data: Labelled) -> Labelled:
    """Rows in lexicographic order, and values cut to 12 digits, beyond which parsers differ."""
    rounded = np.array([[float(f"{value:.12g}") for value in row] for row in data.features]) + 0.0
    order = np.lexsort([*rounded.T[::-1], data.first])
    return replace(data, features=rounded[order], first=data.first[order])


def _digest(values: Array) -> str:
    return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()


def describe(data: Labelled) -> dict[str, Any]:
    """The fingerprint of canonical data, with enough detail to say where another copy differs."""
    return {
        "rows": len(data.first),
        "first_class": int(data.first.sum()),
        "columns": [_digest(np.sort(column))[:8] for column in data.features.T],
        "sha256": _digest(np.column_stack([data.features, data.first])),
    }


def difference(name: str, data: Labelled) -> str | None:
    """How canonical `data` differ from the reference copy `name`; None if they do not."""
    expected = json.loads((files.ROOT / "data/datasets.json").read_bytes())[name]
    found = describe(data)
    if found["rows"] != expected["rows"]:
        return f"it has {found['rows']} rows, not {expected['rows']}"
    if len(found["columns"]) != len(expected["columns"]):
        return f"it has {len(found['columns'])} features, not {len(expected['columns'])}"
    pairs = enumerate(zip(found["columns"], expected["columns"], strict=True), 1)
    if changed := [str(j) for j, (ours, theirs) in pairs if ours != theirs]:
        return f"the values differ in feature column {', '.join(changed)}"
    if found["first_class"] != expected["first_class"]:
        count, wanted = found["first_class"], expected["first_class"]
        return f"class {data.classes[0]!r} has {count} rows, not {wanted}"
    if found["sha256"] != expected["sha256"]:
        return "labels or values have moved between rows"
    return None
