"""Running a user's Python file as an ordinary module, with any fault in it told in one line.

The file can import the modules that lie beside it, which are called its *helpers* here.
"""

import ast
import hashlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ripadm.inputs import files
from ripadm.inputs.errors import InputError

# ---- Loading

_added_folders: list[str] = []  # those of users' files at the end of `sys.path`
_loaded: dict[str, str] = {}  # for the name of each user's module, its path and its digest
_modules: set[str] = set()  # the names of the files that were run here, and not imported
_paths: set[str] = set()  # of all files that were loaded; a method's error may lie in a problem's


def load(path: str, name: str, wanted: str) -> Any:
    """Run the file, and return what it defines as `name`. `wanted` says what that should be."""
    if not Path(path).is_file():
        raise InputError(f"the file {path} does not exist. Check the path.")
    _paths.add(path)
    try:
        module = _module(path, Path(path).absolute(), digest(path))
    except (Exception, SystemExit) as error:
        raise InputError(f"{describe(path, error)}. {_fix_for(error)}") from None
    if not hasattr(module, name):
        raise InputError(f"{path} does not define `{name}`. It must define {wanted}.")
    return getattr(module, name)


@cache  # as with an import, the file runs once, unless it or a helper has changed
def _module(path: str, absolute: Path, content: str) -> ModuleType:
    _make_importable(absolute)
    name = _module_name(absolute)
    module = ModuleType(name)
    module.__file__ = str(absolute)
    sys.modules[name] = module  # where pickle, dataclasses and numba look for it
    _modules.add(name)
    exec(compile(absolute.read_bytes(), path, "exec"), vars(module))
    return module


def loaded_modules() -> dict[str, ModuleType]:
    """Return the users' files and their helpers that have been run, by their names as modules."""
    return {name: sys.modules[name] for name in {*_modules, *_loaded} if name in sys.modules}


def forget() -> None:
    """Have `load` run each file and its helpers again."""
    for name in loaded_modules():
        del sys.modules[name]
    _module.cache_clear()


def _make_importable(file: Path) -> None:
    """Let Python find the file's helpers, and forget earlier modules of users with their names.

    The folder comes after the installed packages, so that a file such as signal.py hides none of
    them. It comes before the folders of the files that were loaded earlier.
    """
    folder = str(file.parent)
    if folder in _added_folders or folder not in sys.path:
        earlier = [other for other in _added_folders if other != folder]
        installed = [entry for entry in sys.path if entry not in _added_folders]
        _added_folders[:] = [folder, *earlier]
        sys.path[:] = [*installed, *_added_folders]
    importlib.invalidate_caches()

    for name, source in {file.stem: file, **_helpers_by_name(file)}.items():
        content = f"{source} {files.digest(source)}"
        is_outdated = _loaded.get(name, content) != content
        if is_outdated or (source == file and name in _loaded):
            sys.modules.pop(name, None)
        if name not in sys.modules and _is_found_in(file.parent, name.partition(".")[0]):
            _loaded[name] = content
            # Python dates a compiled copy to the second, and can miss an edit.
            with suppress(OSError):
                Path(importlib.util.cache_from_source(str(source))).unlink()


def _module_name(file: Path) -> str:
    """Use the name under which a child process can import the file, if it has such a name."""
    if file.stem not in sys.modules and _is_found_in(file.parent, file.stem):
        return file.stem
    return "own_file_" + hashlib.sha256(bytes(file)).hexdigest()[:16]


def _is_found_in(folder: Path, name: str) -> bool:
    """Whether `import name` would take the module or the package from this folder."""
    if not name.isidentifier():
        return False
    try:
        found = importlib.util.find_spec(name)
    except ValueError:  # a module of that name has been imported, and does not say from where
        return False
    if found is None:
        return False
    places = found.submodule_search_locations or [found.origin or ""]
    return any(Path(place).absolute().parent == folder for place in places)


def require_parameters(
    path: str, function: Callable[..., Any], usual: tuple[str, ...], parameters: Mapping[str, Any]
) -> None:
    """Refuse a function that does not take the `usual` arguments, and then these by name."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return  # a compiled function may not say what it takes
    try:
        signature.bind(*usual, **parameters)
    except TypeError as error:
        call = ", ".join([*usual, *(f"{key}={value!r}" for key, value in parameters.items())])
        raise InputError(
            f"{path}: its function cannot be called with ({call}): {error}. Correct the function, "
            "or its `parameters` or `grid` in the config."
        ) from None


# ---- The helpers


def helpers(path: str) -> list[str]:
    """List the files in the same folder or below that the file imports, directly or not."""
    return sorted({str(helper) for helper in _helpers_by_name(Path(path)).values()})


def digest(path: str) -> str:
    """Digest the file with its helpers. Without any, this is the digest of the file alone."""
    own, *others = map(files.digest, [path, *helpers(path)])
    if not others:
        return own
    return hashlib.sha256("".join([own, *others]).encode()).hexdigest()


def _helpers_by_name(file: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    pending = [(file, "")]
    while pending:
        source, package = pending.pop()
        for name in _imported_names(source, package):
            helper = _source_of(name, file.parent)
            if helper is None or helper == file or name in found:
                continue
            found[name] = helper
            is_a_package = helper.name == "__init__.py"
            pending.append((helper, name if is_a_package else name.rpartition(".")[0]))
    return found


def _imported_names(source: Path, package: str) -> Iterator[str]:
    """Yield each module that an import statement may load. `package` is the source's own."""
    try:
        tree = ast.parse(source.read_bytes())
    except (SyntaxError, ValueError, OSError):
        return  # loading the file reports this
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parents = (
                package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            )
            module = ".".join(filter(None, [*parents, node.module]))
            names = [f"{module}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            parts = name.strip(".").split(".")
            yield from (".".join(parts[:length]) for length in range(1, len(parts) + 1))


def _source_of(name: str, folder: Path) -> Path | None:
    stem = folder.joinpath(*name.split("."))
    for source in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if source.is_file():
            return source
    return None


# ---- Errors

OVERDUE = "still here when its time was up"  # follows the place in a message
Frame = tuple[str, int | None]  # the file and the line of one call in a stack


def describe(paths: str | Sequence[str], error: BaseException) -> str:
    """Name the error and the last line of the user's code that led to it, all in one line."""
    return f"{place(paths, frames_of(error))}: {cause(error)}"


def cause(error: BaseException) -> str:
    text = " ".join(str(error).split()).rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def frames_of(error: BaseException) -> list[Frame]:
    """List the calls that led to the error, and then those of the error that it was raised from."""
    calls = traceback.walk_tb(error.__traceback__)
    frames: list[Frame] = [(frame.f_code.co_filename, line) for frame, line in calls]
    return frames if error.__cause__ is None else frames + frames_of(error.__cause__)


def place(paths: str | Sequence[str], frames: Iterable[Frame]) -> str:
    """Name the last of the frames that is in a user's file, or else just these files."""
    paths = [paths] if isinstance(paths, str) else paths
    lines = _own_lines(paths, frames)
    return lines[-1] if lines else " or ".join(paths)


def passed_through(paths: Sequence[str], error: BaseException) -> bool:
    """Whether the error came from a user's file, or from something that it called."""
    return bool(_own_lines(paths, frames_of(error)))


def _own_lines(paths: Sequence[str], frames: Iterable[Frame]) -> list[str]:
    own_files = {
        Path(file).absolute(): file for path in [*_paths, *paths] for file in [*helpers(path), path]
    }
    lines = []
    for name, line in frames:
        if file := own_files.get(Path(name).absolute()):
            lines.append(f"{file}, line {line}")
    return lines


def _fix_for(error: BaseException) -> str:
    if isinstance(error, ImportError):
        return "Correct the import, or install that package."
    return "Correct the file."
