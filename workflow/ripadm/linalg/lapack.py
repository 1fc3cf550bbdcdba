"""SciPy's BLAS and LAPACK routines, without the rest of `scipy.linalg`.

Importing that package takes longer than most of the workflow's runs, and each job would pay for it.
So only the two compiled modules are loaded. `blas` and `lapack` stand for `scipy.linalg.blas` and
`scipy.linalg.lapack`, as in `lapack.dpotrf(K)`.
"""

import sys
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any


def _scipys_folder() -> Path:
    """Find SciPy. On Linux it need not even be imported, as elsewhere it must to find its BLAS."""
    if sys.platform != "linux":
        import_module("scipy")
    found = util.find_spec("scipy")
    assert found and found.origin
    return Path(found.origin).parent


def _routines(public_name: str, compiled_name: str) -> Any:
    """Load the compiled module by itself if that can save time, and otherwise the public one."""
    folder = _scipys_folder() / "linalg"
    spec = machinery.PathFinder.find_spec(compiled_name, [str(folder)])
    # The compiled module is private, so another release of SciPy may keep it elsewhere.
    if spec is None or "scipy.linalg" in sys.modules:
        return import_module(public_name)
    module = util.module_from_spec(spec)  # creating an extension module also runs it
    sys.modules.pop(compiled_name, None)  # so that a later import of the package binds it as usual
    return module


blas = _routines("scipy.linalg.blas", "scipy.linalg._fblas")
lapack = _routines("scipy.linalg.lapack", "scipy.linalg._flapack")
