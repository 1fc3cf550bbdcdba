"""Writing CSV that is safe to open in a spreadsheet, whatever names the user has chosen."""

import csv
import io
import math
import re
from collections.abc import Iterable

_FORMULA_START = re.compile(r"\s*[-+=@]")
_NEGATIVE_NUMBER = re.compile(r"-[\d.]+(e[-+]?\d+)?")
# A float holds about 15 digits, so a larger one is not written out as if all were exact.
_WHOLE_NUMBERS_BELOW = 1e15


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows as the text of a CSV file. None and NaN become empty fields."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        writer.writerow([_field(value) for value in row])
    return buffer.getvalue()


def from_dicts(rows: list[dict[str, object]]) -> str:
    """Return CSV text for rows that have the same keys in the same order, with a header."""
    header = rows[0].keys()
    return csv_text([header, *(row.values() for row in rows)])


def _field(value: object) -> object:
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        if value.is_integer() and abs(value) < _WHOLE_NUMBERS_BELOW:
            return int(value)
    if isinstance(value, str) and _looks_like_a_formula(value):
        return f"'{value}"  # the quote tells a spreadsheet that this is text
    return value


def _looks_like_a_formula(text: str) -> bool:
    if _NEGATIVE_NUMBER.fullmatch(text):
        return False
    return _FORMULA_START.match(text) is not None
