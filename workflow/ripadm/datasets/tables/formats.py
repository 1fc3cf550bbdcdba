"""Recognising a table file's format by its content, whatever its name ends in."""

from pathlib import Path

from ripadm.datasets.tables import arff, delimited, libsvm, workbook
from ripadm.datasets.tables.sheet import Sheet
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

# The first four bytes of a file.
_XLSX_SIGNATURE = b"PK\x03\x04"
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_sheet(path: Path) -> Sheet:
    """Return the rows of an xlsx, ARFF, KEEL or LIBSVM file, or else of delimited text."""
    files.require_file(path, limits.MAX_TABLE_BYTES)
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature == _OLD_EXCEL_SIGNATURE:
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    if signature == _XLSX_SIGNATURE:
        return workbook.read(path)

    text = files.read_text(path, limits.MAX_TABLE_BYTES)
    if arff.recognises(text):
        return arff.read(path, text)
    text, declared_delimiter = delimited.without_excel_hint(text)
    sample = delimited.sample_lines(text)
    if libsvm.recognises(sample):
        return libsvm.read(path, text)
    return delimited.read(path, text, declared_delimiter or delimited.guess_delimiter(sample))
