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

_SUFFIXES = (".json", ".csv", ".npz", ".mat")


def check_target(path: Path, data: Path | None) -> None:
    """Refuse before the solve what would fail after it."""
    if path.suffix.lower() not in _SUFFIXES:
        raise unknown("ending of --output", path.suffix, _SUFFIXES)
    if path.is_dir():
        raise InputError(f"--output {path} is a folder. Give a file name.")
    if data and path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"--output {path} would overwrite the data. Choose another name.")


def write(path: Path, status: str, vectors: dict[str, Any]) -> None:
    content = {"format_version": store.FORMAT_VERSION, "status": status, **vectors}
    suffix, buffer = path.suffix.lower(), io.BytesIO()
    if suffix == ".json":
        buffer.write(json.dumps(store.plain(content)).encode())
    elif suffix == ".csv":
        rows = (
            (name, i, value)
            for name, values in content.items()
            for i, value in enumerate(np.atleast_1d(values).tolist(), 1)
        )
        buffer.write(csv_text([("name", "index", "value"), *rows]).encode())
    elif suffix == ".npz":
        np.savez(buffer, **content)
    else:
        from scipy.io import savemat

        savemat(buffer, content, oned_as="column")
    files.write(path, buffer.getvalue())
