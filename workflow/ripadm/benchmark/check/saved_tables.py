"""Reading a build's runs.csv or contests.csv as text.

A table may have been saved by a spreadsheet, with semicolons or tabs between the columns, and
decimal commas.
"""

import csv
import io
import math
from pathlib import Path

from ripadm.datasets.tables.delimited import without_excel_hint
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

Row = dict[str, str]

ADVICE = "Use the file that a build wrote."
_DELIMITERS = ",;\t"


def read(path: Path) -> list[Row]:
    return parse(files.read_text(path, limits.MAX_TABLE_BYTES), path)


def parse(text: str, source: str | Path) -> list[Row]:
    """Split a table at its header's most frequent delimiter, ignoring empty rows and padding."""
    text, _ = without_excel_hint(text)
    lines = [line for line in text.splitlines() if line.strip(" " + _DELIMITERS)]
    if not lines:
        return []
    delimiter = max(_DELIMITERS, key=lines[0].count)
    reader = csv.DictReader(io.StringIO("\n".join(lines)), delimiter=delimiter, restval="")
    try:
        return [
            {str(column).strip(): str(value).strip() for column, value in row.items()}
            for row in reader
        ]
    except csv.Error as error:
        raise InputError(f"{source} cannot be read: {error}. {ADVICE}") from None


def as_float(text: str) -> float:
    return float(text.replace(",", "."))


def number(row: Row, column: str) -> float:
    """An empty field is NaN, which is how a build writes that, and so is an absent one."""
    if not row.get(column):
        return math.nan
    try:
        return as_float(row[column])
    except ValueError:
        raise InputError(
            f"the other build has {row[column]!r} as the {column} of a run, which is not a number. "
            f"{ADVICE}"
        ) from None
