"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits.

The style "point" reads 1,234.5, and the style "comma" reads 1.234,5.
"""

import math
import re
from typing import NamedTuple

# The ways of saying that a cell has no value, in lower case.
MISSING = {"", "?", "-", "--", ".", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "<null>"}

# In either style, digits may be grouped by an apostrophe or a space, which may be a no-break one.
_OTHER_GROUPING_MARKS = " '’\xa0\u202f"
# Chinese and Japanese keyboards type wider forms of the ASCII characters.
_FULL_WIDTH_TO_ASCII = str.maketrans("０１２３４５６７８９．，＋－ｅＥ", "0123456789.,+-eE")


class _Style(NamedTuple):
    pattern: re.Pattern[str]
    to_python: dict[int, int | None]  # for `str.translate`; it gives text that `float` reads


def _style(decimal_mark: str, grouping_mark: str) -> _Style:
    grouping_marks = grouping_mark + _OTHER_GROUPING_MARKS
    grouped = rf"[1-9]\d{{0,2}}([{grouping_marks}]\d{{3}})+"
    with_whole_part = rf"(\d+|{grouped})([{decimal_mark}]\d*)?"
    fraction_alone = rf"[{decimal_mark}]\d+"
    exponent = r"[eE][-+]?\d+"
    pattern = rf"[-+−]?({with_whole_part}|{fraction_alone})({exponent})?"
    return _Style(
        pattern=re.compile(pattern, re.ASCII),
        to_python=str.maketrans("−" + decimal_mark, "-.", grouping_marks),
    )


STYLES = {
    "point": _style(decimal_mark=".", grouping_mark=","),
    "comma": _style(decimal_mark=",", grouping_mark="."),
}


def read(cell: str, style: str) -> float | None:
    """Return the number that `cell` is in this style, or None if it is not a finite number."""
    pattern, to_python = STYLES[style]
    cell = narrow(cell)
    if not pattern.fullmatch(cell):
        return None
    value = float(cell.translate(to_python))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether `cell` is written like a number in either style, even one too large for a float."""
    return any(style.pattern.fullmatch(narrow(cell)) for style in STYLES.values())


def narrow(cell: str) -> str:
    """Replace the full-width digits and marks of a number by the usual ones."""
    return cell if cell.isascii() else cell.translate(_FULL_WIDTH_TO_ASCII)
