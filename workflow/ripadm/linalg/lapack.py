"""SciPy's BLAS and LAPACK routines, without the rest of `scipy.linalg`.

Importing that package takes longer than most of the workflow's runs, and each job would pay for it.
So only the two compiled modules are loaded. `blas` and `lapack` stand for `scipy.linalg.blas` and
`scipy.linalg.lapack`, as in `lapack.dpotrf(K)`.
"""

import sys
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any

import scipy


def _routines(public_name: str, compiled_name: str) -> Any:
    """Load the compiled module by itself if that can save time, and otherwise the public one."""
    folder = Path(scipy.__file__).with_name("linalg")
    spec = machinery.PathFinder.find_spec(compiled_name, [str(folder)])
    # The compiled module is private, so another release of SciPy may keep it elsewhere.
    if spec is None or "scipy.linalg" in sys.modules:
        return import_module(public_name)
    module = util.module_from_spec(spec)  # creating an extension module also runs it
    sys.modules.pop(compiled_name, None)  # so that a later import of the package binds it as usual
    return module


blas = _routines("scipy.linalg.blas", "scipy.linalg._fblas")
lapack = _routines("scipy.linalg.lapack", "scipy.linalg._flapack")
