"""Digests of the code that a job runs, so that an edit reruns the jobs that it can affect."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from ripadm.inputs import files
from ripadm.inputs.files import PACKAGE, ROOT

DIGEST_LENGTH = 16  # hexadecimal digits, which is plenty to tell two versions apart
# The package's index names every problem, but loads only the one that is asked for.
_INDEX = PACKAGE / "__init__.py"


@cache
def digest(*names: str, data: tuple[str, ...] = ()) -> str:
    """Digest some modules, all that they import from ripadm, and the files that match `data`.

    Each name is a module's, or a function's in the form "module:function". The patterns in `data`
    are tried from the package's folder and from the workflow's.
    """
    pending = [_source_file(name.partition(":")[0]) for name in names]
    if None in pending:
        raise ModuleNotFoundError(f"one of {names} is not a module of ripadm")
    sources: set[Path] = set()
    while pending:
        path = pending.pop()
        if path is None or path in sources:
            continue
        sources.add(path)
        if path != _INDEX:
            pending += _imported_files(path)

    paths = sorted(sources)
    for pattern in data:
        paths += sorted(PACKAGE.glob(pattern)) + sorted(ROOT.glob(pattern))
    content = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(content).hexdigest()[:DIGEST_LENGTH]


@cache
def file_digest(path: str) -> str:
    """Digest a user's file. Its date is not enough, because a copied file can carry an old one."""
    return files.digest(path)[:DIGEST_LENGTH]


def _source_file(module: str) -> Path | None:
    _, *parts = module.split(".")
    stem = PACKAGE.joinpath(*parts)
    for path in (stem / "__init__.py", stem.with_suffix(".py")):
        if path.is_file():
            return path
    return None


@cache
def _imported_files(path: Path) -> list[Path | None]:
    """Find the files of ripadm that this one imports, inside its functions too."""
    modules = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("ripadm"):
            modules.append(node.module)
            # In `from a import b`, b may be a module. If it is not, it has no file.
            modules += [f"{node.module}.{alias.name}" for alias in node.names]
    return [_source_file(module) for module in modules]
