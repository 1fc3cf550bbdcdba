"""A run's last point, which its record keeps so that a metric can be computed later.

Each of x, z and y is stored as the Base64 text of its little-endian doubles. That is exact, and far
quicker to read past than a list of numbers.
"""

from base64 import b64decode, b64encode

import numpy as np

from ripadm.benchmark.experiments.records import Record
from ripadm.driver import Result
from ripadm.iterate import TRACE_COLUMNS, Iterate

_PARTS = ("x", "z", "y")
_DOUBLES = "<f8"


def packed(result: Result) -> dict[str, str]:
    """Return what a record stores. A run that crashed or had to be ended has no point."""
    if not any(getattr(result, name).size for name in _PARTS):
        return {}
    arrays = {name: np.asarray(getattr(result, name), _DOUBLES) for name in _PARTS}
    return {name: b64encode(array.tobytes()).decode() for name, array in arrays.items()}


def of(record: Record) -> Iterate:
    """Return the point of a record that has one, with the notes of its last iteration."""
    x, z, y = (np.frombuffer(b64decode(record.point[name]), _DOUBLES).copy() for name in _PARTS)
    notes = {name: column[-1] for name, column in record.trace.items() if name not in TRACE_COLUMNS}
    return Iterate(x, z, y, notes or None)
