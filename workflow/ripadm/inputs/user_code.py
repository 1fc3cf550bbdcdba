"""Running a user's Python file, so that a fault in it is one line and not a traceback."""

import runpy
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ripadm.inputs.errors import InputError


def load(path: str, name: str, wanted: str) -> Any:
    """Run the file, and return what it defines as `name`. `wanted` says what that should be."""
    if not Path(path).is_file():
        raise InputError(f"the file {path} does not exist. Check the path.")
    try:
        definitions = runpy.run_path(path)
    except (Exception, SystemExit) as error:
        raise InputError(f"{describe(path, error)}. {_fix_for(error)}") from None
    if name not in definitions:
        raise InputError(f"{path} does not define `{name}`. It must define {wanted}.")
    return definitions[name]


def describe(path: str, error: BaseException) -> str:
    """Name the error and the last line of the file that led to it, all in one line."""
    lines = _lines_in(path, error)
    place = f"{path}, line {lines[-1]}" if lines else path
    cause = " ".join(str(error).split()).rstrip(".")
    return f"{place}: {type(error).__name__}: {cause}"


@contextmanager
def blaming(path: str | None) -> Iterator[None]:
    """Turn an error that passed through the file's code into an `InputError`; leave any other."""
    try:
        yield
    except Exception as error:
        if path is None or not _lines_in(path, error):
            raise
        raise InputError(f"{describe(path, error)}. {_fix_for(error)}") from None


def _lines_in(path: str, error: BaseException) -> list[int | None]:
    frames = traceback.extract_tb(error.__traceback__)
    return [frame.lineno for frame in frames if frame.filename == path]


def _fix_for(error: BaseException) -> str:
    if isinstance(error, ImportError):
        return "Correct the import, or install that package."
    return "Correct the file."
