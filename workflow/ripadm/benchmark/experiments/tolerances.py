"""How far a result may lie from the one expected of it, in the check and between two builds."""

import math

# For an instance's optimum, against data/optima.csv.
OPTIMUM_TOLERANCE = 1e-6
# For a run's objective, against a printed one or another build's. Two runs that stop within 1e-5
# of the optimum differ by up to 2e-5, and a printed value is rounded.
OBJECTIVE_TOLERANCE = 2.1e-5
# For an objective of chapter 6, against the optimum in closed form.
CLOSED_FORM_TOLERANCE = 1e-5


def allowed_drift(expected: int, inner: str = "tuned") -> int:
    """Return by how many iterations a run may miss the `expected` count.

    With the exact inner solvers, that is one iteration, or 1 % of a long run. cvxpy's steps are
    inexact. Where the objective gap moves less in an iteration than their error, they shift the
    stop by several iterations, so they are allowed two, or 5 %.
    """
    if inner == "tuned":
        return max(1, expected // 100)
    return max(2, math.ceil(expected / 20))
