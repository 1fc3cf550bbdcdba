"""Finding a table's label column, and reading its two classes."""

from collections import Counter
from collections.abc import Sequence

from ripadm.datasets.tables import numerals
from ripadm.datasets.tables.layout import Layout, folded
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, unknown

_NO_LABEL = numerals.MISSING - {"-", "none"}  # these two can name a class
_POSITIVE = ("1", "+", "true", "yes", "y", "positive", "pos", "malignant", "m")


def _class(cell: str) -> str:
    """One spelling for each label: `Yes` is `yes`, and `+1` and `1.0` are `1`."""
    value = numerals.read(cell, "point")
    value = numerals.read(cell, "comma") if value is None else value
    return folded(cell) if value is None else f"{value + 0:.15g}"


def order(classes: list[str], positive: str | float | Sequence[str] | None) -> tuple[str, str]:
    aliases = [positive] if isinstance(positive, str | int | float) else positive or _POSITIVE
    found = [name for name in (_class(str(alias)) for alias in aliases) if name in classes]
    if not found and positive is not None:
        raise unknown("positive class", aliases[0], classes)
    first = found[0] if found else classes[0]
    return first, next(name for name in classes if name != first)


def _classes(table: Layout, j: int) -> list[str]:
    spelling = {cell: _class(cell) for cell in {row.cells[j] for row in table.rows}}
    return [spelling[row.cells[j]] for row in table.rows]


def _candidates(table: Layout) -> list[int]:
    """The columns that have two classes and no gap."""
    few = (j for j in table.columns if len({row.cells[j] for row in table.rows}) <= 20)
    return [j for j in few if len(found := set(_classes(table, j))) == 2 and not found & _NO_LABEL]


def _listed(table: Layout, columns: Sequence[int]) -> str:
    return ", ".join(map(table.column, columns[:10])) + " and more" * (len(columns) > 10)


def _is_remark(column: Counter[str]) -> bool:
    """Whether text is always the same, mostly absent or mostly different, as no label is."""
    filled = Counter({name: n for name, n in column.items() if name not in _NO_LABEL})
    half = column.total() / 2
    return len(filled) == 1 or filled.total() < half or len(filled) > max(10, half)


def choose(table: Layout, skipped: set[int], targets: Sequence[int]) -> int:
    """The declared target or the last column; or, if that cannot be the label, the one that can.

    A last column of remarks is then added to `skipped`.
    """
    targets = [j for j in targets if j not in skipped]
    if len(targets) > 1 or not (targets or table.editable):
        raise InputError(
            f"it declares {len(targets)} targets. Name the label with {advice.option('label')}. "
            f"Candidates: {_listed(table, targets or _candidates(table)) or 'none'}."
        )
    columns = [j for j in table.columns if j not in skipped]
    if targets or not columns:
        return targets[0] if targets else table.columns[-1]
    last = Counter(_classes(table, columns[-1]))
    words = not all(map(numerals.is_number, last.keys() - _NO_LABEL))
    if not _is_remark(last) if words else len(last) == 2:
        return columns[-1]  # text cannot be a feature, so its fault is reported as the label's
    fit = [j for j in _candidates(table) if j in columns]
    text = [j for j in fit if not all(map(numerals.is_number, set(_classes(table, j))))]
    # Two classes and a few strays are a label with a fault, not a feature.
    strays = last.total() - sum(count for _, count in last.most_common(2))
    faulty = len(last.keys() - _NO_LABEL) <= 2 or strays <= last.total() / 20
    if len(text or fit) != 1 or (faulty and not text):
        return columns[-1]
    table.notes.append(
        f"the last column does not hold two classes, so {table.column((text or fit)[0])} was "
        "taken as the label" + ", and the last column, which is text, was skipped" * words
    )
    skipped.update(columns[-1:] * words)
    return (text or fit)[0]


def read(table: Layout, j: int) -> list[str]:
    labels = _classes(table, j)
    classes = [name for name, _ in Counter(labels).most_common() if name not in _NO_LABEL][:2]
    stray = next((i for i, name in enumerate(labels) if name not in classes), None)
    if stray is None and len(classes) == 2:
        return labels
    if stray is None:
        fault = f"{table.column(j)} holds the one class {classes[0]!r}, but two are needed."
    elif labels[stray] in _NO_LABEL:
        fault = f"{table.where(table.rows[stray], j)}: the label is missing."
        fault += " Fill it in or delete the row." * table.editable
    else:
        row = table.rows[stray]
        fault = f"{table.where(row, j)}: {row.cells[j]!r} is a third class beside "
        fault += f"{classes[0]!r} and {classes[1]!r}." + " Correct it." * table.editable
    if others := _candidates(table):
        fault += f" Columns with two classes: {_listed(table, others)}."
    header = ", or this row is a header" if stray == 0 and not table.header else ""
    raise InputError(
        f"{fault} If the label is in another column{header}, name it with {advice.option('label')}."
    )
