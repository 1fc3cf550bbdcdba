"""Digests of the tables, figures and pages that jobs write, by which a later edit is found.

Stored results have a checksum inside them, but these formats have no place for one. So each gets a
*seal*, a small file with its path and its digest. A file without a seal is taken as it is.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ripadm.inputs import files

FOLDER = Path("results/.seals")
_SEALED_SUFFIXES = (".csv", ".md", ".tex", ".html", ".png", ".pdf")


def store(outputs: Iterable[str]) -> None:
    for path in _sealable(outputs):
        if Path(path).is_file():
            files.write(_seal_of(path), f"{files.digest(path)} {path}")


def remove(outputs: Iterable[str]) -> None:
    """Call this before the files are written again, in case that is cut short."""
    for path in _sealable(outputs):
        _seal_of(path).unlink(missing_ok=True)


def broken() -> list[str]:
    """List the files that are not what their jobs wrote. One that was deleted is not listed."""
    edited = []
    for seal in FOLDER.glob("*.txt"):
        digest, _, path = seal.read_text("utf-8", "replace").partition(" ")
        with suppress(OSError, ValueError):
            if files.digest(path) != digest:
                edited.append(path)
    return sorted(edited)


def _sealable(outputs: Iterable[str]) -> list[str]:
    return [path for path in outputs if path.endswith(_SEALED_SUFFIXES)]


def _seal_of(path: str) -> Path:
    return FOLDER / f"{hashlib.sha256(path.encode()).hexdigest()[:16]}.txt"
