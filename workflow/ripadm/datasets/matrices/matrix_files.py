"""Problem data from NumPy .npz and MATLAB .mat files. Sizes are checked before data are read."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ripadm.datasets.matrices.containers import Container, Entry, Matlab, Matlab73, Npz
from ripadm.inputs import checks, files, limits
from ripadm.inputs.errors import InputError

# For each problem, the arrays in a file, and the arguments that they become.
NAMES = {
    "lasso": {"D": "D", "d": "d", "B": "B", "b": "b"},
    "qp": {"P": "P", "q": "q", "A": "A", "l": "lower", "u": "upper", "r": "r"},
}
_OPTIONAL, _MATRICES = {"r"}, set("DBPA")


@contextmanager
def _opened(path: Path) -> Iterator[Container]:
    files.require_file(path, limits.MAX_MATRIX_BYTES)
    try:
        with path.open("rb") as stream:
            head = stream.read(128)
        if head.startswith(b"MATLAB"):
            yield Matlab73(path) if head.startswith(b"MATLAB 7.3") else Matlab(path)
        else:
            yield Npz(path) if head.startswith(b"PK") or zipfile.is_zipfile(path) else Matlab(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # NumPy, SciPy and h5py raise many kinds for a damaged file
        raise InputError(
            f"{path} is not a readable .npz or .mat file ({error}). "
            "Save the arrays with numpy.savez, or with MATLAB's save."
        ) from None


def _wanted(entries: dict[str, Entry], problem: str | None) -> dict[str, str]:
    names = NAMES[problem or ("qp" if "P" in entries and "D" not in entries else "lasso")]
    needed = [name for name in names if name not in _OPTIONAL]
    if missing := [name for name in needed if name not in entries]:
        raise InputError(
            f"the array {missing[0]!r} is missing. The file has {', '.join(entries) or 'none'}, "
            f"and needs {', '.join(needed[:-1])} and {needed[-1]}."
        )
    return {name: argument for name, argument in names.items() if name in entries}


def _check(name: str, entry: Entry) -> None:
    if entry.fault:
        raise InputError(
            f"{name} holds {entry.fault}, not real numbers. Save it as a numeric array; "
            "objects are never loaded."
        )
    if len(entry.shape) > 2:
        raise InputError(f"{name} has shape {entry.shape}, but must be a matrix or a vector.")
    if entry.nonzeros is not None:
        limits.require_within(f"a side of {name}", max(entry.shape), limits.MAX_SPARSE_SIDE)
        limits.require_within(
            f"the number of nonzeros in {name}", entry.nonzeros, limits.MAX_NONZEROS
        )
    elif name in _MATRICES and entry.shape:
        limits.require_within(
            f"the width of the dense {name}", entry.shape[-1], limits.MAX_DIMENSION
        )
    if entry.nonzeros is None or name not in _MATRICES:
        limits.require_within(f"the size of {name}", math.prod(entry.shape), limits.MAX_ENTRIES)


def sizes(path: Path) -> list[Entry]:
    """The shapes and nonzeros of the file's matrices."""
    with _opened(path) as container:
        entries = container.entries()
        known = [entry for name, entry in entries.items() if name in _MATRICES | {"D1", "D2"}]
        return [entry for entry in known if len(entry.shape) == 2]


def read(path: Path, problem: str | None = None) -> dict[str, Any]:
    """The arguments of the `lasso` or `qp` in the file; by default, of whichever it holds."""
    with _opened(path) as container:
        entries = container.entries()
        wanted = _wanted(entries, problem)
        for name in wanted:
            _check(name, entries[name])
        return {
            argument: checks.dense_or_sparse(name, container.load(name))
            if name in _MATRICES
            else checks.real_array(name, container.load(name), infinite=name in "blu")
            for name, argument in wanted.items()
        }
