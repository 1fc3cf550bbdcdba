"""Files that MATLAB writes and SciPy cannot, which are therefore built here by hand."""

import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from ripadm import InputError
from ripadm.datasets.matrices import matrix_files
from ripadm.problems.lasso import random_lasso

MAT = Path("data.mat")
HEADER_BYTES = 128

# The MAT-file format's codes for the type of an element, and for the class of an array.
INT8 = 1
INT32 = 5
UINT32 = 6
MATRIX = 14
UINT32_CLASS = 13
OPAQUE_CLASS = 17


def element(data_type, content):
    """A MAT-file element: its type, its length, and its content padded to a multiple of 8 bytes."""
    padding = bytes(-len(content) % 8)
    return struct.pack("<II", data_type, len(content)) + content + padding


def array_flags(array_class):
    return element(UINT32, struct.pack("<II", array_class, 0))


def string_variable(name):
    """A MATLAB string, which is stored as an opaque object that wraps an array of references."""
    shape = element(INT32, struct.pack("<ii", 1, 1))
    no_name = element(INT8, b"")
    value = element(UINT32, struct.pack("<I", 7))
    references = element(MATRIX, array_flags(UINT32_CLASS) + shape + no_name + value)
    names = b"".join(element(INT8, text) for text in (name, b"MCOS", b"string"))
    return element(MATRIX, array_flags(OPAQUE_CLASS) + names + references)


def test_string_in_the_workspace_does_not_hide_the_arrays():
    data = random_lasso(3, 4)
    savemat(MAT, data)
    saved = MAT.read_bytes()
    MAT.write_bytes(saved[:HEADER_BYTES] + string_variable(b"title") + saved[HEADER_BYTES:])
    np.testing.assert_array_equal(matrix_files.read(MAT)["D"], data["D"])


def add_dense(file, name, value, matlab_class=b"double"):
    stored = file.create_dataset(name, data=np.atleast_2d(value).T)
    stored.attrs["MATLAB_class"] = np.bytes_(matlab_class)


def add_sparse(file, name, value):
    matrix = sparse.csc_array(value)
    group = file.create_group(name)
    group.attrs["MATLAB_class"] = np.bytes_(b"double")
    group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
    group["data"] = matrix.data
    group["ir"] = matrix.indices.astype(np.uint64)
    group["jc"] = matrix.indptr.astype(np.uint64)


@pytest.mark.parametrize("text", [b"MATLAB 7.3 MAT-file", b"MATLAB 7.0 MAT-file"])
def test_hdf5_gives_dense_and_sparse_arrays_the_right_way_round(text):
    data = random_lasso(3, 4)
    data["B"] = np.triu(data["B"])
    with h5py.File(MAT, "w", userblock_size=512) as file:
        for name in ("D", "d", "b"):
            add_dense(file, name, data[name])
        add_dense(file, "title", [7], matlab_class=b"string")
        add_sparse(file, "B", data["B"])
    version_and_byte_order = b"\0\2IM"
    with MAT.open("r+b") as stream:
        stream.write(text.ljust(HEADER_BYTES - 4) + version_and_byte_order)

    found = matrix_files.read(MAT)
    for name, array in data.items():
        np.testing.assert_array_equal(found[name].squeeze(), array)


WIDE = 25_000  # more columns than a dense matrix may have


def save_wide_lasso(B, **options):
    D = sparse.csc_array(np.ones((1, WIDE)))
    savemat(MAT, {"D": D, "d": 1.0, "B": B, "b": np.ones(B.shape[0])}, **options)


@pytest.mark.parametrize("compressed", [False, True])
def test_logical_sparse_matrix_stays_sparse(compressed):
    save_wide_lasso(sparse.eye_array(WIDE, dtype=bool, format="csc"), do_compression=compressed)
    B = matrix_files.read(MAT)["B"]
    assert B.nnz == WIDE
    np.testing.assert_array_equal(B.diagonal(), 1.0)
    assert [entry.nonzeros for entry in matrix_files.sizes(MAT)] == [WIDE, WIDE]


@pytest.mark.parametrize("compressed", [False, True])
def test_logical_dense_matrix_keeps_the_limits_of_a_dense_one(compressed):
    save_wide_lasso(np.ones((1, WIDE), dtype=bool), do_compression=compressed)
    with pytest.raises(InputError, match="width of the dense B is 25,000"):
        matrix_files.read(MAT)
