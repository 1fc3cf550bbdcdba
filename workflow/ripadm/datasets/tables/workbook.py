"""Excel's xlsx files. One worksheet holds the table; others may hold a note, or be hidden."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ripadm.datasets.tables.sheet import Row, Sheet, collect
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError

# openpyxl's codes for the type of a cell.
_FORMULA = "f"
_NUMBER = "n"

_THREE_DECIMALS = re.compile(r"\.\d{3}$")


def unpacked_size(path: Path) -> int:
    """Return the bytes that a zip archive, such as an xlsx file, says it holds."""
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def read(path: Path) -> Sheet:
    """Return the rows of the workbook's one table, with each formula's stored value."""
    from openpyxl import load_workbook

    try:
        size = unpacked_size(path)
        limits.require_within(f"the unpacked size of {path}", size, limits.MAX_TABLE_BYTES)
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            # openpyxl shows either the values or the formulas, so the file is opened for each.
            values = load_workbook(stream, read_only=True, data_only=True)
            formulas = load_workbook(stream, read_only=True, data_only=False)
            return _only_table(path, values, formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"{path} is not a readable xlsx file ({error}). Save it again.") from None


def _only_table(path: Path, values: Any, formulas: Any) -> Sheet:
    """Return the one visible table, or the one hidden table if none is visible."""
    tables = {}
    for worksheet in values.worksheets:
        rows = collect(path, _rows(worksheet))
        if _is_table(rows):
            tables[worksheet] = rows
    if not tables:
        # Formulas without values may be the reason, and are the better thing to report.
        for worksheet in values.worksheets:
            _require_stored_values(path, worksheet, formulas[worksheet.title])
        return Sheet([])

    visible = [worksheet for worksheet in tables if worksheet.sheet_state == "visible"]
    candidates = visible or list(tables)
    if len(candidates) > 1:
        raise InputError(
            f"{path} has tables on several sheets ({_titles(candidates)}). "
            "Hide the others, or save the one you mean as a file of its own."
        )
    chosen = candidates[0]
    _require_stored_values(path, chosen, formulas[chosen.title])
    hidden = [worksheet for worksheet in tables if worksheet is not chosen]
    if hidden:
        return Sheet(tables[chosen], notes=(f"hidden sheets were skipped ({_titles(hidden)})",))
    return Sheet(tables[chosen])


def _is_table(rows: list[Row]) -> bool:
    """Whether two rows or more reach beyond the first column."""
    return sum(len(row.cells) > 1 for row in rows) > 1


def _titles(worksheets: list[Any]) -> str:
    return ", ".join(worksheet.title for worksheet in worksheets)


def _rows(worksheet: Any) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some programs store wrong ones
    for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield Row(number, cells)


def _text(value: object) -> str:
    if value is None:
        return ""
    text = str(value)
    if isinstance(value, float) and _THREE_DECIMALS.search(text):
        return f"{text}e0"  # the exponent keeps a stored 1.234 from being read as grouped digits
    return text


def _require_stored_values(path: Path, values: Any, formulas: Any) -> None:
    """Refuse a worksheet with a formula that was never calculated, which would read as blank."""
    formulas.reset_dimensions()
    for value_row, formula_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, formula in zip(value_row, formula_row, strict=True):
            # A formula that gave "" has no value either, but its cell is typed as text.
            has_no_result = cell.value is None and cell.data_type == _NUMBER
            if formula.data_type == _FORMULA and has_no_result:
                raise InputError(
                    f"{path}, row {formula.row}: the formulas in column {formula.column} have no "
                    "stored values. Open the file in a spreadsheet program and save it."
                )
