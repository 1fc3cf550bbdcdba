"""Rows and columns that are not data are skipped, with one note for each kind."""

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
