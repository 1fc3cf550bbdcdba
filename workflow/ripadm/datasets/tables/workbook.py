"""The one table of an xlsx file."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ripadm.datasets.tables.sheet import Row, Sheet, collect
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError


def unpacked_size(path: Path) -> int:
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def read(path: Path) -> Sheet:
    from openpyxl import load_workbook

    try:
        limits.require_within(
            f"the unpacked size of {path}", unpacked_size(path), limits.MAX_TABLE_BYTES
        )
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            values, formulas = (
                load_workbook(stream, read_only=True, data_only=only) for only in (True, False)
            )
            tables = {sheet: collect(path, _rows(sheet)) for sheet in values.worksheets}
            tables = {
                s: rows for s, rows in tables.items() if sum(len(r.cells) > 1 for r in rows) > 1
            }
            shown = [sheet for sheet in tables if sheet.sheet_state == "visible"] or list(tables)
            if len(shown) > 1:
                raise InputError(
                    f"{path} has tables on several sheets ({', '.join(s.title for s in shown)}). "
                    "Hide the others, or save the one you mean as a file of its own."
                )
            for sheet in shown or values.worksheets:
                _require_values(path, sheet, formulas[sheet.title])
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"{path} is not a readable xlsx file ({error}). Save it again.") from None
    hidden = ", ".join(sheet.title for sheet in tables if sheet not in shown)
    notes = (f"hidden sheets were skipped ({hidden})",) if hidden else ()
    return Sheet(tables[shown[0]] if shown else [], notes=notes)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store wrong ones
    return (Row(n, _texts(values)) for n, values in enumerate(sheet.iter_rows(values_only=True), 1))


def _require_values(path: Path, values: Any, formulas: Any) -> None:
    """A formula that was never calculated reads as blank. One that gives "" is typed as text."""
    formulas.reset_dimensions()
    for stored, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, formula in zip(stored, written, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{path}, row {formula.row}: the formulas in column {formula.column} have no "
                    "stored values. Open the file in a spreadsheet program and save it."
                )


def _text(value: object) -> str:
    text = "" if value is None else str(value)
    # An exponent keeps a stored 1.234 from being read as grouped digits.
    return f"{text}e0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


def _texts(values: tuple[object, ...]) -> list[str]:
    cells = list(map(_text, values))
    while cells and not cells[-1]:
        cells.pop()
    return cells
