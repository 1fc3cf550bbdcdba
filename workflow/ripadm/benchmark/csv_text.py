"""Writing CSV in which text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable


def _csv_value(value: object) -> object:
    if isinstance(value, float):
        return (
            ""
            if math.isnan(value)
            else int(value)
            if value.is_integer() and abs(value) < 1e15
            else value
        )
    if (
        isinstance(value, str)
        and re.match(r"\s*[-+=@]", value)
        and not re.fullmatch(r"-[\d.]+", value)
    ):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_value, row) for row in rows)
    return buffer.getvalue()


def from_dicts(rows: list[dict[str, object]]) -> str:
    return csv_text([rows[0], *(row.values() for row in rows)])
