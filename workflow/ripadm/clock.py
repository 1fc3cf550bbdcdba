"""CPU time, without that of loading the libraries that a run imports only when it needs them."""

import sys
from importlib import import_module
from time import process_time
from typing import Any

_loading = 0.0


def now() -> float:
    return process_time() - _loading


def library(name: str) -> Any:
    """The module `name`, imported while the clock stands still."""
    global _loading
    if name not in sys.modules:
        start = process_time()
        import_module(name)
        _loading += process_time() - start
    return sys.modules[name]
