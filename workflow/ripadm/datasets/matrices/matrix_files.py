"""Reading a problem's arrays from a NumPy .npz or MATLAB .mat file.

A small compressed file can hold a huge array, so each array's size is checked against
`inputs/limits.py` before any is loaded.
"""

import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ripadm.datasets.matrices.containers import (
    MATLAB_HEADER_BYTES,
    Container,
    Entry,
    Matlab,
    Matlab73,
    Npz,
)
from ripadm.datasets.matrices.layouts import LASSO, QP, Layout
from ripadm.inputs import checks, files, limits
from ripadm.inputs.errors import InputError

__all__ = ["LASSO", "QP", "Layout", "read", "sizes"]

# D1 and D2 are the two classes of a prepared classification data set.
_KNOWN_MATRICES = LASSO.matrices | QP.matrices | {"D1", "D2"}
# The header of an HDF5 .mat file ends with the version 0x0200 and a mark of its byte order. The
# text at its start is no sure guide, because early releases of MATLAB wrote "MATLAB 7.0" there.
_HDF5_HEADER_ENDS = (b"\x00\x02IM", b"\x02\x00MI")


def read(path: Path, layout: Layout | None = None) -> dict[str, Any]:
    """Return the file's arrays, checked, as keyword arguments for the problem's class.

    Without a `layout`, a file that has P and no D is a quadratic programme, and any other a LASSO.
    """
    with _opened(path) as container:
        entries = container.entries()
        if layout is None:
            layout = _guess_layout(entries)
        _require_arrays(entries, layout)
        present = [name for name in layout.arguments if name in entries]
        for name in present:
            _require_numbers(name, entries[name])
            _require_within_limits(name, entries[name], is_matrix=name in layout.matrices)
        _warn_of_unread(path, entries, layout)
        return {layout.arguments[name]: _load(container, name, layout) for name in present}


def sizes(path: Path) -> list[Entry]:
    """Return the shape and nonzeros of each matrix in the file, to estimate a job's memory."""
    with _opened(path) as container:
        return [
            entry
            for name, entry in container.entries().items()
            if name in _KNOWN_MATRICES and len(entry.shape) == 2
        ]


@contextmanager
def _opened(path: Path) -> Iterator[Container]:
    """Yield the file's container. A fault inside the block becomes an error that names the file."""
    files.require_file(path, limits.MAX_MATRIX_BYTES)
    try:
        yield _container(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # NumPy, SciPy and h5py raise many kinds for a damaged file
        advice = "Save the arrays with numpy.savez, or with MATLAB's save."
        if path.suffix.lower() in (".csv", ".tsv"):
            advice += " To fit a LASSO to a table, use the estimator in docs/python.md."
        raise InputError(
            f"{path} is not a readable .npz or .mat file ({error}). {advice}"
        ) from None


def _container(path: Path) -> Container:
    """Choose the reader by the file's first bytes, whatever its name ends in."""
    with path.open("rb") as stream:
        header = stream.read(MATLAB_HEADER_BYTES)
    if header.startswith(b"PK"):
        return Npz(path)
    if header.endswith(_HDF5_HEADER_ENDS) or header.startswith(b"MATLAB 7.3"):
        return Matlab73(path)
    if header.startswith(b"MATLAB"):
        return Matlab(path)
    if zipfile.is_zipfile(path):
        return Npz(path)
    return Matlab(path)  # a file of version 4 does not begin with "MATLAB"


def _guess_layout(entries: dict[str, Entry]) -> Layout:
    if "P" in entries and "D" not in entries:
        return QP
    return LASSO


def _require_arrays(entries: dict[str, Entry], layout: Layout) -> None:
    needed = [name for name in layout.arguments if name not in layout.optional]
    missing = [name for name in needed if name not in entries]
    if missing:
        raise InputError(
            f"the array {missing[0]!r} is missing. The file has {', '.join(entries) or 'none'}, "
            f"and needs {', '.join(needed[:-1])} and {needed[-1]}."
        )


def _warn_of_unread(path: Path, entries: dict[str, Entry], layout: Layout) -> None:
    """They may be constraints or weights that the user believes to be part of the problem."""
    known = layout.arguments.keys() | layout.redundant
    unread = [name for name in entries if name not in known]
    if unread:
        warnings.warn(
            f"{path} also holds {', '.join(unread)}, which the problem is solved without. Only "
            f"{', '.join(layout.arguments)} are read.",
            stacklevel=1,
        )


def _require_numbers(name: str, entry: Entry) -> None:
    if entry.fault:
        raise InputError(
            f"{name} holds {entry.fault}, not real numbers. Save it as a numeric array; "
            "objects are never loaded."
        )
    if len(entry.shape) > 2:
        raise InputError(f"{name} has shape {entry.shape}, but must be a matrix or a vector.")


def _require_within_limits(name: str, entry: Entry, is_matrix: bool) -> None:
    if entry.nonzeros is not None:
        limits.require_within(f"a side of {name}", max(entry.shape), limits.MAX_SPARSE_SIDE)
        limits.require_within(
            f"the number of nonzeros in {name}", entry.nonzeros, limits.MAX_NONZEROS
        )
        if is_matrix:
            return  # it stays sparse, unlike a vector, so its zeros take no memory
    elif is_matrix and entry.shape:
        width = entry.shape[-1]
        limits.require_within(f"the width of the dense {name}", width, limits.MAX_DIMENSION)
    limits.require_within(f"the size of {name}", math.prod(entry.shape), limits.MAX_ENTRIES)


def _load(container: Container, name: str, layout: Layout) -> Any:
    value = container.load(name)
    if name in layout.matrices:
        return checks.dense_or_sparse(name, value)
    return checks.real_array(name, value, infinite=name in layout.bounds)
