"""LASSO data from NumPy .npz and MATLAB .mat files. Shapes are checked before data are read."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ripadm import arrays, files, limits
from ripadm.arrays import Array
from ripadm.errors import InputError

NAMES = ("D", "d", "B", "b")


def read_lasso(path: Path) -> dict[str, Array]:
    files.require_file(path, limits.MAX_MATRIX_BYTES)
    try:
        raw = _npz(path) if zipfile.is_zipfile(path) else _mat(path)
        return {name: arrays.real_array(name, raw[name]) for name in NAMES}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except NotImplementedError:
        raise InputError(f"{path} is a MATLAB 7.3 file. Save it with save(..., '-v7').") from None
    except Exception as error:  # NumPy and SciPy raise many kinds for a damaged file
        raise InputError(
            f"{path} is not a readable .npz or .mat file ({error}). "
            "Save D, d, B and b with numpy.savez, or with MATLAB's save."
        ) from None


def _check(shapes: dict[str, tuple[int, ...]]) -> None:
    if missing := [name for name in NAMES if name not in shapes]:
        raise InputError(
            f"the array {missing[0]!r} is missing. The file has {', '.join(shapes) or 'none'}, "
            "and needs D, d, B and b."
        )
    for name in NAMES:
        if len(shapes[name]) > 2:
            raise InputError(f"{name} has shape {shapes[name]}, but must be a matrix or a vector.")
        limits.require_within(
            f"a side of {name}", max(shapes[name], default=1), limits.MAX_DIMENSION
        )


def _npz(path: Path) -> dict[str, Any]:
    shapes: dict[str, tuple[int, ...]] = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".npy")
            shapes[name] = ()
            if name in NAMES:
                with archive.open(member) as stream:
                    old = npy.read_magic(stream) == (1, 0)
                    header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                    shapes[name], _, dtype = header(stream)
                if dtype.kind not in "biuf":
                    raise InputError(
                        f"{name} holds {dtype}, not real numbers. Save it as a dense float array; "
                        "pickled objects are never loaded."
                    )
    _check(shapes)
    with np.load(path, allow_pickle=False) as stored:
        return {name: stored[name] for name in NAMES}


def _mat(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as stream:
        contents = whosmat(stream)
        _check({name: shape for name, shape, _ in contents})
        for name, _, kind in contents:
            if name in NAMES and kind in ("cell", "struct", "object", "char", "function", "opaque"):
                raise InputError(f"{name} is a MATLAB {kind}. Save it as a numeric array.")
        return dict(loadmat(stream, variable_names=NAMES))
