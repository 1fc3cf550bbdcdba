"""Naming an option in the form in which the reader of a message can set it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_place = ContextVar("place", default="python")


@contextmanager
def given_in(place: str) -> Iterator[None]:
    """Address messages to users of the `command line`, the `config`, or `python`."""
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


def option(name: str, value: object = None) -> str:
    """Such as `--max-iterations 50`, `max_iterations: 50` or `max_iterations=50`."""
    shown = f"{value:g}" if isinstance(value, float) else value
    if _place.get() == "command line":
        return "--" + name.replace("_", "-") + ("" if value is None else f" {shown}")
    if _place.get() == "config":
        if name == "method" and value is not None:
            return f"`methods: [{shown}]`"
        return f"the key `{name}`" if value is None else f"`{name}: {shown}`"
    return f"{name}=" + ("" if value is None else repr(value) if shown is value else str(shown))
