"""Digests of the code that a job runs, so that an edit reruns the jobs that it can affect.

Snakemake notices an edit of a rule, but not of the modules that its command imports. So each rule
has a digest of these among its parameters. A digest leaves out comments, docstrings and layout.
"""

import ast
import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ripadm.inputs import files
from ripadm.inputs.files import PACKAGE, ROOT

DIGEST_LENGTH = 16  # hexadecimal digits, which is plenty to tell two versions apart
# The package's index names every problem, but loads only the one that is asked for.
_INDEX = PACKAGE / "__init__.py"

# The tables of methods and of stopping rules name their functions as text, so no import leads to
# them. Code that may call any of them, as a user's own file may, depends on all of these.
WHOLE_LIBRARY = ("methods/*.py", "problems/*.py", "stopping/*.py", "steps/*.py", "quadratic/*.py")
# What a module uses without importing it. The patterns are tried from the package's folder, and
# from the workflow's.
_ALSO_USES = {
    "benchmark/cvx/session.py": ("benchmark/cvx/driver/*.m",),
    "benchmark/pipeline/jobs/study.py": WHOLE_LIBRARY,
    "benchmark/reference.py": ("data/*.csv",),
    "benchmark/report/figures/idea.py": WHOLE_LIBRARY,
    "benchmark/report/page/article.py": ("workflow/captions/*",),
    "benchmark/report/page/html.py": ("benchmark/report/page/*.jinja",),
    "benchmark/studies/economies.py": ("data/scarf_economy.yaml",),
    "benchmark/theory/job.py": WHOLE_LIBRARY,
    "benchmark/thesis/claims.py": ("data/claims.yaml",),
    "benchmark/thesis/recorded.py": ("data/recorded/*.csv",),
    "datasets/fingerprint.py": ("data/datasets.json",),
}
# Comments in the other languages. Ours in MATLAB have a space after the %, which '%d' has not.
_COMMENTS = {
    ".m": re.compile(r"(?:^|\s)%(?: .*)?$", re.MULTILINE),
    ".jinja": re.compile(r"\{#.*?#\}", re.DOTALL),
    ".yaml": re.compile(r"^\s*#.*$", re.MULTILINE),
}


@cache
def digest(*names: str, also: tuple[str, ...] = ()) -> str:
    """Digest some modules, the files that match `also`, and all of ripadm that these use.

    Each name is a module's, or a function's in the form "module:function".
    """
    pending = _matching(also)
    for name in names:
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
    return digest_of_files(used)


def digest_of_files(paths: Iterable[Path]) -> str:
    """Digest these files of ours without their imports. Their order and folder do not count."""
    digests = sorted(_read(path).digest for path in paths)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:DIGEST_LENGTH]


@cache
def file_digest(path: str) -> str:
    """Digest a user's file. Its date is not enough, because a copied file can carry an old one."""
    return files.digest(path)[:DIGEST_LENGTH]


class _Source(NamedTuple):
    digest: bytes
    uses: list[Path]


@cache
def _read(path: Path) -> _Source:
    text = path.read_text(encoding="utf-8")
    uses: list[Path] = []
    if path.suffix == ".py":
        text, uses = _python_code(text)
        uses += _matching(_ALSO_USES.get(path.relative_to(PACKAGE).as_posix(), ()))
    elif path.suffix in _COMMENTS:
        lines = _COMMENTS[path.suffix].sub("", text).splitlines()
        text = "\n".join(line.rstrip() for line in lines if line.strip())
    content = f"{path.name}\n{text}".encode()
    return _Source(hashlib.sha256(content).digest(), [] if path == _INDEX else uses)


def _python_code(source: str) -> tuple[str, list[Path]]:
    """Return the code without comments and docstrings, and the files of ripadm that it imports."""
    tree = ast.parse(source)
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            if ast.get_docstring(node, clean=False) is not None:
                del node.body[0]
        elif isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            modules.append(node.module)
            # In `from a import b`, b may be a module. If it is not, it has no file.
            modules += [f"{node.module}.{alias.name}" for alias in node.names]
    imported = [_source_file(module) for module in modules]
    return ast.unparse(tree), [path for path in imported if path is not None]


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
