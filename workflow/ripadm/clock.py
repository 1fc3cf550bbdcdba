"""The clock that times every run: the process's CPU time, less the time spent on late imports.

Some libraries are slow to load and needed by few runs, so they are imported in mid-run. That can
take longer than the run itself, and says nothing about the method. Code that may be timed therefore
gets such a library from `library`, which keeps the import off the clock.
"""

import sys
from importlib import import_module
from time import process_time
from typing import Any

_loading_seconds = 0.0


def now() -> float:
    """Return the time in CPU seconds. Only the difference between two readings has a meaning."""
    return process_time() - _loading_seconds


def library(name: str) -> Any:
    """Return the module `name`. If it has to be imported, the clock stands still meanwhile."""
    global _loading_seconds
    if name not in sys.modules:
        start = process_time()
        import_module(name)
        _loading_seconds += process_time() - start
    return sys.modules[name]
