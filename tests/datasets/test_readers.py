"""Users' files, as people save them."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.lib import format as npy
from scipy import sparse
from scipy.io import savemat

from ripadm import InputError
from ripadm.datasets.matrices.matrix_files import read as read_lasso
from ripadm.datasets.tables.labelled import read_labelled, scaled
from ripadm.inputs import limits
from ripadm.problems.lasso import random_lasso

FEATURES = [[1.5, -2, 1200.25], [0.125, 4, 0], [3, 0, 7], [-0.5, 1, 8]]
BODY = "1.5,-2,1200.25,yes\n0.125,4,0,nö\n3,0,7,yes\n-0.5,1,8,nö\n"
CLEAN = "a,b,größe,class\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_labelled(Path("data"), **options)


def spreadsheet(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


CELLS = [[None, *row, label] for row, label in zip(FEATURES, ["yes", "no"] * 2, strict=True)]
SAME = {
    "clean": CLEAN,
    "no header": BODY,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    "mark before data": BODY.encode("utf-8-sig"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  " + CLEAN.replace(",", "  \t "),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "grouped digits": EUROPEAN.replace("1200", "1.200"),
    "quoted groups": CLEAN.replace("1200.25", '"1,200.25"'),
    "excel hint": "sep=;\n" + EUROPEAN,
    "title": "Survey of 2024, second wave\n\n" + CLEAN,
    "padded title": "Survey,2024,,\n,,,\n" + CLEAN,
    "title only": "Survey\n" + BODY,
    "comments": "# exported today\n" + CLEAN + "# end\n",
    "blank rows": CLEAN.replace("\n", "\n\n , ,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "letter case": CLEAN.replace("yes", "YES", 1).replace("nö", "No\u0308", 1),
    "numeric labels": BODY.replace("yes", "+1", 1).replace("yes", "1.0").replace("nö", "-1"),
    "pandas index": ",a,b,c,class\n"
    + "".join(f"{i},{line}\n" for i, line in enumerate(BODY.split())),
    "r table": '"a" "b" "c" "class"\n'
    + "".join(f'"{i}" {line.replace(",", " ")}\n' for i, line in enumerate(BODY.split(), 1)),
    "a class called none": CLEAN.replace("nö", "None"),
    "pandas header": "0,1,2,3\n" + BODY,
    "libsvm": "+1 1:1.5 2:-2 3:1200.25\n-1 1:0.125 2:4 # note\n+1 1:3 3:7\n-1 1:-0.5 2:1 3:8\n",
    "xlsx": spreadsheet([["Survey"], [], [None, "a", "b", "c", "class"], *CELLS]),
}


@pytest.mark.parametrize("name", SAME)
def test_variant_reads_like_the_clean_file(name):
    data = read(SAME[name])
    np.testing.assert_array_equal(data.features, FEATURES)
    assert data.first.tolist() == [True, False, True, False]


def test_what_is_skipped_is_reported():
    assert read(SAME["title"]).notes == ["row 1 is not data, and skipped"]
    assert "numbers the rows" in read(SAME["pandas index"]).notes[0]


def test_label_positive_class_and_ignored_columns_can_be_named():
    text = "ID,Kind,2019\nx1,a,5\nx2,B,6\nx3,b,7\n"
    for options in {"label": "kind", "ignore": ["id"]}, {"label": "KIND", "ignore": [1]}:
        data = read(text, positive="b", **options)
        assert data.features.tolist() == [[5], [6], [7]] and data.first.tolist() == [
            False,
            True,
            True,
        ]


def test_row_order_does_not_choose_the_positive_class():
    assert read("1,cat\n2,dog\n").classes == read("2,dog\n1,cat\n").classes == ("cat", "dog")


def test_ambiguous_number_needs_the_option():
    text = "a;class\n1,234;yes\n2,500;no\n"
    with pytest.raises(InputError, match=r"row 2, column 1 \(a\).*decimal='point'"):
        read(text)
    assert [read(text, decimal=mark).features[0, 0] for mark in ("point", "comma")] == [1234, 1.234]


REFUSED = {
    r"row 4, column 2 \(b\): the value is missing": CLEAN.replace("3,0,7", "3,,7"),
    r"row 1, column 1: the value is missing": BODY.replace("1.5", "?"),
    r"row 2, column 1 \(a\): the value is missing": CLEAN.replace("1.5", "#N/A"),
    r"row 1, column 1: 'big' is text": "big,yes\n2,no\n3,yes\n",
    r"row 3, column 3 \(größe\): '1_0' is text": CLEAN.replace("4,0,", "4,1_0,"),
    r"row 2, column 1 \(a\): '1e999' is not a finite": CLEAN.replace("1.5", "1e999"),
    r"row 6, column 4 \(class\): 'maybe' is a third class": CLEAN + "1,1,1,maybe\n",
    r"row 1, column 4: 'yse' is a third class": "1,1,1,yse\n" + BODY,
    r"row 1, column 4: the label is missing": "1,1,1\n" + BODY,
    r"row 6, column 5 lies beyond": CLEAN + "1,1,1,yes,5\n",
    r"row 2, column 1 \(a\): '1.5' is not a finite number with a decimal comma": EUROPEAN.replace(
        "1,5", "1.5"
    ),
    "row 1, column 1: '1.234' may be a decimal": "1.234\tyes\n2.345\tno\n3,5\tno\n",
    "row 1, column 1: '1.500' may be a decimal": "1.500;yes\n2.250;no\n",
    "the one class 'yes'": CLEAN.replace("nö", "yes"),
    "fewer than two rows": "",
    "no row holds numeric features": "a,b\nc,d\ne,f\n",
    "not a text file": b"\x89PNG" + bytes(range(1, 200)) + b"\0a",
    "not a readable xlsx": SAME["xlsx"][:300],
    "several sheets": spreadsheet(CELLS, CELLS),
    "row 2: column 1 appears twice": "1 1:2\n0 1:2 1:3\n",
    "largest feature index .* above the limit": "1 1:2\n0 999999999999:1\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_fault_is_named(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_huge_file_is_refused_unread():
    with Path("huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="above the limit"):
        read_labelled(Path("huge.csv"))


@pytest.mark.parametrize(
    ("scale", "column"),
    [("unit", [0, 0.5, 1]), ("symmetric", [-1, 0, 1]), ("standard", [-(1.5**0.5), 0, 1.5**0.5])],
)
def test_constant_column_scales_to_zero(scale, column):
    np.testing.assert_allclose(
        scaled(np.array([[2, 0.1], [4, 0.1], [6, 0.1]]), scale).T, [column, [0] * 3]
    )


def test_lasso_data_from_npz_and_mat():
    data = random_lasso(3, 4)
    np.savez_compressed("data.npz", **data, unrelated=np.array([{}]))
    savemat("data.mat", {**data, "B": sparse.csc_array(data["B"])})
    for name in "data.npz", "data.mat":
        for key, array in read_lasso(Path(name)).items():
            np.testing.assert_array_equal(array.squeeze(), data[key])


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_pickles_are_never_loaded():
    np.savez("data.npz", **{**random_lasso(3, 4), "D": np.array([Trap()])})
    with pytest.raises(InputError, match="never loaded"):
        read_lasso(Path("data.npz"))
    assert not Path("unpickled").exists()


def test_npz_is_refused_on_its_header_alone():
    with zipfile.ZipFile("data.npz", "w") as archive:
        for name in "DdBb":
            with archive.open(f"{name}.npy", "w") as member:
                npy.write_array_header_1_0(
                    member, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
                )
    with pytest.raises(InputError, match="width of the dense D is 1,000,000, above the limit"):
        read_lasso(Path("data.npz"))


def test_missing_array_and_damaged_file_are_named():
    np.savez("data.npz", D=np.eye(2))
    with pytest.raises(InputError, match="'d' is missing"):
        read_lasso(Path("data.npz"))
    Path("data.npz").write_bytes(Path("data.npz").read_bytes()[:150])
    with pytest.raises(InputError, match=r"data\.npz is not a readable"):
        read_lasso(Path("data.npz"))
