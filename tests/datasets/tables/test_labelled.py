"""One small table, saved and spoiled in the ways that people do."""

from pathlib import Path

import numpy as np
import pytest

from ripadm import InputError
from ripadm.datasets.tables.labelled import read_labelled, scaled
from ripadm.inputs import advice, limits

FEATURES = [[1.5, -2, 1200.25], [0.125, 4, 0], [3, 0, 7], [-0.5, 1, 8]]
BODY = """\
1.5,-2,1200.25,yes
0.125,4,0,nö
3,0,7,yes
-0.5,1,8,nö
"""
CLEAN = "a,b,größe,class\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FROM_PANDAS = """\
,a,b,c,class
0,1.5,-2,1200.25,yes
1,0.125,4,0,nö
2,3,0,7,yes
3,-0.5,1,8,nö
"""
FROM_R = """\
"a" "b" "c" "class"
"1" 1.5 -2 1200.25 yes
"2" 0.125 4 0 nö
"3" 3 0 7 yes
"4" -0.5 1 8 nö
"""
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")

VARIANTS = {
    "clean": CLEAN,
    "no header": BODY,
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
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
    "pandas index": FROM_PANDAS,
    "r table": FROM_R,
    "a class called none": CLEAN.replace("nö", "None"),
    "pandas header": "0,1,2,3\n" + BODY,
}

# Each file, and what its error must say.
FAULTS = [
    (CLEAN.replace("3,0,7", "3,,7"), r"row 4, column 2 \(b\): the value is missing"),
    (BODY.replace("1.5", "?"), "row 1, column 1: the value is missing"),
    (CLEAN.replace("1.5", "#N/A"), r"row 2, column 1 \(a\): the value is missing"),
    ("big,yes\n2,no\n3,yes\n", "row 1, column 1: 'big' is text"),
    (CLEAN.replace("4,0,", "4,1_0,"), r"row 3, column 3 \(größe\): '1_0' is text"),
    (CLEAN.replace("1.5", "1e999"), r"row 2, column 1 \(a\): '1e999' is not a finite"),
    (CLEAN + "1,1,1,maybe\n", r"row 6, column 4 \(class\): 'maybe' is a third class"),
    ("1,1,1,yse\n" + BODY, "row 1, column 4: 'yse' is a third class"),
    ("1,1,1\n" + BODY, "row 1, column 4: the label is missing"),
    (CLEAN + "1,1,1,yes,5\n", "row 6, column 5 lies beyond"),
    (
        EUROPEAN.replace("1,5", "1.5"),
        r"row 2, column 1 \(a\): '1.5' is not a finite number with a decimal comma",
    ),
    ("1.234\tyes\n2.345\tno\n3,5\tno\n", "row 1, column 1: '1.234' may be a decimal"),
    ("1.500;yes\n2.250;no\n", "row 1, column 1: '1.500' may be a decimal"),
    (CLEAN.replace("nö", "yes"), "the one class 'yes'"),
    ("", "fewer than two rows"),
    ("a,b\nc,d\ne,f\n", "no row holds numeric features"),
    (b"\x89PNG" + bytes(range(1, 200)) + b"\0a", "not a text file"),
]


@pytest.mark.filterwarnings("ignore:data is not UTF-8")
@pytest.mark.parametrize("name", VARIANTS)
def test_variant_reads_like_the_clean_file(read, name):
    data = read(VARIANTS[name])
    np.testing.assert_array_equal(data.features, FEATURES)
    assert data.first.tolist() == [True, False, True, False]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_fault_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_skipped_title_is_reported(read):
    assert read(VARIANTS["title"]).notes == ["row 1 is not data, and skipped"]


def test_skipped_row_numbers_are_reported(read):
    assert "numbers the rows" in read(FROM_PANDAS).notes[0]


@pytest.mark.parametrize(("label", "ignored"), [("kind", "id"), ("KIND", 1)])
def test_label_positive_class_and_ignored_columns_can_be_named(read, label, ignored):
    text = "ID,Kind,2019\nx1,a,5\nx2,B,6\nx3,b,7\n"
    data = read(text, label=label, positive="b", ignore=[ignored])
    assert data.features.tolist() == [[5], [6], [7]]
    assert data.first.tolist() == [False, True, True]


def test_row_order_does_not_choose_the_positive_class(read):
    assert read("1,cat\n2,dog\n").classes == ("cat", "dog")
    assert read("2,dog\n1,cat\n").classes == ("cat", "dog")


def test_ambiguous_number_needs_the_option(read):
    text = "a;class\n1,234;yes\n2,500;no\n"
    with pytest.raises(InputError, match=r"row 2, column 1 \(a\).*decimal='point'"):
        read(text)
    assert read(text, decimal="point").features[0, 0] == 1234
    assert read(text, decimal="comma").features[0, 0] == 1.234


@pytest.mark.parametrize(
    ("place", "words"),
    [("command line", "--label"), ("config", "the key `label`"), ("python", "label=")],
)
def test_advice_fits_where_it_is_read(read, place, words):
    with advice.given_in(place), pytest.raises(InputError, match=f"name it with {words}.$"):
        read("1,a\n2,b\n3,c\n")


def test_huge_file_is_refused_unread():
    with Path("huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="above the limit"):
        read_labelled(Path("huge.csv"))


@pytest.mark.parametrize(
    ("scale", "expected"),
    [("unit", [0, 0.5, 1]), ("symmetric", [-1, 0, 1]), ("standard", [-(1.5**0.5), 0, 1.5**0.5])],
)
def test_varying_column_is_scaled_and_constant_one_becomes_zero(scale, expected):
    features = np.array([[2, 0.1], [4, 0.1], [6, 0.1]])
    varying, constant = scaled(features, scale).T
    np.testing.assert_allclose(varying, expected)
    np.testing.assert_array_equal(constant, 0)
