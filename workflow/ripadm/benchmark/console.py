"""How commands and jobs report errors and warnings."""

import sys
import warnings
from collections.abc import Callable

from ripadm.inputs.errors import InputError, SubproblemError

NOT_CONVERGED, BAD_INPUT = 1, 2


def complain(text: str) -> None:
    clear = "\r\033[K" * sys.stderr.isatty()  # a progress bar may hold the line
    print(clear + text, file=sys.stderr)


def guarded(action: Callable[[], int], say: Callable[[str], None] = complain) -> int:
    """The exit code of `action`, whose expected errors and warnings become one line each."""
    said = set[str]()

    def warn(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = warn
        try:
            return action()
        except (InputError, SubproblemError) as error:
            say(f"error: {error}")
            return BAD_INPUT if isinstance(error, InputError) else NOT_CONVERGED
        except BrokenPipeError:
            return NOT_CONVERGED
        except OSError as error:
            say(f"error: cannot use {error.filename or 'a file'}: {error.strerror or error}.")
            return BAD_INPUT
        except MemoryError:
            say("error: out of memory. Use a smaller problem, or a machine with more.")
            return NOT_CONVERGED
        except KeyboardInterrupt:
            return 130
