"""How far a result may lie from the one expected of it."""

import math

OPTIMUM_TOLERANCE = 1e-6
# Two runs that stop within 1e-5 of the optimum differ by up to 2e-5, and the print is rounded.
OBJECTIVE_TOLERANCE = 2.1e-5
CLOSED_FORM_TOLERANCE = 1e-5


def allowed_drift(expected: int, inner: str = "tuned") -> int:
    """One iteration, or 1 % of a long run.

    cvxpy's steps are inexact. Where the objective gap moves less in an iteration than their
    error, they shift the stop by several iterations, so they are allowed 5 %.
    """
    return max(1, expected // 100) if inner == "tuned" else max(2, math.ceil(expected / 20))
