"""Starting each timing of a user's code from cold.

A method may keep its last point in a global, or cache its factorisation, and so may a problem's
operator. A second run would then be timed for less than the whole work. So we look at what the
user's code holds before each run, and load it again if that has changed.

What has been compiled is no such state, since it does not depend on the data, and it stays.
"""

import gc
import sys
import warnings
import zlib
from collections import Counter
from collections.abc import Callable
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, ModuleType
from typing import Generic, TypeVar

import numpy as np

from ripadm.inputs import user_code

_COMPILERS = ("numba", "jax", "jaxlib")
# The objects of these packages keep caches of their own, which are not the user's doing.
_NOT_LOOKED_INTO = (*_COMPILERS, "cvxpy", "logging")
# These hold no result of a computation with the data, though their contents may.
_PLAIN = (
    *(type(None), int, str, bytes, list, tuple, dict, set, frozenset),
    *(type, ModuleType, FunctionType, BuiltinFunctionType, CellType, CodeType),
)

T = TypeVar("T")


class ColdStart(Generic[T]):
    """Holds what was `loaded` from a user's files. `load` gives the same again."""

    def __init__(self, loaded: T, load: Callable[[], T]) -> None:
        self._loaded = loaded
        self._load = load
        self._state = _state_of(loaded)

    def get(self) -> T:
        """Return it as it was before any run."""
        if _state_of(self._loaded) != self._state:
            used_modules = user_code.loaded_modules()
            user_code.forget()
            with warnings.catch_warnings(action="ignore"):  # the first loading gave them
                self._loaded = self._load()
            _hand_on_what_is_compiled(used_modules)
            self._state = _state_of(self._loaded)
        return self._loaded


def _hand_on_what_is_compiled(used_modules: dict[str, ModuleType]) -> None:
    for name, module in user_code.loaded_modules().items():
        if name not in used_modules:
            continue
        for key, value in vars(used_modules[name]).items():
            if callable(value) and _package_of(value) in _COMPILERS:
                setattr(module, key, value)


def _state_of(loaded: object) -> Counter[object]:
    """Count the numbers, arrays and objects that can be reached without entering a library."""
    own = user_code.loaded_modules()
    libraries = [module for name, module in list(sys.modules.items()) if name not in own]
    seen = {id(getattr(module, "__dict__", None)) for module in libraries}
    state = Counter[object]()
    pending = [loaded]
    while pending:
        value = pending.pop()
        if id(value) in seen:
            continue
        seen.add(id(value))
        if not issubclass(type(value), _PLAIN):
            state[_content_of(value)] += 1
        is_a_librarys_class = issubclass(type(value), type) and value.__module__ not in own
        if not is_a_librarys_class and _package_of(value) not in _NOT_LOOKED_INTO:
            pending += gc.get_referents(value)
    return state


def _content_of(value: object) -> object:
    if isinstance(value, np.ndarray):
        return zlib.crc32(value.tobytes())
    if isinstance(value, np.random.BitGenerator):
        return str(value.state)
    if isinstance(value, float):
        return value.hex()
    return type(value)


def _package_of(value: object) -> str:
    return str(type(value).__module__).partition(".")[0]
