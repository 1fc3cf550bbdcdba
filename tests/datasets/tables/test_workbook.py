"""Excel's xlsx files: several sheets, hidden sheets and formulas."""

import io
import zipfile

import openpyxl
import pytest

from ripadm import InputError

FEATURES = [[1.5, -2, 1200.25], [0.125, 4, 0], [3, 0, 7], [-0.5, 1, 8]]
LABELS = ["yes", "no", "yes", "no"]
IS_POSITIVE = [True, False, True, False]
ROWS = [[*features, label] for features, label in zip(FEATURES, LABELS, strict=True)]


def xlsx(*visible, hidden=()):
    """The bytes of a workbook: an empty sheet, one for each list of rows, and a hidden one."""
    book = openpyxl.Workbook()
    for rows in (*visible, hidden):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.worksheets[-1].sheet_state = "hidden"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def with_edited_xml(content, replacements):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as copy:
        for name in source.namelist():
            xml = source.read(name)
            for old, new in replacements:
                xml = xml.replace(old, new)
            copy.writestr(name, xml)
    return buffer.getvalue()


def test_table_may_stand_below_a_title_and_beside_an_empty_column(read):
    indented = [[None, *row] for row in [["a", "b", "c", "class"], *ROWS]]
    data = read(xlsx([["Survey"], [], *indented]))
    assert data.features.tolist() == FEATURES
    assert data.first.tolist() == IS_POSITIVE


def test_hidden_sheet_is_skipped_with_a_note(read):
    data = read(xlsx(ROWS, hidden=[[1, 2], [3, 4]]))
    assert data.features.tolist() == FEATURES
    assert data.first.tolist() == IS_POSITIVE
    assert len(data.notes) == 1
    assert "hidden sheets were skipped" in data.notes[0]


def test_two_visible_tables_are_refused(read):
    with pytest.raises(InputError, match="several sheets"):
        read(xlsx(ROWS, ROWS))


def test_damaged_file_is_named(read):
    with pytest.raises(InputError, match="not a readable xlsx"):
        read(xlsx(ROWS)[:300])


def test_formulas_that_were_never_calculated_are_refused(read):
    rows = [[*features, "=A1>1"] for features in FEATURES]
    with pytest.raises(InputError, match="formulas in column 4 have no stored"):
        read(xlsx(rows))


def test_calculated_formulas_are_values(read):
    first_row = ["=3/2", -2, 1200.25, "yes", '=""']
    # openpyxl cannot calculate, so the results are put in as a spreadsheet program stores them.
    results = [
        (b"<v />", b"<v></v>"),
        (b"<v/>", b"<v></v>"),
        (b"3/2</f><v>", b"3/2</f><v>1.5"),
        (b'"E1">', b'"E1" t="str">'),
    ]
    content = with_edited_xml(xlsx([first_row, *ROWS[1:]]), results)
    assert read(content).features.tolist() == FEATURES
