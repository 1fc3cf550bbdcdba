"""ARFF, KEEL, spreadsheets and MATLAB files, and finding the label."""

import io
import json
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import savemat

from ripadm import InputError
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.tables.labelled import read_labelled
from ripadm.inputs import advice
from ripadm.problems.lasso import random_lasso

FEATURES = [[1.5, 0], [2, 4], [0, 7.25], [3, 1]]


def read(content, **options):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_labelled(Path("data"), **options)


def workbook(rows, hidden=None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for sheet, content in (book.active, rows), (book.create_sheet("lookup"), hidden or []):
        for row in content:
            sheet.append(row)
    book["lookup"].sheet_state = "hidden"
    book.save(buffer)
    return buffer.getvalue()


ARFF = """% Example: 1,2,3
@RELATION 'a, b'
@ATTRIBUTE 'first one' NUMERIC
@attribute b real % a remark
@attribute class{'no, never',yes}

@DATA
"""
KEEL = "@relation x\n@attribute Class {yes, no}\n@attribute a real [0, 3]\n@attribute id integer\n"
KEEL += "@attribute b real[0.0,8.0]\n@inputs a, b\n@outputs Class\n@data\n"
CELLS = [[*row, label] for row, label in zip(FEATURES, ["yes", "no"] * 2, strict=True)]
FILES = {
    "arff": (
        ARFF + "1.5,0,yes\n% 9,9,yes\n2, 4, 'no, never'\n0,7.25,yes,{2}\n3,1,\"no, never\" % x\n",
        [],
    ),
    "sparse arff": (ARFF + "{0 1.5, 2 yes}\n{0 2, 1 4}\n{1 7.25, 2 yes}\n{0 3,1 1}\n", []),
    "keel": (KEEL + "yes, 1.5, 1, 0\nno, 2, 2, 4\nyes, 0, 3, 7.25\nno, 3, 4, 1\n", []),
    "label first": (
        "kind,a,b\nyes,1.5,0\nno,2,4\nyes,0,7.25\nno,3,1\n",
        ["column 1 (kind) was taken"],
    ),
    "numeric label inside": ("1.5,1,0\n2,0,4\n0,1,7.25\n3,0,1\n", ["column 2 was taken"]),
    "empty columns": (
        "a,x,b,kind,Unnamed: 4\n1.5,,0,yes,\n2,,4,no,\n0,,7.25,yes,\n3,,1,no,\n",
        ["columns 2, 5 are empty"],
    ),
    "long title": (
        "Survey\n" * 35 + "1.5,0,yes\n2,4,no\n0,7.25,yes\n3,1,no\n" * 10,
        ["1, 2, 3 and 32 more"],
    ),
    "hidden sheet": (workbook(CELLS, hidden=[[1, 2], [3, 4]]), ["hidden sheets were skipped"]),
}


@pytest.mark.parametrize("name", FILES)
def test_file_is_read_with_one_note_for_each_kind_of_surprise(name):
    content, notes = FILES[name]
    data = read(content)
    assert (data.features[:4].tolist(), data.first[:4].tolist()) == (FEATURES, [True, False] * 2)
    assert all(part in note for part, note in zip(notes, data.notes, strict=True))


def test_attribute_names_name_the_columns():
    assert read(FILES["arff"][0], ignore=["first one"]).features.ravel().tolist() == [0, 4, 7.25, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1,1.5\n1,1,2\n0,0,3\n1,0,4\n", "two classes: column 1, column 2"),
        ("0,0\n1,1\n" * 20 + "0,11\n", "row 41, column 2: '11' is a third class"),
        ("0,1\n1,0\n0,\n1,1\n", "row 3, column 2: the label is missing"),
        (ARFF + "1,2,yes\n1,yes\n", "row 9 has 2 values for 3 attributes"),
        (ARFF + "1,?,yes\n1,2,no\n", r"row 8, column 2 \(b\): the value is missing"),
        (workbook([[*row, 0, "=A1>1"] for row in FEATURES]), "formulas in column 4 have no stored"),
    ],
)
def test_doubt_about_the_label_or_a_value_is_an_error(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_calculated_formulas_are_values():
    source, buffer = (
        zipfile.ZipFile(io.BytesIO(workbook([["=3/2", 0, "yes", '=""'], *CELLS[1:]]))),
        io.BytesIO(),
    )
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in source.namelist():
            text = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            text = text.replace(b"3/2</f><v>", b"3/2</f><v>1.5").replace(b'"D1">', b'"D1" t="str">')
            copy.writestr(name, text)
    assert read(buffer.getvalue()).features.tolist() == FEATURES


@pytest.mark.parametrize(
    ("place", "words"),
    [("command line", "--label"), ("config", "the key `label`"), ("python", "label=")],
)
def test_advice_fits_where_it_is_read(place, words):
    with advice.given_in(place), pytest.raises(InputError, match=f"name it with {words}.$"):
        read("1,a\n2,b\n3,c\n")


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def test_workspace_with_a_string():
    savemat("data.mat", data := random_lasso(3, 4))
    flags, names = element(6, struct.pack("<II", 17, 0)), [b"title", b"MCOS", b"string"]
    shape, value = element(5, struct.pack("<ii", 1, 1)), element(6, struct.pack("<I", 7))
    inner = element(14, element(6, struct.pack("<II", 13, 0)) + shape + element(1, b"") + value)
    opaque, saved = (
        element(14, flags + b"".join(element(1, n) for n in names) + inner),
        Path("data.mat").read_bytes(),
    )
    Path("data.mat").write_bytes(saved[:128] + opaque + saved[128:])
    np.testing.assert_array_equal(matrix_files.read(Path("data.mat"))["D"], data["D"])


def test_matlab_7_3():
    data = random_lasso(3, 4)
    with h5py.File("data.mat", "w", userblock_size=512) as file:
        for name, value, kind in [
            *((n, data[n], b"double") for n in "Ddb"),
            ("title", [7], b"string"),
        ]:
            file.create_dataset(name, data=np.atleast_2d(value).T).attrs["MATLAB_class"] = (
                np.bytes_(kind)
            )
        B, group = sparse.csc_array(np.triu(data["B"])), file.create_group("B")
        group.attrs.update(MATLAB_class=np.bytes_(b"double"), MATLAB_sparse=np.uint64(4))
        group.update(data=B.data, ir=B.indices.astype("u8"), jc=B.indptr.astype("u8"))
    with Path("data.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    found = matrix_files.read(Path("data.mat"))
    for name, value in {**data, "B": B.toarray()}.items():
        np.testing.assert_array_equal(found[name].squeeze(), value)


def predicted(ripadm, positive):
    printed = ripadm(
        "solve", "twsvm", "--data", "data.csv", "--plane", "both", "--positive", positive, "--json"
    )
    return json.loads(printed.out)["predictions"], printed.err


def test_one_trivial_plane_leaves_the_other_to_decide(ripadm):
    # Class g has x = 1 throughout. So have two rows of class b, on either side of it.
    rows = [(1, v, "g") for v in np.linspace(-1, 1, 8)] + [
        (x, v, "b") for x in (0, 0, 1) for v in (-2, 2)
    ]
    Path("data.csv").write_text("".join("{},{},{}\n".format(*row) for row in rows))
    (one, warned), (other, _) = predicted(ripadm, "g"), predicted(ripadm, "b")
    assert one == other == ["g"] * 8 + ["b"] * 4 + ["g"] * 2 and warned.count("has w = 0") == 1


def test_two_trivial_planes_predict_the_larger_class_and_say_so(ripadm):
    Path("data.csv").write_text("0,0,b\n1,1,b\n0.5,0.5,b\n0,1,a\n1,0,a\n")
    for positive in "ab":
        predictions, warned = predicted(ripadm, positive)
        assert predictions == ["b"] * 5 and "every row is predicted as one class, 'b'" in warned


@pytest.mark.parametrize(
    "remark", [lambda i: "checked", lambda i: f"part no. {i}", lambda i: "bent" * (i == 3)]
)
def test_remarks_after_the_label_are_skipped_with_a_note(remark):
    rows = "".join(f"{i},{'yes' if i % 3 else 'no'},{remark(i)}\n" for i in range(12))
    data = read("size,verdict,remarks\n" + rows)
    assert data.features.ravel().tolist() == list(range(12))
    assert data.classes == ("yes", "no") and "which is text, was skipped" in data.notes[0]


def test_a_label_of_three_classes_is_not_taken_for_remarks():
    with pytest.raises(InputError, match=r"third class.*two classes: column 2"):
        read("".join(f"{i},{'mf'[i % 2]},{'abc'[i % 3]}\n" for i in range(12)))
