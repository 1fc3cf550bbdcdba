"""Digests of the code that a job runs, so that an edit outdates the files that it can affect.

A digest leaves out comments, docstrings and layout, and is the same in every version of Python.
"""

import ast
import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ripadm.benchmark.experiments.stamps import DIGEST_LENGTH
from ripadm.inputs.errors import InputError
from ripadm.inputs.files import PACKAGE, ROOT

# The package's index names every problem, but loads only the one that is asked for.
_INDEX = PACKAGE / "__init__.py"

# The tables of methods and of stopping rules name their functions as text, so no import leads to
# them. Code that may call any of them depends on all of these.
_SOLVERS = ("methods/*.py", "problems/*.py", "stopping/*.py", "steps/*.py", "quadratic/*.py")
_WHOLE_LIBRARY = (*_SOLVERS, "estimators.py", "economy/*.py", "datasets/**/*.py")  # for users' code
# What a module uses without importing it. The patterns are tried from the package's folder, and
# from the workflow's.
_ALSO_USES = {
    "benchmark/cvx/session.py": ("benchmark/cvx/driver/*.m",),
    "benchmark/pipeline/jobs/study.py": _SOLVERS,
    "benchmark/reference.py": ("data/*.csv",),
    "benchmark/report/figures/idea.py": _SOLVERS,
    "benchmark/report/page/article.py": ("workflow/captions/*",),
    "benchmark/report/page/html.py": ("benchmark/report/page/*.jinja",),
    "benchmark/studies/economies.py": ("data/scarf_economy.yaml",),
    "benchmark/theory/job.py": _SOLVERS,
    "benchmark/thesis/claims.py": ("data/claims.yaml",),
    "benchmark/thesis/recorded.py": ("data/recorded/*.csv", "data/recorded/studies/*.csv"),
    "datasets/fingerprint.py": ("data/datasets.json",),
}
# Comments in the other languages. Ours in MATLAB have a space after the %, which '%d' has not.
_COMMENTS = {
    ".m": re.compile(r"(?:^|\s)%(?: .*)?$", re.MULTILINE),
    ".jinja": re.compile(r"\{#.*?#\}", re.DOTALL),
    ".yaml": re.compile(r"^\s*#.*$", re.MULTILINE),
}


class Calls(NamedTuple):
    """Where a job's code starts."""

    names: tuple[str, ...] = ()  # each a module's, or a function's in the form "module:function"
    has_own_code: bool = False  # whether it calls a user's file, which may call anything


@cache
def digest(calls: Calls) -> str:
    """Digest these modules, and all of ripadm that they use."""
    return digest_of_files(_files_used(calls))


def digest_of_files(paths: Iterable[Path]) -> str:
    """Digest these files of ours without their imports. Their order and folder do not count."""
    digests = sorted(_read(path).digest for path in paths)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:DIGEST_LENGTH]


@cache
def as_read(calls: Calls) -> dict[str, str]:
    """Return a digest of the bytes that `digest` read in each file. These are quick to compare."""
    return {str(path): _read(path).of_the_bytes for path in _files_used(calls)}


def is_as_read(digests: Mapping[str, str]) -> bool:
    """Whether the files are still those that `as_read` described, in any process."""
    try:
        return all(_digest_of_bytes(Path(path).read_bytes()) == digests[path] for path in digests)
    except OSError:
        return False


@cache
def _files_used(calls: Calls) -> set[Path]:
    pending = _matching(_WHOLE_LIBRARY) if calls.has_own_code else []
    for name in calls.names:
        path = _source_file(name.partition(":")[0])
        if path is None:
            raise ModuleNotFoundError(f"{name} is not a module of ripadm")
        pending.append(path)
    used: set[Path] = set()
    while pending:
        path = pending.pop()
        if path not in used:
            used.add(path)
            pending += _read(path).uses
    return used


class _Source(NamedTuple):
    digest: bytes
    of_the_bytes: str
    uses: list[Path]


@cache
def _read(path: Path) -> _Source:
    data = path.read_bytes()
    text = data.decode().replace("\r\n", "\n")
    uses: list[Path] = []
    if path.suffix == ".py":
        text, modules = _python_code(path, text)
        uses += filter(None, map(_source_file, modules))
        uses += _matching(_ALSO_USES.get(path.relative_to(PACKAGE).as_posix(), ()))
    elif path.suffix in _COMMENTS:
        lines = _COMMENTS[path.suffix].sub("", text).splitlines()
        text = "\n".join(line.rstrip() for line in lines if line.strip())
    content = hashlib.sha256(f"{path.name}\n{text}".encode()).digest()
    return _Source(content, _digest_of_bytes(data), [] if path == _INDEX else uses)


def _digest_of_bytes(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:DIGEST_LENGTH]


def _python_code(path: Path, source: str) -> tuple[str, list[str]]:
    """Return the syntax tree as text, without docstrings, and the modules that it imports.

    `ast.dump` and `ast.unparse` would not do, since their text changes with Python's version.
    """
    words: list[str] = []
    modules: list[str] = []

    def write(node: ast.AST) -> None:
        words.append(f"{type(node).__name__}(")
        if isinstance(node, ast.Constant):
            words.append(ascii(node.value))
        else:
            modules.extend(_imported_by(node))
            for name, value in ast.iter_fields(node):
                write_field(name, value)
        words.append(")")

    def write_field(name: str, value: object) -> None:
        """Later versions add fields, which stay empty in code that earlier ones can read."""
        if value is None or value == []:
            return
        words.append(name)
        for item in value if isinstance(value, list) else [value]:
            if not isinstance(item, ast.AST):
                words.append(ascii(item))
            elif not _is_a_docstring(item):
                write(item)

    try:
        write(ast.parse(source))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Correct the file.") from None
    return " ".join(words), modules


def _is_a_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _imported_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom) and node.module:
        # In `from a import b`, b may be a module. If it is not, it has no file.
        return [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return []


@cache
def _source_file(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "ripadm":
        return None
    stem = PACKAGE.joinpath(*parts)
    for path in (stem / "__init__.py", stem.with_suffix(".py")):
        if path.is_file():
            return path
    return None


def _matching(patterns: Iterable[str]) -> list[Path]:
    found = []
    for pattern in patterns:
        found += [*PACKAGE.glob(pattern), *ROOT.glob(pattern)]
    return [path for path in found if not path.name.startswith(".")]  # such as an editor's backup
