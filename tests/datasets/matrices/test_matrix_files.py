"""Reading a problem's arrays by its layout, and refusing a file before it can do harm."""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.lib import format as npy
from scipy import sparse
from scipy.io import savemat

from ripadm import InputError
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.matrices.layouts import LASSO, QP, Layout
from ripadm.problems.lasso import random_lasso
from support import run

NPZ = Path("data.npz")
MAT = Path("data.mat")
QP_ARRAYS = {"P": np.eye(2), "q": [1, 2], "A": [[1, 1]], "l": [-np.inf], "u": [3]}


def assert_same_arrays(found, expected):
    assert found.keys() == expected.keys()
    for name, array in expected.items():
        np.testing.assert_array_equal(found[name].squeeze(), array)


def test_lasso_from_npz_ignores_an_unrelated_object():
    data = random_lasso(3, 4)
    np.savez_compressed(NPZ, **data, unrelated=np.array([{}]))
    assert_same_arrays(matrix_files.read(NPZ), data)


def test_lasso_from_mat_may_have_a_sparse_matrix():
    data = random_lasso(3, 4)
    savemat(MAT, {**data, "B": sparse.csc_array(data["B"])})
    assert_same_arrays(matrix_files.read(MAT), data)


@pytest.mark.parametrize("layout", [QP, None])
def test_qp_arrays_get_the_names_of_their_arguments(layout):
    np.savez(NPZ, **QP_ARRAYS)
    expected = {"P": np.eye(2), "q": [1, 2], "A": [1, 1], "lower": -np.inf, "upper": 3}
    assert_same_arrays(matrix_files.read(NPZ, layout), expected)


def test_given_layout_overrules_the_content():
    np.savez(NPZ, **QP_ARRAYS)
    with pytest.raises(InputError, match=r"'D' is missing.*needs D and d"):
        matrix_files.read(NPZ, LASSO)


def test_new_layout_says_what_is_sparse_optional_or_infinite():
    layout = Layout(
        arguments={"M": "matrix", "c": "cap", "w": "weights"},
        matrices=frozenset({"M"}),
        optional=frozenset({"w"}),
        bounds=frozenset({"c"}),
    )
    arrays = {"M": sparse.eye_array(300, format="csc"), "c": np.inf}
    savemat(MAT, arrays)
    found = matrix_files.read(MAT, layout)
    assert found.keys() == {"matrix", "cap"}
    assert sparse.issparse(found["matrix"])
    assert found["cap"] == np.inf

    savemat(MAT, {**arrays, "w": np.inf})
    with pytest.raises(InputError, match=r"w\[0, 0\] is inf"):
        matrix_files.read(MAT, layout)


def test_layouts_import_no_numpy():
    code = "import sys, ripadm.datasets.matrices.layouts; print('numpy' in sys.modules)"
    assert run([sys.executable, "-c", code], ".").strip() == "False"


class Trap:
    """Leaves a file behind if it is unpickled."""

    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_pickles_are_never_loaded():
    data = random_lasso(3, 4)
    data["D"] = np.array([Trap()])
    np.savez(NPZ, **data)
    with pytest.raises(InputError, match="never loaded"):
        matrix_files.read(NPZ)
    assert not Path("unpickled").exists()


def test_npz_is_refused_on_its_header_alone():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    with zipfile.ZipFile(NPZ, "w") as archive:
        for name in ("D", "d", "B", "b"):
            with archive.open(f"{name}.npy", "w") as member:
                npy.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="width of the dense D is 1,000,000, above the limit"):
        matrix_files.read(NPZ)


def test_missing_array_is_named():
    np.savez(NPZ, D=np.eye(2))
    with pytest.raises(InputError, match="'d' is missing"):
        matrix_files.read(NPZ)


def test_a_table_is_sent_to_the_estimator():
    table = NPZ.with_suffix(".csv")
    table.write_text("a,b,y\n" + "1,2,3\n" * 50)
    with pytest.raises(InputError, match="use the estimator"):
        matrix_files.read(table)


def test_damaged_file_is_named():
    np.savez(NPZ, D=np.eye(2))
    NPZ.write_bytes(NPZ.read_bytes()[:150])
    with pytest.raises(InputError, match=r"data\.npz is not a readable"):
        matrix_files.read(NPZ)
