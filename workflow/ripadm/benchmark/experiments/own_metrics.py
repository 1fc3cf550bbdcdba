"""A file of the user's own that defines `metrics(problem, point, instance, seed, **parameters)`.

The function returns numbers by name, such as {"snr": 31.2}, for a run's last point.
"""

import inspect
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ripadm.benchmark.experiments.spec import Instance
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.problems.base import Problem

_WANTED = "a function metrics(problem, point, instance, seed)"
_REAL_KINDS = "biuf"  # NumPy's letters for truth values, and for whole and real numbers


class Outcome(NamedTuple):
    """The values that are numbers, and what is wrong with the others."""

    values: dict[str, float]
    fault: str = ""


def load(path: str) -> Callable[..., Any]:
    function = user_code.load(path, "metrics", _WANTED)
    if not callable(function):
        raise InputError(f"{path} must define {_WANTED}.")
    return function


def evaluate(
    path: str,
    problem: Problem,
    point: Iterate,
    instance: Instance,
    parameters: Mapping[str, Any],
    taken_names: Collection[str],
) -> Outcome:
    """Call the function with those of the problem's `parameters` that it takes."""
    function = load(path)
    place = f"{path}{_line_of(function)}"
    arguments = problem.read_only(), point, instance.name, instance.seed
    try:
        returned = function(*arguments, **_taken_by(function, parameters))
    except (Exception, SystemExit) as error:
        if user_code.passed_through([path], error):
            return Outcome({}, user_code.describe(path, error))
        return Outcome({}, f"{place}: {user_code.cause(error)}. It must be {_WANTED}")
    if not isinstance(returned, Mapping) or not returned:
        wanted = "It must return numbers by name, such as {'snr': 31.2}"
        return Outcome({}, f"{place}: `metrics` returns {_named(returned)}. {wanted}")

    values = {}
    faults = []
    for name, value in returned.items():
        if not isinstance(name, str) or not name.strip() or name in taken_names:
            faults.append(f"a metric cannot be called {name!r}. Give it a name that no column has")
        elif (number := _as_a_number(value)) is None:
            faults.append(f"the metric {name!r} is {_named(value)}. It must be one real number")
        else:
            values[name] = number
    return Outcome(values, f"{place}: {faults[0]}" if faults else "")


def _taken_by(function: Callable[..., Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    declared = inspect.signature(function).parameters
    if any(one.kind == one.VAR_KEYWORD for one in declared.values()):
        return dict(parameters)
    return {name: value for name, value in parameters.items() if name in declared}


def _line_of(function: Callable[..., Any]) -> str:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return f", line {code.co_firstlineno}" if code else ""


def _as_a_number(value: Any) -> float | None:
    """∞ is a number, as the signal-to-noise ratio of a perfect fit. NaN is none."""
    if not isinstance(value, int | float | np.generic | np.ndarray):
        return None
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in _REAL_KINDS or math.isnan(array.item()):
        return None
    return float(array.item())


def _named(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size != 1:
        return f"an array of shape {value.shape}"
    text = repr(value)
    is_short = len(text) <= len("an array of shape (100,)")
    return text if is_short else f"of type {type(value).__name__}"
