"""LIBSVM's sparse lines."""

import pytest

from ripadm import InputError

LINES = """\
+1 1:1.5 2:-2 3:1200.25
-1 1:0.125 2:4 # note
+1 1:3 3:7
-1 1:-0.5 2:1 3:8
"""


def test_absent_features_are_zero(read):
    data = read(LINES)
    assert data.features.tolist() == [[1.5, -2, 1200.25], [0.125, 4, 0], [3, 0, 7], [-0.5, 1, 8]]
    assert data.first.tolist() == [True, False, True, False]


def test_repeated_index_is_named(read):
    with pytest.raises(InputError, match="row 2: column 1 appears twice"):
        read("1 1:2\n0 1:2 1:3\n")


def test_huge_index_is_refused(read):
    with pytest.raises(InputError, match=r"largest feature index .* above the limit"):
        read("1 1:2\n0 999999999999:1\n")
