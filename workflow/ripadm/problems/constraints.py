"""Common constraints on m coefficients, as the sparse B of Bz ≤ 0."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ripadm.linalg.matrices import Matrix

NAMED: dict[str, Callable[[int], Matrix]] = {
    "nonnegative": lambda m: -sparse.eye_array(m, format="csr"),
    "sum-to-zero": lambda m: sparse.csr_array(np.outer([1, -1], np.ones(m))),
    "increasing": lambda m: sparse.csr_array(
        sparse.eye_array(m - 1, m) - sparse.eye_array(m - 1, m, k=1) if m > 1 else (1, 1)
    ),
}
