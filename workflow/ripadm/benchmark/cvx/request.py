"""A problem in the form in which the driver reads it."""

from typing import Any

import numpy as np

from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.separable import Separable
from ripadm.problems.twin_svm import TwinSvm

SOLVED = ("Solved", "Inaccurate/Solved")  # the statuses with which CVX returns a solution


def stated(problem: Separable) -> dict[str, Any]:
    """Return the problem's data under the names that the driver uses."""
    if isinstance(problem, TwinSvm):
        own = {"kind": "twsvm", "E": problem.E, "c": problem.c, "beta": 0.0}
    elif isinstance(problem, ConstrainedLasso):
        D = matrices.dense(problem.D)
        own = {"kind": "lasso", "D": D, "d": problem.d, "gamma": problem.gamma}
        own["beta"] = problem.beta
    else:
        raise InputError(
            f"CVX is timed on a ConstrainedLasso or a TwinSvm, not a {type(problem).__name__}."
        )
    if not np.isfinite(problem.b).all():
        raise InputError("CVX needs a finite b. Remove the rows of B that have no bound.")
    return {**own, "B": matrices.dense(problem.B), "b": problem.b}
