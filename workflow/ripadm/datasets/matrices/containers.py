"""The file formats that hold named arrays, behind one interface.

A container can describe its arrays before it loads them, so that one which is too large or is not
numeric can be refused. SciPy and h5py are imported only for the files that need them.
"""

import struct
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

import numpy as np
from numpy.lib import format as npy

from ripadm.inputs.checks import REAL_KINDS
from ripadm.linalg import matrices

_NUMERIC_MATLAB_CLASSES = {
    *("double", "single", "logical", "sparse"),
    *("int8", "int16", "int32", "int64"),
    *("uint8", "uint16", "uint32", "uint64"),
}

# From MathWorks' "MAT-File Format", for version 5. After the header, each variable begins with a
# tag of 8 bytes. Its array flags follow after a second tag, and their lowest byte is its class.
MATLAB_HEADER_BYTES = 128
_TAG_BYTES = 8
_FLAGS_OFFSET = 2 * _TAG_BYTES
_COMPRESSED_TYPE = 15
_SPARSE_CLASS = 5


class Entry(NamedTuple):
    """What a file says about one of its arrays."""

    shape: tuple[int, ...]
    nonzeros: int | None = None  # None for a dense array
    fault: str = ""  # what it holds if that is not real numbers, such as "a MATLAB cell"


class Container(Protocol):
    def entries(self) -> dict[str, Entry]:
        """Describe each array in the file, by its name."""

    def load(self, name: str) -> Any:
        """Return one array, dense or sparse as it is stored."""


class Npz:
    """NumPy's zip archive of .npy files. A sparse matrix takes several: see `matrices.parts`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def entries(self) -> dict[str, Entry]:
        found = {}
        with zipfile.ZipFile(self.path) as archive:
            for member in archive.namelist():
                if member.endswith(".npy"):
                    with archive.open(member) as stream:
                        found[member.removesuffix(".npy")] = _npy_entry(stream)
        for name in matrices.stored_in_parts(found):
            parts = [f"{name}_{part}" for part in matrices.PARTS]
            is_complete = all(part in found for part in parts)
            if name not in found and is_complete and found[f"{name}_shape"].shape == (2,):
                found[name] = self._sparse_entry(name, found)
                for part in parts:
                    del found[part]
        return found

    def _sparse_entry(self, name: str, parts: dict[str, Entry]) -> Entry:
        data = parts[f"{name}_data"]
        indices = parts[f"{name}_indices"]
        nonzeros = max(data.shape[0], indices.shape[0])  # they differ only in a damaged file
        shape = tuple(int(side) for side in self.load(f"{name}_shape"))
        return Entry(shape, nonzeros, data.fault)

    def load(self, name: str) -> Any:
        with np.load(self.path, allow_pickle=False) as stored:
            if name in stored:
                return stored[name]
            return matrices.from_parts(stored, name)


def _npy_entry(stream: IO[bytes]) -> Entry:
    """Describe a .npy file from its header alone."""
    version = npy.read_magic(stream)
    if version == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(stream)
    else:
        shape, _, dtype = npy.read_array_header_2_0(stream)
    if dtype.kind in REAL_KINDS:
        return Entry(shape)
    return Entry(shape, fault=str(dtype))


class Matlab:
    """A .mat file of a version up to 7, which SciPy reads."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def entries(self) -> dict[str, Entry]:
        variables = self._variables()
        sparse_names = {name for name, _, matlab_class in variables if matlab_class == "sparse"}
        if any(matlab_class == "logical" for _, _, matlab_class in variables):
            sparse_names = self._sparse_by_their_flags()
        found = {}
        for name, shape, matlab_class in variables:
            nonzeros = None
            if name in sparse_names:
                nonzeros = self.load(name).nnz  # SciPy's listing does not count them
            found[name] = Entry(shape, nonzeros, _matlab_fault(matlab_class))
        return found

    def _variables(self) -> list[tuple[str, tuple[int, ...], str]]:
        """Return the name, shape and class of each variable that SciPy can list."""
        from scipy.io import matlab

        with self.path.open("rb") as stream:
            with suppress(TypeError):
                return matlab.whosmat(stream)
            # One string or other object spoils the whole listing, so take each variable alone.
            variables = []
            for _, single_variable in matlab.varmats_from_mat(stream):
                with suppress(TypeError):
                    variables += matlab.whosmat(single_variable)
            return variables

    def _sparse_by_their_flags(self) -> set[str]:
        """Name the sparse variables. SciPy lists a logical one as "logical", sparse or not."""
        from scipy.io import matlab

        with self.path.open("rb") as stream:
            single_variables = matlab.varmats_from_mat(stream)
        return {name for name, single in single_variables if _is_sparse(single.getbuffer())}

    def load(self, name: str) -> Any:
        from scipy.io import loadmat

        with self.path.open("rb") as stream:
            return loadmat(stream, variable_names=[name], spmatrix=False)[name]


def _is_sparse(file: memoryview) -> bool:
    """Whether the one variable in a file of version 5 is sparse. Its values are not read."""
    byte_order_mark = bytes(file[MATLAB_HEADER_BYTES - 2 : MATLAB_HEADER_BYTES])
    word = struct.Struct("<I" if byte_order_mark == b"IM" else ">I")
    variable: bytes | memoryview = file[MATLAB_HEADER_BYTES:]
    (data_type,) = word.unpack_from(variable)
    if data_type == _COMPRESSED_TYPE:
        variable = zlib.decompressobj().decompress(variable[_TAG_BYTES:], _FLAGS_OFFSET + word.size)
    (flags,) = word.unpack_from(variable, _FLAGS_OFFSET)
    return flags & 0xFF == _SPARSE_CLASS


class Matlab73:
    """A .mat file of version 7.3, which is an HDF5 file.

    A dense array is stored transposed. A sparse matrix is a group that holds its compressed
    columns: the values in `data`, their rows in `ir`, and the start of each column in `jc`. The
    first two are absent if the matrix is zero.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    def entries(self) -> dict[str, Entry]:
        import h5py

        with h5py.File(self.path) as file:
            return {
                name: _hdf5_entry(item)
                for name, item in file.items()
                if not name.startswith("#")  # MATLAB's own groups, such as #refs#
            }

    def load(self, name: str) -> Any:
        import h5py
        from scipy.sparse import csc_array

        with h5py.File(self.path) as file:
            item = file[name]
            entry = _hdf5_entry(item)
            if entry.nonzeros is not None:
                values = np.asarray(item.get("data", ()))
                rows = np.asarray(item.get("ir", ())).astype(int)
                column_starts = np.asarray(item["jc"], int)
                return csc_array((values, rows, column_starts), entry.shape)
            if 0 in entry.shape:
                return np.empty(entry.shape)
            return np.asarray(item).T


def _hdf5_entry(item: Any) -> Entry:
    """Describe an HDF5 data set or group, by the attributes that MATLAB gives it."""
    assumed_class = "double" if hasattr(item, "shape") else "group"
    matlab_class = item.attrs.get("MATLAB_class", assumed_class)
    if isinstance(matlab_class, bytes):
        matlab_class = matlab_class.decode()
    fault = _matlab_fault(str(matlab_class))

    if "MATLAB_sparse" in item.attrs:
        rows = int(item.attrs["MATLAB_sparse"])
        columns = len(item["jc"]) - 1
        return Entry((rows, columns), len(item.get("ir", ())), fault)
    if item.attrs.get("MATLAB_empty"):  # its shape is then stored in the place of data
        return Entry((0, 0), fault=fault)
    stored_shape = getattr(item, "shape", ())
    return Entry(stored_shape[::-1], fault=fault)


def _matlab_fault(matlab_class: str) -> str:
    return "" if matlab_class in _NUMERIC_MATLAB_CLASSES else f"a MATLAB {matlab_class}"
