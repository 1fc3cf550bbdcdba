"""Telling comments from data, among the rows that begin with # or %.

Such a row is usually a remark, or a row of data that its author has taken out. But it can also be a
header such as `#id,a,b`, one of the ids `#1`, `#2` and so on, or a spreadsheet's error `#N/A`.
"""

import re

from ripadm.datasets.tables.numerals import is_number
from ripadm.datasets.tables.sheet import Row
from ripadm.datasets.tables.wording import names_the_label, subject

MARKS = ("#", "%")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z][A-Z/0]+[!?]|#{3,})")
_TWO_MARKS = re.compile(r"[#%]\s*[#%]")
_MARK_AND_SPACE = re.compile(r"[#%]\s")


def is_marked(row: Row) -> bool:
    """Whether the row begins with a comment's mark. In quotation marks, that is mere text."""
    first = row.cells[0]
    is_text = row.begins_quoted or _SPREADSHEET_ERROR.fullmatch(first)
    return first.startswith(MARKS) and not is_text


def without_comments(rows: list[Row], width: int, label: str | None) -> tuple[list[Row], list[str]]:
    """Return the other rows, and a note on the comments that could have been meant as data.

    `width` is that of the data, and `label` is the user's name for the label column.
    """
    marked = [row for row in rows if is_marked(row)]
    unmarked_data = [row for row in rows if not is_marked(row) and _is_like_data(row, width)]
    if len(unmarked_data) < 2:  # too few for a table, so the marks belong to a column of ids
        comments = [row for row in marked if _is_a_comment_among_ids(row, width)]
    else:
        comments = marked
    numbers = {row.number for row in comments}
    numbers.discard(_marked_header(rows, numbers, width, label))

    kept = [row for row in rows if row.number not in numbers]
    like_data = [row.number for row in rows if row.number in numbers and _is_like_data(row, width)]
    if not like_data:
        return kept, []
    note = (
        f"{subject('row', like_data)} behind # or %, and skipped as a comment. To use such a row, "
        "remove that mark, or put its first cell in quotation marks"
    )
    return kept, [note]


def _is_like_data(row: Row, width: int) -> bool:
    first, *others = row.cells
    return row.width == width and any(map(is_number, [first.lstrip("#% "), *others]))


def _is_a_comment_among_ids(row: Row, width: int) -> bool:
    first = row.cells[0]
    if row.width == 1 or _TWO_MARKS.match(first):
        return True
    return bool(_MARK_AND_SPACE.match(first)) and not _is_like_data(row, width)


def _marked_header(rows: list[Row], comments: set[int], width: int, label: str | None) -> int:
    """Return the number of the comment that serves as the header, or 0 if none does.

    It is the last one above the data that is as wide as they are, if no other row there is.
    """
    found = 0
    for row in rows:
        if row.width != width:
            continue
        is_like_data = _is_like_data(row, width)
        if row.number not in comments:
            return found if is_like_data else 0
        if not is_like_data or names_the_label(row.cells, label):
            found = row.number
    return found
