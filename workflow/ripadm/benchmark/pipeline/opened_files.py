"""Which files a user's code reads, such as the data of a problem or a module in another folder.

No rule can list these, so they are noted as Python opens them. A compiled library that opens a file
by itself, as HDF5's does, is not seen.
"""

import json
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from ripadm.benchmark.experiments import stamps
from ripadm.inputs import files

_SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share", "/System")
_NAMES_OF_LIBRARY_FOLDERS = {"site-packages", "dist-packages", "__pycache__"}


class _Notes:
    """The files that have been opened. They are noted in a file, which child processes share."""

    def __init__(self, stream: IO[bytes], known: Iterable[str]) -> None:
        self.stream = stream
        self.folder = Path.cwd()
        self.seen = {(Path(path).resolve(), False) for path in known}
        self.not_the_users = [str(files.PACKAGE), sysconfig.get_path("stdlib"), *_SYSTEM_FOLDERS]

    def add(self, opened: str, is_written: bool) -> None:
        if opened.endswith(".pyc"):
            opened = source_from_cache(opened)
        path = Path(opened).resolve()
        if (path, is_written) in self.seen:
            return
        self.seen.add((path, is_written))
        name = self._name_of(Path(opened))
        if not self._is_the_users(path, name) or not (is_written or path.is_file()):
            return
        digest = None if is_written else stamps.digest_of_file(opened)
        self.stream.write(json.dumps([str(name), digest]).encode() + b"\n")

    def _name_of(self, path: Path) -> Path:
        """Name a file from the working directory where that holds on other machines too."""
        whole = Path(os.path.normpath(path.absolute()))
        if whole.is_relative_to(self.folder) or not path.is_absolute():
            return Path(os.path.relpath(whole, self.folder))
        return whole

    def _is_the_users(self, path: Path, name: Path) -> bool:
        is_hidden = any(part.startswith(".") and part != ".." for part in name.parts)  # a cache
        if is_hidden or not _NAMES_OF_LIBRARY_FOLDERS.isdisjoint(path.parts):
            return False
        return not any(map(path.is_relative_to, self.not_the_users))

    def only_read(self) -> dict[str, str]:
        """A file that the code also writes is its own log or cache, and no source of the result."""
        self.stream.seek(0)
        entries = [json.loads(line) for line in self.stream.read().splitlines()]
        written = {name for name, digest in entries if digest is None}
        first_digests = dict(reversed(entries))
        names = sorted(first_digests.keys() - written)
        return {name: first_digests[name] for name in names if Path(name).is_file()}


_open_notes: list[_Notes] = []


@contextmanager
def noted(known: Iterable[str]) -> Iterator[dict[str, str]]:
    """Yield a dict that, after the block, has each file that it read, apart from the `known` ones.

    A file's digest is taken as it is first opened, since it may be edited during a long run.
    """
    _install_hook()
    digests: dict[str, str] = {}
    with TemporaryFile("a+b", buffering=0) as stream:
        notes = _Notes(stream, known)
        _open_notes.append(notes)
        try:
            yield digests
        finally:
            _open_notes.remove(notes)
        digests |= notes.only_read()


@cache  # a hook cannot be removed
def _install_hook() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _open_notes or isinstance(arguments[0], int):
        return
    path, _, flags = arguments
    with suppress(OSError, ValueError):  # it is for the user's own call to fail
        _open_notes[-1].add(os.fsdecode(path), bool(flags & (os.O_WRONLY | os.O_RDWR)))
