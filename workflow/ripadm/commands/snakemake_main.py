"""The script that `ripadm run` starts: Snakemake, with one line for a fault of its surroundings.

Left to itself, Snakemake prints a traceback if it cannot write its own files or is interrupted
early, and dies with its lock in place if the terminal is closed.
"""

import errno
import logging
import os
import signal
import sys
from importlib import import_module

from ripadm.benchmark import console
from ripadm.benchmark.pipeline import snakemake_insides
from ripadm.inputs import files

_MAKE_ROOM = "Free some space, and run the same command again."
_GO_ELSEWHERE = "Mend the permissions, or build in another folder with --directory."
_ADVICE = {
    errno.ENOSPC: _MAKE_ROOM,
    errno.EDQUOT: _MAKE_ROOM,
    errno.EFBIG: _MAKE_ROOM,
    errno.EROFS: _GO_ELSEWHERE,
    errno.EACCES: _GO_ELSEWHERE,
}


def main() -> int:
    """`run.py` has blocked the signals that end a build, so that none comes during an import."""
    cli = import_module("snakemake.cli")
    # Snakemake would put this first, where a file such as statistics.py hides Python's own.
    sys.path.append(str(files.ROOT))
    logging.raiseExceptions = False  # or each line that the log cannot take prints a traceback
    snakemake_insides.word_errors_by(_about_the_disk)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, _go_on_without_a_terminal)
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        cli.main()
    except KeyboardInterrupt:
        console.complain("The build was interrupted. The same command goes on from here.")
        return console.INTERRUPTED
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # only idle threads are left to wait for
    return 0


def _about_the_disk(error: BaseException | None) -> str:
    """Return one line if the disk caused the error, directly or not, and else the empty string."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _ADVICE:
            file = error.filename or "the build's files"
            return f"error: cannot use {file}: {error.strerror}. {_ADVICE[error.errno]}"
        error = error.__cause__ or error.__context__
    return ""


def _go_on_without_a_terminal(_number: int, _frame: object) -> None:
    """Live to remove the lock. `ripadm run` gets this signal too, and stops the build."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(nowhere, stream.fileno())


if __name__ == "__main__":
    sys.exit(main())
