"""What the workflow needs of the machine that it is started on."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

from ripadm.inputs.errors import InputError

_USERS_CACHE = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
_BUILDS_CACHE = Path(".snakemake/cache")


def refuse_windows() -> None:
    """The rules' commands are written for a POSIX shell."""
    if sys.platform == "win32":
        raise InputError(
            "the workflow does not run on Windows itself. Run it in WSL, the Windows Subsystem "
            "for Linux, which `wsl --install` sets up. `ripadm solve` and the library need no WSL."
        )


def cache_variables(last_resort: Path) -> dict[str, str]:
    """Return environment variables that move the caches which cannot be written where they are.

    Without a cache, Snakemake stops with a traceback before it reads the Snakefile, and Matplotlib
    warns in every job that draws. The caches move to the current folder, which a cluster's nodes
    share, or else to `last_resort`.
    """
    to_move = []
    if not _can_write(Path(os.environ.get("XDG_CACHE_HOME") or _USERS_CACHE, "snakemake")):
        to_move.append("XDG_CACHE_HOME")
    if not os.environ.get("MPLCONFIGDIR") and not _can_write(Path("~")):
        to_move.append("MPLCONFIGDIR")
    if not to_move:
        return {}
    folder = _BUILDS_CACHE.absolute() if _can_write(_BUILDS_CACHE) else last_resort
    return dict.fromkeys(to_move, str(folder))


def safe_path_variables() -> dict[str, str]:
    """Return the environment variable that keeps a file such as random.py from hiding a module.

    A cluster's nodes start Snakemake with `python -m`, which looks in the current folder first. The
    variable is set only if need be, since it also keeps a user's script from its neighbours.
    """
    names = [file.stem for file in Path().glob("*.py") if file.stem.isidentifier()]
    if any(name in sys.modules or find_spec(name) for name in names):
        return {"PYTHONSAFEPATH": "1"}
    return {}


def _can_write(folder: Path) -> bool:
    """Make the folder and a file in it. Permissions would miss a full quota, and mislead root."""
    try:
        folder = folder.expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryFile(dir=folder):
            return True
    except (OSError, RuntimeError):  # the second if the user has no home folder at all
        return False
