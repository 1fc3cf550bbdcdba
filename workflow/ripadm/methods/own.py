"""Loading a method from a file of the user's own."""

import runpy
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.methods.options import MethodFunction, Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable


def _describe(path: str, error: Exception) -> str:
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
    where = f"{path}, line {lines[-1]}" if lines else path
    return f"{where}: {type(error).__name__}: {error}"


def load(path: str) -> MethodFunction:
    """The file's function `iterate(problem, options)`. An error in it fails that run only."""
    if not Path(path).is_file():
        raise InputError(f"the method file {path} does not exist. Check the path.")
    try:
        function = runpy.run_path(path).get("iterate")
    except Exception as error:
        raise InputError(_describe(path, error)) from None
    if not callable(function):
        raise InputError(f"{path} must define a function iterate(problem, options).")

    def iterates(problem: Any, options: Options) -> Iterator[Iterate]:
        try:
            for values in function(problem, options):
                point = Iterate(*values)
                if isinstance(problem, Separable):
                    found, wanted = ([v.shape for v in p[:3]] for p in (point, problem.start))
                    if found != wanted:
                        raise ValueError(f"x, z and y have shapes {found}, not {wanted}")
                yield point
        except Exception as error:
            raise SubproblemError(_describe(path, error)) from None

    iterates.__name__ = Path(path).stem
    return iterates
