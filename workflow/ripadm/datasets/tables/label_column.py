"""Finding the column of labels when the user has not named it.

It is the target that the format declares, or else the last column. Another is taken only if the
last is plainly no label, and just one other could be. If no column holds two classes, the one that
was most likely meant to is returned, so that `labels.read` reports what is wrong with it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ripadm.datasets.tables import labels
from ripadm.datasets.tables.numerals import is_number
from ripadm.datasets.tables.table import Table
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError

# Text with up to this many different values may be a label with too many classes, not a remark.
_MOST_CLASSES = 10
# A column is a label with typing errors if at most one row in this many is outside two classes.
_ROWS_PER_STRAY = 20


class Choice(NamedTuple):
    column: int
    remarks: tuple[int, ...] = ()  # a last column of free text, which is to be skipped
    notes: tuple[str, ...] = ()  # for the user, if the choice may be a surprise


def choose(table: Table, skipped: set[int], declared_targets: Sequence[int]) -> Choice:
    """Return the label column, from among those that are not `skipped`."""
    targets = [j for j in declared_targets if j not in skipped]
    if len(targets) == 1:
        return Choice(targets[0])
    if targets or not table.editable:  # a download's columns are in no order to go by
        candidates = labels.list_columns(table, targets or labels.two_class_columns(table))
        raise InputError(
            f"it declares {len(targets)} targets. Name the label with {advice.option('label')}. "
            f"Candidates: {candidates or 'none'}."
        )
    columns = [j for j in table.columns if j not in skipped]
    if not columns:
        return Choice(table.columns[-1])  # the caller then finds that no feature is left
    empty = [j for j in table.empty_columns if j not in skipped]
    return _by_content(table, columns, empty)


def _by_content(table: Table, columns: list[int], empty: list[int]) -> Choice:
    """Choose among `columns`, which hold something. The `empty` ones have only a heading."""
    last = columns[-1]
    counts = _counts(table, last)
    last_is_text = _holds_text(table, last)
    if last_is_text and not _are_remarks(counts):
        return Choice(last)  # text cannot be a feature, so any fault is reported as the label's
    if not last_is_text and len(counts) == 2:
        return _last_of_two_numbers(table, last, empty)

    # Two classes of text can only be a label, whereas two numbers may be a binary feature.
    two_class = [j for j in labels.two_class_columns(table) if j in columns]
    candidates = [j for j in two_class if _holds_text(table, j)]
    if candidates:
        return _only_candidate(table, candidates, last)
    if not last_is_text and _is_faulty_label(counts):
        return Choice(last)

    nearest = _nearest_to_two_classes(table, columns[:-1] if last_is_text else columns)
    if nearest is not None and _holds_text(table, nearest):
        # Such text is an error even as a feature, so the only question is how to word that.
        is_the_likelier_label = not two_class or _is_faulty_label(_counts(table, nearest))
        if is_the_likelier_label:
            return Choice(nearest)
    if two_class and not _is_faulty_label(counts):
        return _only_candidate(table, two_class, last)
    if empty:
        return Choice(empty[-1])
    return Choice(last if nearest is None else nearest)


def _last_of_two_numbers(table: Table, last: int, empty: list[int]) -> Choice:
    """Take the last column, with a note if it may be a binary feature before an empty label."""
    if empty and empty[-1] > last:
        return Choice(last, notes=(f"{table.column_name(last)} was taken as the label",))
    return Choice(last)


def _only_candidate(table: Table, candidates: list[int], last: int) -> Choice:
    """Take the one candidate in the last column's place. With several, the last column stays."""
    if len(candidates) != 1:
        return Choice(last)
    chosen = candidates[0]
    note = (
        f"the last column does not hold two classes, so {table.column_name(chosen)} was "
        "taken as the label"
    )
    if _holds_text(table, last):
        note += ", and the last column, which is text, was skipped"
        return Choice(chosen, remarks=(last,), notes=(note,))
    return Choice(chosen, notes=(note,))


def _nearest_to_two_classes(table: Table, columns: list[int]) -> int | None:
    """Return the column that looks most like a label with a total, a gap or a typing error in it.

    That is the one with the fewest values, of those that have more than two, but just two in most
    rows. On a tie, text comes before numbers, and a later column before an earlier one.
    """
    ranks = {}
    for j in columns:
        if len(set(table.cells(j))) > labels.MOST_SPELLINGS:
            continue
        counts = _counts(table, j)
        if 0 < _strays(counts) < counts.total() / 2:
            ranks[j] = (len(counts), not _holds_text(table, j), -j)
    return min(ranks, key=lambda j: ranks[j], default=None)


def _counts(table: Table, j: int) -> Counter[str]:
    return Counter(labels.in_column(table, j))


def _strays(counts: Counter[str]) -> int:
    """Count the rows outside a column's two commonest values."""
    return counts.total() - sum(count for _, count in counts.most_common(2))


def _holds_text(table: Table, j: int) -> bool:
    values = set(labels.in_column(table, j)) - labels.MISSING
    return not all(map(is_number, values))


def _are_remarks(counts: Counter[str]) -> bool:
    """Whether a column's text is always the same, mostly absent or mostly different."""
    filled = {text: count for text, count in counts.items() if text not in labels.MISSING}
    half_of_the_rows = counts.total() / 2
    always_the_same = len(filled) == 1
    mostly_absent = sum(filled.values()) < half_of_the_rows
    mostly_different = len(filled) > max(_MOST_CLASSES, half_of_the_rows)
    return always_the_same or mostly_absent or mostly_different


def _is_faulty_label(counts: Counter[str]) -> bool:
    """Whether a column has at most two classes, but for gaps or a few stray values."""
    if len(counts.keys() - labels.MISSING) <= 2:
        return True
    return _strays(counts) <= counts.total() / _ROWS_PER_STRAY
