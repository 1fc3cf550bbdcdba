"""Weka's ARFF files, dense and sparse, and KEEL's dialect."""

import pytest

from ripadm import InputError

DECLARATIONS = """\
% Example: 1,2,3
@RELATION 'a, b'
@ATTRIBUTE 'first one' NUMERIC
@attribute b real % a remark
@attribute class{'no, never',yes}

@DATA
"""
DENSE_ROWS = """\
1.5,0,yes
% 9,9,yes
2, 4, 'no, never'
0,7.25,yes,{2}
3,1,"no, never" % x
"""
SPARSE_ROWS = """\
{0 1.5, 2 yes}
{0 2, 1 4}
{1 7.25, 2 yes}
{0 3,1 1}
"""
KEEL = """\
@relation x
@attribute Class {yes, no}
@attribute a real [0, 3]
@attribute id integer
@attribute b real[0.0,8.0]
@inputs a, b
@outputs Class
@data
yes, 1.5, 1, 0
no, 2, 2, 4
yes, 0, 3, 7.25
no, 3, 4, 1
"""


@pytest.mark.parametrize(
    "content",
    [DECLARATIONS + DENSE_ROWS, DECLARATIONS + SPARSE_ROWS, KEEL],
    ids=["dense", "sparse", "keel"],
)
def test_file_is_read_without_a_note(read, content):
    data = read(content)
    assert data.features.tolist() == [[1.5, 0], [2, 4], [0, 7.25], [3, 1]]
    assert data.first.tolist() == [True, False, True, False]
    assert data.notes == []


def test_attribute_names_name_the_columns(read):
    data = read(DECLARATIONS + DENSE_ROWS, ignore=["first one"])
    assert data.features.ravel().tolist() == [0, 4, 7.25, 1]


def test_attribute_may_have_an_empty_name(read):
    data = read("@attribute '' real\n@attribute class {a, b}\n@data\n1.5,a\n2.5,b\n")
    assert data.features.tolist() == [[1.5], [2.5]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2,yes\n1,yes\n", "row 9 has 2 values for 3 attributes"),
        ("1,?,yes\n1,2,no\n", r"row 8, column 2 \(b\): the value is missing"),
    ],
)
def test_faulty_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(DECLARATIONS + rows)
