"""A problem of your own: a regression that outliers do not pull off, with nonnegative coefficients.

    minimise ‖Dz − d‖₁  subject to  z ≥ 0.

ripadm's methods keep x in the orthant and leave z free, so x is a copy of z: x − z = 0 and x ≥ 0.
The file defines `problem`, which gets each instance's name and seed from the config.
"""

import cvxpy as cp
import numpy as np

from ripadm import SeparableProblem


def data(instance, seed):
    """Draw D and d for a name such as 20x5, which stands for 20 observations of 5 features."""
    rows, columns = map(int, instance.split("x"))
    rng = np.random.default_rng(seed)  # every job calls this again, and must get the same data
    D = rng.normal(size=(rows, columns))
    d = D @ rng.normal(size=columns) + rng.standard_t(df=2, size=rows)
    return D, d


def problem(instance, seed):
    D, d = data(instance, seed)
    columns = D.shape[1]
    z = cp.Variable(columns)
    identity = np.eye(columns)
    return SeparableProblem(A=identity, B=-identity, b=np.zeros(columns), g=cp.norm1(D @ z - d))
