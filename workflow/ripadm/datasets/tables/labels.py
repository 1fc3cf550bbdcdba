"""Reading the two classes in a table's label column, and deciding which is the positive one."""

from collections import Counter
from collections.abc import Sequence

from ripadm.datasets.tables import numerals
from ripadm.datasets.tables.table import Table
from ripadm.datasets.tables.wording import folded
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, unknown

# The name of the positive class, or several spellings of it. None leaves the choice to `ordered`.
Positive = str | float | Sequence[str] | None

MISSING = numerals.MISSING - {"-", "none"}  # these two can name a class
_USUALLY_POSITIVE = ("1", "+", "true", "yes", "y", "positive", "pos", "malignant", "m")
MOST_SPELLINGS = 20  # a column with more different cells is not examined for two classes
_MOST_LISTED = 10  # columns in a message


def read(table: Table, j: int) -> list[str]:
    """Return each row's class from column j, which must hold two classes and have no gap."""
    labels = in_column(table, j)
    by_frequency = [name for name, _ in Counter(labels).most_common() if name not in MISSING]
    classes = by_frequency[:2]
    if not classes:
        message = f"{table.column_name(j)} holds no labels."
        if table.editable:
            message += " Fill it in."
        raise _label_error(table, message, may_be_header=False)
    for row, label in zip(table.rows, labels, strict=True):
        if label in classes:
            continue
        if label in MISSING:
            fault = "the label is missing."
            fix = "Fill it in or delete the row."
        else:
            fault = f"{row.cells[j]!r} is a third class beside {classes[0]!r} and {classes[1]!r}."
            fix = "Correct it."
        message = f"{table.cell_name(row, j)}: {fault}"
        if table.editable:
            message += f" {fix}"
        may_be_header = row is table.rows[0] and not table.header
        raise _label_error(table, message, may_be_header)
    if len(classes) < 2:
        message = f"{table.column_name(j)} holds the one class {classes[0]!r}, but two are needed."
        raise _label_error(table, message, may_be_header=False)
    return labels


def ordered(labels: list[str], positive: Positive) -> tuple[str, str]:
    """Return the positive class, and then the other.

    If the user names none, it is one with a name like "yes" or "1", or else the first in
    alphabetical order. So the order of the rows never decides.
    """
    classes = sorted(set(labels))
    spellings: Sequence[str | float]
    if isinstance(positive, str | int | float):
        spellings = [positive]
    else:
        spellings = positive or _USUALLY_POSITIVE
    wanted = [_class_name(str(spelling)) for spelling in spellings]
    found = [name for name in wanted if name in classes]
    if not found and positive is not None:
        raise unknown("positive class", spellings[0], classes)
    first = found[0] if found else classes[0]
    classes.remove(first)
    return first, classes[0]


def in_column(table: Table, j: int) -> list[str]:
    """Return the class that each cell of column j names, however many classes there are."""
    cells = table.cells(j)
    class_names = {cell: _class_name(cell) for cell in set(cells)}
    return [class_names[cell] for cell in cells]


def two_class_columns(table: Table) -> list[int]:
    """Return the columns that could be the label, because they have two classes and no gap."""
    found = []
    for j in table.columns:
        if len(set(table.cells(j))) > MOST_SPELLINGS:
            continue
        classes = set(in_column(table, j))
        if len(classes) == 2 and classes.isdisjoint(MISSING):
            found.append(j)
    return found


def list_columns(table: Table, columns: Sequence[int]) -> str:
    """Name columns for a message, such as "column 1 (sex), column 4 (smoker)"."""
    listed = ", ".join(table.column_name(j) for j in columns[:_MOST_LISTED])
    if len(columns) > _MOST_LISTED:
        listed += " and more"
    return listed


def _class_name(cell: str) -> str:
    """Return one spelling for each class: `Yes` is `yes`, and `+1` and `1.0` are `1`."""
    for style in numerals.STYLES:
        value = numerals.read(cell, style)
        if value is not None:
            return f"{value + 0.0:.15g}"  # adding 0 turns −0 into 0
    return folded(cell)


def _label_error(table: Table, message: str, may_be_header: bool) -> InputError:
    """Add advice to the message, since the fault may be that the wrong column was taken."""
    candidates = two_class_columns(table)
    if candidates:
        message += f" Columns with two classes: {list_columns(table, candidates)}."
    condition = "If the label is in another column"
    if may_be_header:
        condition += ", or this row is a header"
    return InputError(f"{message} {condition}, name it with {advice.option('label')}.")
