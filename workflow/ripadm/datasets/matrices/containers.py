"""Files of named arrays, each of which can say what it holds without loading it."""

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.lib import format as npy

from ripadm.linalg import matrices

_NUMERIC = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


class Entry(NamedTuple):
    shape: tuple[int, ...]
    nonzeros: int | None = None  # of a sparse matrix
    fault: str = ""  # what it holds, if that is not numbers


class Container(Protocol):
    def entries(self) -> dict[str, Entry]: ...

    def load(self, name: str) -> Any: ...


def _matlab_fault(kind: str) -> str:
    return "" if kind in _NUMERIC else f"a MATLAB {kind}"


class Npz:
    """A sparse matrix is stored in the parts that `matrices.parts` gives."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def entries(self) -> dict[str, Entry]:
        found = {}
        with zipfile.ZipFile(self.path) as archive:
            for member in (name for name in archive.namelist() if name.endswith(".npy")):
                with archive.open(member) as stream:
                    old = npy.read_magic(stream) == (1, 0)
                    header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                    shape, _, dtype = header(stream)
                found[member[:-4]] = Entry(shape, None, "" if dtype.kind in "biuf" else str(dtype))
        for name in matrices.stored_in_parts(found):
            parts = [found.get(f"{name}_{part}") for part in matrices.PARTS]
            if all(parts) and found[f"{name}_shape"].shape == (2,):
                stored = max(part.shape[0] for part in parts[:2] if part)
                shape = tuple(map(int, self.load(f"{name}_shape")))
                found.setdefault(name, Entry(shape, stored, found[f"{name}_data"].fault))
        return found

    def load(self, name: str) -> Any:
        with np.load(self.path, allow_pickle=False) as stored:
            return stored[name] if name in stored else matrices.from_parts(stored, name)


class Matlab:
    """Up to version 7."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def entries(self) -> dict[str, Entry]:
        from scipy.io import matlab

        with self.path.open("rb") as stream:
            try:
                listed = matlab.whosmat(stream)
            except TypeError:  # SciPy cannot list a string or another object, so take each alone
                listed = []
                for _, single in matlab.varmats_from_mat(stream):
                    with suppress(TypeError):
                        listed += matlab.whosmat(single)
        # The header does not count the nonzeros.
        return {
            name: Entry(
                shape, self.load(name).nnz if kind == "sparse" else None, _matlab_fault(kind)
            )
            for name, shape, kind in listed
        }

    def load(self, name: str) -> Any:
        from scipy.io import loadmat

        with self.path.open("rb") as stream:
            return loadmat(stream, variable_names=[name], spmatrix=False)[name]


class Matlab73:
    """HDF5, with arrays transposed, and a sparse matrix as a group of its compressed columns."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @staticmethod
    def _entry(item: Any) -> Entry:
        kind = item.attrs.get("MATLAB_class", "double" if hasattr(item, "shape") else "group")
        fault = _matlab_fault(kind.decode() if isinstance(kind, bytes) else str(kind))
        if "MATLAB_sparse" in item.attrs:
            shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
            return Entry(shape, len(item.get("ir", ())), fault)
        empty = item.attrs.get("MATLAB_empty")  # it then stores its shape in the place of data
        return Entry((0, 0) if empty else getattr(item, "shape", ())[::-1], None, fault)

    def entries(self) -> dict[str, Entry]:
        import h5py

        with h5py.File(self.path) as file:
            return {name: self._entry(item) for name, item in file.items() if name[0] != "#"}

    def load(self, name: str) -> Any:
        import h5py
        from scipy.sparse import csc_array

        with h5py.File(self.path) as file:
            shape, nonzeros, _ = self._entry(item := file[name])
            if nonzeros is None:
                return np.asarray(item).T if all(shape) else np.empty(shape)
            data, rows = (np.asarray(item.get(part, ())) for part in ("data", "ir"))
            return csc_array((data, rows.astype(int), np.asarray(item["jc"], int)), shape)
