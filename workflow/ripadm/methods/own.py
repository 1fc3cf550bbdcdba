"""A method or a distance from a file of the user's own.

A file that cannot be loaded is bad input. An error later on ends that one run with the status
`failed`, and with the file and line in its message.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.distances import Distance, DoubleRegularization, LogQuad
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.methods.options import MethodFunction, Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable

_METHOD = "a function iterate(problem, options)"
_DISTANCE = "`distance` as an instance of a subclass of ripadm.distances.Distance"


def load_method(path: str) -> MethodFunction:
    """Return the file's function `iterate`, as a method that is named after the file."""
    function = user_code.load(path, "iterate", _METHOD)
    if not callable(function):
        raise InputError(f"{path} must define {_METHOD}.")

    def method(problem: Any, options: Options) -> Iterator[Iterate]:
        try:
            for values in function(problem, options):
                point = Iterate(*values)
                if isinstance(problem, Separable):
                    _require_the_shapes_of_the_start(point, problem)
                yield point
        except Exception as error:
            raise SubproblemError(user_code.describe(path, error)) from None

    method.__name__ = Path(path).stem
    return method


def _require_the_shapes_of_the_start(point: Iterate, problem: Separable) -> None:
    found = [part.shape for part in (point.x, point.z, point.y)]
    wanted = [part.shape for part in problem.start]
    if found != wanted:
        raise ValueError(f"x, z and y have shapes {found}, not {wanted}")


def load_distance(path: str) -> Distance:
    """Return the file's `distance`."""
    distance = user_code.load(path, "distance", _DISTANCE)
    if isinstance(distance, type) and issubclass(distance, Distance):
        raise InputError(
            f"{path}: `distance` is a class, and not an instance of it. "
            f"Write `distance = {distance.__name__}()`."
        )
    if not isinstance(distance, Distance):
        raise InputError(
            f"{path}: `distance` is of type {type(distance).__name__}. It must define {_DISTANCE}."
        )
    if type(distance) in (LogQuad, DoubleRegularization):
        return distance  # these need no guard, and EPDM must see their μ and ν
    return OwnDistance(distance, path)


class OwnDistance(Distance):
    """Passes each call on to the user's distance, and checks what comes back."""

    def __init__(self, distance: Distance, path: str) -> None:
        self._distance = distance
        self._path = path
        self.lower = distance.lower
        self.upper = distance.upper
        self.on_matrices = distance.on_matrices

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return self._call(self._distance.step, a, c, weight, state)

    def state(self, x: Array) -> Array:
        return self._call(self._distance.state, x)

    def point(self, state: Array) -> Array:
        return self._call(self._distance.point, state)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Array:
        """Each of the three functions returns an array of the shape of its last argument."""
        try:
            result = function(*arguments)
        except Exception as error:
            raise SubproblemError(user_code.describe(self._path, error)) from None
        shape = arguments[-1].shape
        if not isinstance(result, np.ndarray) or result.shape != shape:
            raise SubproblemError(
                f"{self._path}: `{function.__name__}` must return an array of shape {shape}"
            )
        return result
