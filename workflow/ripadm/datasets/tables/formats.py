"""Recognising a table file's format by its content, whatever its name ends in."""

import warnings
from pathlib import Path

from ripadm.datasets.tables import arff, delimited, libsvm, workbook
from ripadm.datasets.tables.sheet import Sheet
from ripadm.inputs import advice, files, limits
from ripadm.inputs.errors import InputError

# The first four bytes of a file.
_XLSX_SIGNATURE = b"PK\x03\x04"
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_sheet(path: Path, encoding: str | None = None) -> Sheet:
    """Return the rows of an xlsx, ARFF, KEEL or LIBSVM file, or else of delimited text.

    The `encoding` of a text file is inferred if it is not given. A workbook declares its own.
    """
    files.require_file(path, limits.MAX_TABLE_BYTES)
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature == _OLD_EXCEL_SIGNATURE:
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    if signature == _XLSX_SIGNATURE:
        return workbook.read(path)

    text, is_guessed = files.decode(path, limits.MAX_TABLE_BYTES, encoding)
    if is_guessed:
        # This cannot wait to be a note on the result, since a wrong guess may end in an error.
        warnings.warn(
            f"{path} is not UTF-8, so its encoding was guessed to be Windows-1252. If it has "
            f"another, such as gbk or cp1251, name that with {advice.option('encoding')}.",
            stacklevel=1,
        )
    if arff.recognises(text):
        return arff.read(path, text)
    text, declared_delimiter = delimited.without_excel_hint(text)
    sample = delimited.sample_lines(text)
    if libsvm.recognises(sample):
        return libsvm.read(path, text)
    return delimited.read(path, text, declared_delimiter or delimited.guess_delimiter(sample))
