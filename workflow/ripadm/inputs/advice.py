"""Naming an option in the form in which the reader of a message can set it.

The same error can reach someone at the command line, someone who edits the config, and a caller in
Python. An entry point says which with `given_in`, and a message names options with `option`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_place = ContextVar("place", default="python")


@contextmanager
def given_in(place: str) -> Iterator[None]:
    """Inside the block, word advice for the "command line", the "config" or "python"."""
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


def option(name: str, value: object = None) -> str:
    """Return text such as `--max-iterations 50`, `max_iterations: 50` or `max_iterations=50`.

    Without a value, the option alone is named.
    """
    place = _place.get()
    if place == "command line":
        return _as_flag(name, value)
    if place == "config":
        return _as_config_key(name, value)
    return _as_argument(name, value)


def _as_flag(name: str, value: object) -> str:
    flag = "--" + name.replace("_", "-")
    if value is None:
        return flag
    return f"{flag} {_shown(value)}"


def _as_config_key(name: str, value: object) -> str:
    if value is None:
        return f"the key `{name}`"
    if name == "method":
        return f"`methods: [{_shown(value)}]`"  # an experiment has a list of them
    return f"`{name}: {_shown(value)}`"


def _as_argument(name: str, value: object) -> str:
    if value is None:
        return f"{name}="
    if isinstance(value, float):
        return f"{name}={_shown(value)}"
    return f"{name}={value!r}"


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else f"{value}"
