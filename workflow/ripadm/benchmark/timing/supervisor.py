"""Running a user's code in a process of its own, so that nothing it does can end or hang the job.

There are three processes, each forked from the one before:

- The *caller* waits, and then reads what the worker has reported.
- The *supervisor* ends the worker when that is overdue, or when the caller is interrupted or has
  gone. In any case it then ends every process that the worker has started.
- The *worker* does the work. If it crashes or is overdue, Python's `faulthandler` writes down where
  it was, which works in compiled code too.

The caller should not have run the user's code itself, since a library's threads do not survive a
fork. The worker sets itself no CPU timer, because Linux would then round its clock to ticks.
"""

import atexit
import ctypes
import faulthandler
import gc
import io
import math
import mmap
import os
import pickle
import re
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple, NoReturn, TypeVar

from ripadm.benchmark.timing import children
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError, SubproblemError

POLL_SECONDS = 0.02  # between two looks at whether the worker or the caller has ended
SURVEY_SECONDS = 0.2  # between two readings of the worker's time, which cost more
LEAST_WAIT_SECONDS = 10.0  # a worker may always wait this long, as for a licence server
IDLE_SHARE = 0.1  # of a core; processes that sleep and use less than this are waiting
LAST_WORDS_SECONDS = 5.0  # for a worker to write down where it is, or to tidy up after its work

# Any other signal is taken to come from outside, as from a cluster or for lack of memory.
_CRASHES = ("SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL", "SIGABRT", "SIGTRAP")
_FRAME = re.compile(rb'File "(.*)", line (\d+) in ')
# Options of Linux's `prctl`.
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36

T = TypeVar("T")


class Halted(Exception):
    """The work did not return. The text says where in the user's files it was, and why."""

    def __init__(self, text: str, is_overdue: bool, cpu_seconds: float, reports: list[Any]) -> None:
        super().__init__(text)
        self.is_overdue = is_overdue
        self.cpu_seconds = cpu_seconds  # of the worker, from its start
        self.reports = reports  # all that it gave to `Channel.report`


class _Board(ctypes.Structure):
    """Memory that the three processes share."""

    _fields_ = (
        # The worker writes these.
        ("deadline", ctypes.c_double),  # a reading of its CPU time
        ("longest_wait", ctypes.c_double),
        # The supervisor writes these when the worker has ended.
        ("exit_code", ctypes.c_int),
        ("cpu_seconds", ctypes.c_double),
        ("is_overdue", ctypes.c_bool),
    )


class Channel:
    """What the work uses to keep in touch. Until it calls `allow`, it may take any time."""

    def __init__(self, messages: IO[bytes]) -> None:
        self.board = _Board.from_buffer(mmap.mmap(-1, ctypes.sizeof(_Board)))
        self._messages = messages
        self.allow(math.inf)

    def allow(self, seconds: float) -> None:
        """Be overdue after so many more CPU seconds, unless this is called again.

        Waiting, and the work of child processes, may together take as long again.
        """
        self.board.longest_wait = max(seconds, LEAST_WAIT_SECONDS)
        self.board.deadline = time.process_time() + seconds

    def report(self, value: object) -> None:
        """Leave a value for the caller, in case the work does not return."""
        self.send("report", value)

    def send(self, kind: str, value: object) -> None:
        self._messages.write(pickle.dumps((kind, value)))
        self._messages.flush()

    def received(self) -> Iterator[tuple[str, Any]]:
        self._messages.seek(0)
        with suppress(EOFError, pickle.UnpicklingError):  # the last one may be cut short
            while True:
                yield pickle.load(self._messages)


# ---- The caller


def supervised(work: Callable[[Channel], T], paths: Sequence[str]) -> T:
    """Return what `work` returns, or raise `Halted`. `paths` are the user's files that it runs.

    Its warnings are given here, and bad input or a lack of memory is raised here. If the worker is
    killed from outside, this process dies of the same signal.
    """
    with TemporaryFile() as messages, TemporaryFile() as stacks:
        channel = Channel(messages)
        if not hasattr(os, "fork"):  # as on Windows
            return work(channel)
        _wait_for_a_supervisor_of(partial(_work, work, paths, channel, stacks), channel.board)
        stacks.seek(0)
        return _outcome(channel, stacks.read(), paths)


def _wait_for_a_supervisor_of(worker: Callable[[], None], board: _Board) -> None:
    # The supervisor keeps these signals blocked, so that it lives to clean up.
    endings = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT}
    usual_mask = signal.pthread_sigmask(signal.SIG_BLOCK, endings)
    unblock = partial(signal.pthread_sigmask, signal.SIG_SETMASK, usual_mask)

    def start_the_worker() -> None:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        unblock()
        worker()

    try:
        supervisor = _fork(partial(_supervise, start_the_worker, board, caller=os.getpid()))
    except OSError:
        unblock()
        raise
    try:
        unblock()
        _, status = os.waitpid(supervisor, 0)
    except BaseException:
        with suppress(ProcessLookupError, ChildProcessError):  # it has just ended
            os.kill(supervisor, signal.SIGTERM)
            os.waitpid(supervisor, 0)
        raise
    if os.WIFSIGNALED(status):
        _die_of(os.WTERMSIG(status))
    if status:
        raise RuntimeError("the process that supervises your code has failed")


def _outcome(channel: Channel, stacks: bytes, paths: Sequence[str]) -> Any:
    """Act on the worker's messages. If none says how the work ended, the supervisor's notes do."""
    board = channel.board
    reports = []
    for kind, value in channel.received():
        if kind == "report":
            reports.append(value)
        elif kind == "warning":
            warnings.warn(value, stacklevel=1)
        elif kind == "returned":
            return value
        elif kind == "raised":
            raise value
        else:
            raise Halted(value, False, board.cpu_seconds, reports)

    if board.is_overdue:
        cause = user_code.OVERDUE
    elif board.exit_code >= 0:
        cause = f"it ended its process, with exit code {board.exit_code}"
    elif -board.exit_code in (getattr(signal, name) for name in _CRASHES):
        cause = f"it crashed with {signal.Signals(-board.exit_code).name}"
    else:
        _die_of(-board.exit_code)
    place = user_code.place(paths, _frames_in(stacks))
    raise Halted(f"{place}: {cause}", board.is_overdue, board.cpu_seconds, reports)


def _frames_in(stacks: bytes) -> list[user_code.Frame]:
    """Read what `faulthandler` wrote. The innermost frame of the thread at fault comes last."""
    others, _, current = stacks.partition(b"Current thread")
    found = _FRAME.findall(current + others)
    return [(file.decode("unicode_escape", "replace"), int(line)) for file, line in reversed(found)]


def _die_of(number: int) -> NoReturn:
    if number != signal.SIGKILL:
        signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    sys.exit(128 + number)  # the first process of a container is spared by its own signals


def _fork(action: Callable[[], None]) -> int:
    """Start a process that does `action` and nothing else, and return its id."""
    _flush(sys.stdout, sys.stderr)
    with warnings.catch_warnings(action="ignore"):  # about BLAS's threads, which cope with a fork
        child = os.fork()
    if child:
        return child
    leave = os._exit  # the worker replaces this
    try:
        action()
        leave(0)
    except Exception:
        traceback.print_exc()
    finally:
        leave(1)


def _flush(*streams: Any) -> None:
    for stream in streams:
        with suppress(OSError, ValueError):  # it is closed, or its disk is full
            stream.flush()


def _prctl(option: int, value: int) -> None:
    """Set one of Linux's options for this process. Other systems do without them."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value))


# ---- The supervisor


def _supervise(start_the_worker: Callable[[], None], board: _Board, caller: int) -> None:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)  # so that it inherits what a crashed worker has started
    worker = _fork(start_the_worker)
    family = children.Family(worker)
    try:
        board.exit_code = _watch(worker, family, board, caller)
    finally:
        family.kill()


def _watch(worker: int, family: children.Family, board: _Board, caller: int) -> int:
    """Return the worker's exit code, or the one that it would have if it were told to end."""
    deadline = board.deadline
    waited = 0.0
    while (ending := _ending_within(SURVEY_SECONDS, worker, caller)) is None:
        survey = family.survey()
        if board.deadline != deadline:
            deadline = board.deadline
            waited = 0.0
        elif survey.all_sleep and survey.recent_seconds < IDLE_SHARE * SURVEY_SECONDS:
            waited += SURVEY_SECONDS  # and not the time that has passed, as it does after Ctrl-Z
        else:
            waited += survey.recent_seconds_of_children

        if survey.cpu_seconds > deadline or waited > board.longest_wait:
            board.is_overdue = True
            os.kill(worker, signal.SIGUSR2)
            _ending_within(LAST_WORDS_SECONDS, worker, caller)
            ending = _Ending(-signal.SIGUSR2, survey.cpu_seconds)
            break
    board.cpu_seconds = ending.cpu_seconds
    return ending.exit_code


class _Ending(NamedTuple):
    exit_code: int  # negative for a signal
    cpu_seconds: float


def _ending_within(seconds: float, worker: int, caller: int) -> _Ending | None:
    """Wait for the worker to end, or for the work to be called off."""
    for _ in range(round(seconds / POLL_SECONDS)):
        time.sleep(POLL_SECONDS)
        if os.getppid() != caller or signal.SIGTERM in signal.sigpending():
            return _Ending(-signal.SIGTERM, 0.0)
        has_ended, status, usage = os.wait4(worker, os.WNOHANG)
        if has_ended:
            return _Ending(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime)
    return None


# ---- The worker


def _work(
    work: Callable[[Channel], Any], paths: Sequence[str], channel: Channel, stacks: IO[bytes]
) -> None:
    """Do the work, and send the caller one message that says how it ended."""
    worker = os.getpid()
    _start_afresh()
    _write_the_stack_at_a_sudden_end(stacks)
    warnings.showwarning = partial(_send_warning, channel)
    try:
        message = "returned", work(channel)
    except BaseException as error:
        message = _about(error, paths)
    if os.getpid() == worker:  # the user's code may have forked, and let both processes go on
        channel.send(*message)
        channel.allow(LAST_WORDS_SECONDS)
        _tidy_up()


def _start_afresh() -> None:
    """Drop what belongs to the caller: its objects, exit functions and random numbers."""
    gc.freeze()
    atexit._clear()
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)  # or a crash would lose what was printed


def _write_the_stack_at_a_sudden_end(stacks: IO[bytes]) -> None:
    worker = os.getpid()
    leave = os._exit

    def write_the_stack_and_leave(status: int) -> NoReturn:
        if os.getpid() == worker:
            faulthandler.dump_traceback(stacks)
        leave(status)

    os._exit = write_the_stack_and_leave
    faulthandler.enable(stacks)
    signal.signal(signal.SIGUSR2, signal.SIG_DFL)
    faulthandler.register(signal.SIGUSR2, stacks, chain=True)  # so the signal then ends the process


def _send_warning(channel: Channel, message: Warning | str, *_: object, **__: object) -> None:
    # A class of the user's cannot be sent, since the caller has not loaded its file.
    kinds = type(message).__mro__
    built_in = next(kind for kind in kinds if kind.__module__ == "builtins")
    channel.send("warning", built_in(str(message)))


def _about(error: BaseException, paths: Sequence[str]) -> tuple[str, Any]:
    """Make the message for an error. One that is no fault of the user's code stays an error."""
    if isinstance(error, KeyboardInterrupt):
        return "raised", KeyboardInterrupt()
    if isinstance(error, MemoryError):  # the job may succeed with more
        return "raised", MemoryError()
    if not user_code.passed_through(paths, error):
        if isinstance(error, InputError):
            return "raised", InputError(str(error))
        if isinstance(error, SubproblemError):
            return "halted", str(error)
    return "halted", user_code.describe(paths, error)


def _tidy_up() -> None:
    """Do for the user's code what Python does at its end, and a forked process does not."""
    atexit._run_exitfuncs()
    writers = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
    _flush(sys.stdout, sys.stderr, *(one for one in gc.get_objects() if type(one) in writers))
