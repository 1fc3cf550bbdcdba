"""Delimited text, such as CSV, with tabs, semicolons, bars, commas or spaces between the cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ripadm.datasets.tables.comments import MARKS
from ripadm.datasets.tables.sheet import Row, Sheet, collect, require_few_cells
from ripadm.inputs.errors import InputError

# In the order in which they are tried. The comma is last, because it may be a decimal comma.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200  # the format and the delimiter are judged by this many
# A quoted cell may hold line breaks, but with more than this its closing quote is taken to be lost.
_MOST_BREAKS_IN_A_ROW = 20

_EXCEL_HINT = re.compile(r'"?sep=(.)"?.*\n')
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_NUMBERS = re.compile(r"\d +[-+]?\d")
_SPACE_AT_LINE_ENDS = re.compile(r"^ +| +$", re.MULTILINE)


def read(path: Path, text: str, delimiter: str) -> Sheet:
    """Return the rows. The delimiter " " stands for any run of spaces and tabs."""
    if delimiter == " ":
        text = _SPACE_AT_LINE_ENDS.sub("", text.replace("\t", " "))
    require_few_cells(path, _count_of_cells(text, delimiter))
    return Sheet(collect(path, _rows(path, text, delimiter)), delimiter)


def _count_of_cells(text: str, delimiter: str) -> int:
    """Count without splitting, so that too large a table is refused before it takes any memory."""
    if delimiter == " ":
        while "  " in text:
            text = text.replace("  ", " ")
    blank_lines = text.count("\n\n")
    return text.count(delimiter) + text.count("\n") - blank_lines


def without_excel_hint(text: str) -> tuple[str, str | None]:
    """Return the text without a first line such as `sep=;`, and the delimiter which that names."""
    hint = _EXCEL_HINT.match(text)
    if hint is None:
        return text, None
    return "\n" + text[hint.end() :], hint[1]  # the blank line keeps the rows' numbers


def sample_lines(text: str) -> list[str]:
    """Return the first lines that are not blank, a comment or a declaration."""
    content = _first_lines(text, skipped=(*MARKS, "@"))
    if len(content) < 2:  # the marks may belong to ids, such as #1
        return _first_lines(text, skipped=("# ", "% ", "@"))
    return content


def _first_lines(text: str, skipped: tuple[str, ...]) -> list[str]:
    lines = (line.strip() for line in io.StringIO(text))
    content = (line for line in lines if line and not line.startswith(skipped))
    return list(islice(content, _SAMPLE_LINES))


def guess_delimiter(sample: list[str]) -> str:
    """Return the first mark that separates cells in most lines, or else a space."""
    unquoted = [_QUOTED.sub("x", line) for line in sample]
    for mark in _DELIMITERS:
        lines = [line for line in unquoted if mark in line]
        if len(lines) <= len(sample) / 2:
            continue
        if mark == "\t" and any(",\t" in line for line in lines):
            continue  # the tabs only pad comma-separated values
        if mark == "," and _are_spaced(lines):
            continue  # the commas are decimal commas
        return mark
    return " "


def _are_spaced(lines: list[str]) -> bool:
    """Whether most lines have two numbers with only spaces between them, which are two cells."""
    spaced = [line for line in lines if _SPACED_NUMBERS.search(line)]
    return len(spaced) > len(lines) / 2


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    lines_of_the_row: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text):
            begins_a_comment = not lines_of_the_row and line.lstrip().startswith(MARKS)
            if begins_a_comment and line.count('"') % 2:
                line = line.replace('"', "")  # or the quotation would swallow the next rows
            lines_of_the_row.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    first_line = 1  # of the row that is being read
    try:
        for cells in reader:
            if reader.line_num > first_line + _MOST_BREAKS_IN_A_ROW:
                raise csv.Error("a quotation mark is never closed")
            if not _is_plainly_a_comment(cells, delimiter):
                begins_quoted = lines_of_the_row[0].lstrip().startswith('"')
                yield Row(first_line, cells, begins_quoted)
            first_line = reader.line_num + 1
            lines_of_the_row.clear()
    except csv.Error as error:
        raise InputError(f"{path}, row {first_line}: {error}. Fix that row.") from None


def _is_plainly_a_comment(cells: list[str], delimiter: str) -> bool:
    """Whether the row is like `# text`. `comments.py` judges those with further cells."""
    first = cells[0].strip() if cells else ""
    if delimiter == " " and first in MARKS:
        return True  # the comment's words were split into cells
    return first.startswith(MARKS) and not any(cells[1:])
