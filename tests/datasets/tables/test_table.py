"""Rows and columns that are not data are skipped, with one note for each kind."""

from pathlib import Path

import pytest

from ripadm import InputError
from ripadm.datasets.tables import delimited
from ripadm.inputs import limits

FEATURES = [[1.5, 0], [2, 4], [0, 7.25], [3, 1]]
IS_POSITIVE = [True, False, True, False]


def test_empty_columns_share_one_note(read):
    data = read("a,x,b,kind,Unnamed: 4\n1.5,,0,yes,\n2,,4,no,\n0,,7.25,yes,\n3,,1,no,\n")
    assert data.features.tolist() == FEATURES
    assert data.first.tolist() == IS_POSITIVE
    assert data.notes == ["columns 2, 5 are empty, and skipped"]


def test_rows_of_a_long_title_share_one_note(read):
    data = read("Survey\n" * 35 + "1.5,0,yes\n2,4,no\n0,7.25,yes\n3,1,no\n" * 10)
    assert data.features.tolist() == FEATURES * 10
    assert data.first.tolist() == IS_POSITIVE * 10
    assert data.notes == ["rows 1, 2, 3 and 32 more are not data, and skipped"]


@pytest.mark.parametrize("delimiter", [",", "   "])
def test_too_many_cells_are_refused_before_any_row_is_read(monkeypatch, delimiter):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 20)
    row = delimiter.join("123") + "\n"
    assert len(delimited.read(Path("t.csv"), row * 6, delimiter[0]).rows) == 6
    monkeypatch.delattr(delimited, "_rows")
    with pytest.raises(InputError, match="is 21, above the limit"):
        delimited.read(Path("t.csv"), row * 7, delimiter[0])
