"""The errors that ripadm raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the fix."""


class SubproblemError(ArithmeticError):
    """An inner solver could not solve its subproblem."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `choices`, with the nearest one suggested.

    `kind` says what the name should have named, such as "method" or "column".
    """
    choices = list(choices)
    message = f"unknown {kind} {name!r}."
    nearest = get_close_matches(str(name), choices, n=1)
    if nearest:
        message += f" Did you mean {nearest[0]!r}?"
    return InputError(f"{message} Choose from: {', '.join(choices)}.")
