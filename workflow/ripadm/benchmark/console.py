"""How commands and jobs report errors and warnings: one line each, and an exit code."""

import sys
import warnings
from collections.abc import Callable

from ripadm.inputs.errors import InputError, SubproblemError

NOT_CONVERGED = 1
CRASHED = 1  # as Python reports an uncaught exception
BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports Ctrl-C
CLEAR_LINE = "\r\033[K"


def complain(text: str) -> None:
    """Print a line to the standard error stream."""
    if sys.stderr.isatty():
        text = CLEAR_LINE + text  # a progress bar may hold the line
    print(text, file=sys.stderr)


def guarded(action: Callable[[], int], say: Callable[[str], None] = complain) -> int:
    """Return the exit code of `action`, and `say` each warning once and any expected error."""
    said = set[str]()

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            return action()
        except InputError as error:
            say(f"error: {error}")
            return BAD_INPUT
        except SubproblemError as error:
            say(f"error: {error}")
            return NOT_CONVERGED
        except BrokenPipeError:  # whoever read the output has gone, as `head` does
            return NOT_CONVERGED
        except OSError as error:
            say(f"error: cannot use {error.filename or 'a file'}: {error.strerror or error}.")
            return BAD_INPUT
        except MemoryError:
            say("error: out of memory. Use a smaller problem, or a machine with more.")
            return NOT_CONVERGED
        except KeyboardInterrupt:
            return INTERRUPTED
