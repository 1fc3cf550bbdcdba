"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import math
import re

MISSING = {"", "?", "-", "--", ".", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "<null>"}


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} '’\xa0\u202f]\d{{3}})+)"
    return re.compile(rf"[-+−]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?", re.ASCII)


_STYLES = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_CLEAN = {
    "point": str.maketrans("−", "-", ", '’\xa0\u202f"),
    "comma": str.maketrans("−,", "-.", ". '’\xa0\u202f"),
}


def read(cell: str, style: str) -> float | None:
    """The finite number that `cell` is in this style, `point` or `comma`; otherwise None."""
    if not _STYLES[style].fullmatch(cell):
        return None
    value = float(cell.translate(_CLEAN[style]))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _STYLES.values())
