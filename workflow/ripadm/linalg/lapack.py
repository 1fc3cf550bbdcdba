"""SciPy's BLAS and LAPACK routines, without the rest of `scipy.linalg`.

Importing that package takes longer than most of the workflow's runs, and each job would pay for it.
"""

import sys
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any

import scipy


def _routines(kind: str) -> Any:
    name, folder = f"scipy.linalg._f{kind}", Path(scipy.__file__).with_name("linalg")
    spec = machinery.PathFinder.find_spec(name, [str(folder)])
    if spec is None or "scipy.linalg" in sys.modules:  # the module is private, and may move
        return import_module(f"scipy.linalg.{kind}")
    module = util.module_from_spec(spec)  # creating an extension module also runs it
    sys.modules.pop(name, None)  # so that a later import of the package binds it as usual
    return module


blas, lapack = _routines("blas"), _routines("lapack")
