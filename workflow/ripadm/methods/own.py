"""A method or a distance of the user's own, from a file or from a call of `solve`.

A file that cannot be loaded is bad input. An error later on ends that one run with the status
`failed`, and with the file and line in its message.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ripadm import clock
from ripadm.distances import Distance, DoubleRegularization, LogQuad
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.iterate import TRACE_COLUMNS, Iterate
from ripadm.linalg.arrays import Array
from ripadm.methods.options import MethodFunction, Options
from ripadm.problems.base import FixedDataError, Problem
from ripadm.problems.separable import Separable

_METHOD = "a function iterate(problem, options)"
_DISTANCE = "`distance` as an instance of a subclass of ripadm.distances.Distance"
_STORABLE_KINDS = "biufU"  # NumPy's letters for truth values, whole and real numbers, and text


class OwnMethod:
    """Runs the user's function on a problem that it cannot change, and checks what it yields.

    `path` is the file that its errors are traced to. Those among `passed_on` are raised as they
    are.
    """

    def __init__(
        self,
        function: MethodFunction,
        name: str,
        path: str,
        passed_on: tuple[type[Exception], ...] = (),
    ) -> None:
        self.__name__ = name
        self._function = function
        self._path = path
        self._passed_on = passed_on

    def __call__(self, problem: Problem, options: Options) -> Iterator[Iterate]:
        shapes = [part.shape for part in problem.start] if isinstance(problem, Separable) else None
        iterates = None
        try:
            iterates = self._function(problem.read_only(), options)
            if iterates is None or isinstance(iterates, Iterate):
                raise TypeError("the method must `yield` each iterate, and not return")
            for values in iterates:
                yield _as_iterate(values, shapes)
        except clock.OutOfTime as error:
            place = user_code.place(self._path, user_code.frames_of(error))
            raise clock.OutOfTime(f"{place}: {user_code.OVERDUE}") from None
        except (Exception, SystemExit) as error:
            if isinstance(error, self._passed_on) and not isinstance(error, FixedDataError):
                raise
            raise SubproblemError(self._describe(error, iterates)) from None
        raise SubproblemError(f"{self._path}: the method stopped yielding iterates")

    def _describe(self, error: BaseException, iterates: object) -> str:
        frames = [*_frames_at_the_yield(iterates), *user_code.frames_of(error)]
        description = f"{user_code.place(self._path, frames)}: {user_code.cause(error)}"
        if "read-only" in description:
            description += ". A method may not change the problem's data; change a copy"
        return description


def _frames_at_the_yield(iterates: object) -> Iterator[user_code.Frame]:
    """Tell where a generator has yielded, which no traceback shows."""
    while inspect.isgenerator(iterates) and iterates.gi_frame is not None:
        yield iterates.gi_code.co_filename, iterates.gi_frame.f_lineno
        iterates = iterates.gi_yieldfrom


def _as_iterate(values: Any, shapes: list[tuple[int, ...]] | None) -> Iterate:
    """Convert what a method has yielded. `shapes` are those of x, z and y, if they are known."""
    if not isinstance(values, tuple | list) or len(values) not in (3, 4):
        raise TypeError("the method must yield Iterate(x, z, y)")
    x, z, y = (np.asarray(part, dtype=float) for part in values[:3])
    found = [x.shape, z.shape, y.shape]
    if shapes is not None and found != shapes:
        raise ValueError(f"x, z and y have shapes {found}, not {shapes}")
    if len(values) == 3 or values[3] is None:
        return Iterate(x, z, y)
    return Iterate(x, z, y, _as_notes(values[3]))


def _as_notes(notes: Any) -> dict[str, Any]:
    """Convert an iterate's notes to plain data, which a record can store."""
    if not isinstance(notes, Mapping):
        raise TypeError(
            "a fourth value must be a dict of notes, such as {'step': 0.5}, and not of type "
            f"{type(notes).__name__}"
        )
    plain = {}
    for name, value in notes.items():
        if not isinstance(name, str):
            raise TypeError(f"the name of a note must be text, and not {name!r}")
        if name in TRACE_COLUMNS:
            raise ValueError(f"the trace has its own column {name!r}. Give the note another name")
        array = np.asarray(value)
        if value is not None and array.dtype.kind not in _STORABLE_KINDS:
            raise TypeError(
                f"the note {name!r} must be a real number, and not of type {type(value).__name__}"
            )
        plain[name] = array.tolist()
    return plain


def given_method(function: MethodFunction) -> OwnMethod:
    """Wrap a function that was passed to `solve`, whose caller can catch bad input itself."""
    if isinstance(function, OwnMethod):
        return function
    name = getattr(function, "__name__", "own")
    return OwnMethod(function, name, _file_of(function), (InputError, MemoryError))


def _file_of(function: Callable[..., Any]) -> str:
    if isinstance(function, partial):
        return _file_of(function.func)
    for candidate in (function, type(function).__call__):
        if code := getattr(inspect.unwrap(candidate), "__code__", None):
            return code.co_filename
    return "your method"


def load_method(path: str, parameters: Mapping[str, Any] | None = None) -> OwnMethod:
    """Return the file's function `iterate`, as a method that is named after the file."""
    function = user_code.load(path, "iterate", _METHOD)
    if not callable(function):
        raise InputError(f"{path} must define {_METHOD}.")
    if parameters:
        user_code.require_parameters(path, function, ("problem", "options"), parameters)
        function = partial(function, **parameters)
    return OwnMethod(function, Path(path).stem, path)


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
        except (Exception, SystemExit) as error:
            raise SubproblemError(user_code.describe(self._path, error)) from None
        shape = arguments[-1].shape
        if not isinstance(result, np.ndarray) or result.shape != shape:
            raise SubproblemError(
                f"{self._path}: `{function.__name__}` must return an array of shape {shape}"
            )
        return result
