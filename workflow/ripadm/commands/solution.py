"""Writing a solution, a set of named vectors, in the format that its file name asks for."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import store
from ripadm.inputs import files
from ripadm.inputs.errors import InputError, unknown


def _as_json(content: dict[str, Any]) -> bytes:
    return json.dumps(store.plain(content)).encode()


def _as_csv(content: dict[str, Any]) -> bytes:
    rows: list[tuple[object, ...]] = [("name", "index", "value")]
    for name, values in content.items():
        for index, value in enumerate(np.atleast_1d(values).tolist(), start=1):
            rows.append((name, index, value))
    return csv_text(rows).encode()


def _as_npz(content: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **content)
    return buffer.getvalue()


def _as_mat(content: dict[str, Any]) -> bytes:
    from scipy.io import savemat

    buffer = io.BytesIO()
    savemat(buffer, content, oned_as="column")
    return buffer.getvalue()


_FORMATS = {".json": _as_json, ".csv": _as_csv, ".npz": _as_npz, ".mat": _as_mat}


def check_target(path: Path, data: Path | None) -> None:
    """Refuse before the solve a file that could not be written after it."""
    if path.suffix.lower() not in _FORMATS:
        raise unknown("ending of --output", path.suffix, _FORMATS)
    if path.is_dir():
        raise InputError(f"--output {path} is a folder. Give a file name.")
    if data and path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"--output {path} would overwrite the data. Choose another name.")


def write(path: Path, status: str, vectors: dict[str, Any]) -> None:
    content = {"format_version": store.FORMAT_VERSION, "status": status, **vectors}
    encode = _FORMATS[path.suffix.lower()]
    files.write(path, encode(content))
