"""In a CSV file, text stays text and numbers stay numbers."""

import pytest

from ripadm.benchmark.csv_text import csv_text


@pytest.mark.parametrize("number", ["-3", "-0.25", "-4.212e-07", "-1.5e+09"])
def test_negative_number_that_is_already_text_stays_a_number(number):
    assert float(csv_text([[number]])) == float(number)


@pytest.mark.parametrize("text", ["=1+1", "-1+A1", "-1e1+2", "@SUM(A1)", " +x"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert csv_text([[text]]) == f"'{text}\n"
