"""Rows behind #, and other tables that must read like the plain one."""

import numpy as np
import openpyxl
import pytest

from ripadm import InputError
from ripadm.datasets.tables.labelled import read_labelled

ROWS = ["10.2,4.1,pass", "10.4,4.0,pass", "12.1,3.1,fail", "12.5,3.3,fail"]
FEATURES = [[10.2, 4.1], [10.4, 4.0], [12.1, 3.1], [12.5, 3.3]]
HEADER = "length,width,verdict"


def text(*lines):
    return "\n".join(lines) + "\n"


def assert_is_the_plain_table(table):
    np.testing.assert_array_equal(table.features, FEATURES)
    assert table.first.tolist() == [False, False, True, True]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("mark", ["#", "# ", "%", "  #"])
def test_a_row_behind_a_mark_is_skipped_with_a_note(read, mark, place, delimiter):
    rows = [f"r{number},{row}" for number, row in enumerate(ROWS)]
    rows.insert(place, f"{mark}r9,30.0,0.5,pass")
    table = read(text(f"id,{HEADER}", *rows).replace(",", delimiter), ignore=["id"])
    assert_is_the_plain_table(table)
    [note] = table.notes
    assert note.startswith(f"row {place + 2} is behind # or %")


def test_most_rows_may_be_comments_and_there_need_be_no_header(read):
    assert_is_the_plain_table(read(text(*["#30.0,0.5,pass"] * 6, *ROWS)))


@pytest.mark.parametrize("place", range(6))
@pytest.mark.parametrize(
    "remark", ["# second batch, weighed in May", "#new,scale,used", '# the 5, "long ones']
)
def test_a_remark_may_hold_the_delimiter(read, remark, place):
    lines = [HEADER, *ROWS]
    lines.insert(place, remark)
    table = read(text(*lines), label="verdict")
    assert_is_the_plain_table(table)


@pytest.mark.parametrize("header", [[], [f"id,{HEADER}"], [f"#,{HEADER}"], [f"#id,{HEADER}"]])
def test_a_column_of_ids_with_marks_is_read(read, header):
    rows = [f"#{number},{row}" for number, row in enumerate(ROWS, 1)]
    assert_is_the_plain_table(read(text(*header, *rows), ignore=[1]))
    rows[2:2] = ["# second batch, weighed in May", "##9,30.0,0.5,pass"]
    assert_is_the_plain_table(read(text(*header, *rows), ignore=[1]))


@pytest.mark.parametrize("first_cell", ['"#1"', "#N/A", "#DIV/0!"])
def test_quoted_text_and_a_spreadsheets_error_are_no_comments(read, first_cell):
    rows = [f"r{number},{row}" for number, row in enumerate(ROWS)]
    rows[1] = f"{first_cell},{ROWS[1]}"
    assert_is_the_plain_table(read(text(*rows), ignore=[1]))


@pytest.mark.parametrize("header", ["# length,width,verdict", "#2019,2020,verdict"])
def test_a_header_may_stand_behind_a_mark(read, header):
    assert_is_the_plain_table(read(text("# made up, for a test", header, *ROWS), label="verdict"))


def test_a_workbook_may_have_comments_too(tmp_path):
    book = openpyxl.Workbook()
    for line in [HEADER, ROWS[0], "# a remark", "#30.0,0.5,pass", *ROWS[1:]]:
        book.active.append(line.split(","))
    book.save(tmp_path / "data.xlsx")
    assert_is_the_plain_table(read_labelled(tmp_path / "data.xlsx"))


def test_the_label_column_may_be_named_like_a_label(read):
    table = read(text("length,width,pass", *ROWS))
    assert_is_the_plain_table(table)
    assert table.notes == ["row 1 was read as the header, though a word of it recurs"]


@pytest.mark.parametrize("first_row", ["n/a,?,pass", "x,x,pass"])
def test_a_first_row_without_numbers_is_not_lost_as_a_header(read, first_row):
    with pytest.raises(InputError, match="row 1, column 1"):
        read(text(first_row, *ROWS))


def test_full_width_digits_are_read(read):
    wide = str.maketrans("0123456789.", "０１２３４５６７８９．")
    assert_is_the_plain_table(read(text(HEADER, *ROWS).translate(wide)))


def test_a_table_with_no_number_shows_its_first_cell(read):
    with pytest.raises(InputError, match=r"Row 2, column 1 holds '10.2mm', which is no number"):
        read(text(HEADER, "10.2mm,4.1mm,pass", "12.1mm,3.1mm,fail"))
