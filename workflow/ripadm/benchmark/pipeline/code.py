"""Digests of the code that a job runs, so that an edit reruns the jobs it can affect."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from ripadm.inputs.files import PACKAGE, ROOT


def _file(module: str) -> Path | None:
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)


@cache
def _imports(path: Path) -> frozenset[Path]:
    modules = [
        name
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("ripadm")
        for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    ]
    return frozenset(file for module in modules if module and (file := _file(module)))


@cache
def digest(*modules: str, data: tuple[str, ...] = ()) -> str:
    """A digest of `modules`, of all they import from ripadm, and of the files that match `data`.

    The package's index and the instance builder import every problem, though a job uses one;
    their imports are not followed.
    """
    leaves = {_file("ripadm"), _file("ripadm.benchmark.experiments.instances")}
    seen: set[Path] = set()
    pending = [file for module in modules if (file := _file(f"ripadm.{module}"))]
    while pending:
        if (path := pending.pop()) not in seen:
            seen.add(path)
            pending += [] if path in leaves else _imports(path)
    extra = [p for pattern in data for base in (PACKAGE, ROOT) for p in sorted(base.glob(pattern))]
    return hashlib.sha256(b"".join(p.read_bytes() for p in [*sorted(seen), *extra])).hexdigest()[
        :16
    ]


@cache
def file_digest(path: str) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
