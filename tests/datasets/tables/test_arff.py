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
0,7.25,yes,{1}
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
        ("{0 1}\n{0 2, 2 yes} 2\n", "row 9: a sparse row must end with its one closing brace"),
        ("{0 1}\n{0 2, 2 yes\n", "row 9: a sparse row must end with its one closing brace"),
        ("1,2,?\n3,4,?\n", r"column 3 \(class\) holds no labels"),
        ("1,?,yes\n1,2,no\n", r"row 8, column 2 \(b\): the value is missing"),
    ],
)
def test_faulty_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(DECLARATIONS + rows)


@pytest.mark.parametrize("gap", [",", ", ", " ", "\t", ""])
@pytest.mark.parametrize("row", ["0,7.25,yes", "0 7.25 'yes'", "{1 7.25, 2 yes}"])
def test_weight_of_a_row_is_left_out_with_a_note(read, row, gap):
    data = read(f"{DECLARATIONS}{row}{gap}{{2}}\n{{0 2, 1 4}}\n{{}}{gap}{{ 5e-1 }} % light\n")
    assert data.features.tolist() == [[0, 7.25], [2, 4], [0, 0]]
    assert data.classes == ("yes", "no, never")
    assert data.first.tolist() == [True, False, False]
    assert data.notes == ["rows 8, 10 are weighted, but weights are not used"]


def test_weight_of_an_attribute_is_left_out_with_a_note(read):
    data = read("@attribute a real {0.5}\n@attribute class {x, y} {2}\n@data\n{0 1}\n2,y\n")
    assert data.classes == ("y", "x")
    assert data.notes == ["columns 1, 2 are weighted, but weights are not used"]


def test_braces_inside_quotes_are_no_weight(read):
    declarations = "@attribute a real\n@attribute class {'x {2}', 'x {3}'}\n@data\n"
    data = read(declarations + "1,'x {2}'\n{0 2, 1 'x {3}'}\n")
    assert data.classes == ("x {2}", "x {3}")
    assert data.notes == []


def test_relational_attribute_is_refused_by_name(read):
    content = (
        "@attribute id {a, b}\n@attribute bag RELATIONAL\n  @attribute f numeric\n@end bag\n"
        '@attribute class {0, 1}\n@data\na,"1\\n2",0\nb,"3\\n4",1\n'
    )
    with pytest.raises(InputError, match="row 2: the attribute 'bag' is relational"):
        read(content)
