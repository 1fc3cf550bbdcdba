"""Comparing the words in a table's cells, and wording the notes about its rows and columns."""

import unicodedata

_MOST_LISTED = 3


def folded(text: str) -> str:
    """Return the text without the differences of letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def names_the_label(cells: list[str], label: str | None) -> bool:
    """Whether a cell has the user's name for the label column. A column's number is no name."""
    if not label or label.isdigit():
        return False
    return folded(label) in map(folded, cells)


def subject(noun: str, numbers: list[int]) -> str:
    """Return the start of a sentence, such as "row 3 is" or "rows 1, 2, 3 and 30 more are"."""
    if len(numbers) == 1:
        return f"{noun} {numbers[0]} is"
    listed = ", ".join(str(number) for number in numbers[:_MOST_LISTED])
    if len(numbers) > _MOST_LISTED:
        listed += f" and {len(numbers) - _MOST_LISTED} more"
    return f"{noun}s {listed} are"
