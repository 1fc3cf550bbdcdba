"""What the constraint Cu ≤ upper means for the columns that a working set leaves out.

The symbols are those of `restricted.py`. A column that is left out has uⱼ = 0, which raises two
difficulties:

- If u = 0 violates a row, the chosen columns may be unable to meet the constraint.
- A row with the bound 0 whose variables are all 0 is active, so it may have any multiplier y ≥ 0.
  The solve on the chosen columns does not say which, and a poor choice makes columns seem needed.
"""

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.methods.restricted import Lasso, by_auto

# A row counts as met if it is violated by no more than this share of its terms.
ROW_ROUNDING = 1e-9
# Multipliers are sought for a γ that is smaller by this share, and to a far tighter tolerance. So
# their error does not make a column seem needed.
GAMMA_MARGIN = 1e-3
TOLERANCE = 1e-7


def feasible_columns(lasso: Lasso, u: Array) -> Mask:
    """Mark a few columns that can meet the constraint, or raise `SubproblemError`.

    They are the nonzeros of u if that is feasible, and otherwise those of a feasible point with the
    least 1-norm. This solves a linear programme, whose vertices have few nonzeros.
    """
    _, _, _, C, upper = lasso
    if np.all(C @ u - upper <= ROW_ROUNDING * (abs(C) @ np.abs(u))):
        return u != 0
    if upper.min() >= 0:
        return np.zeros(len(u), dtype=bool)

    # The solver's tolerances are absolute, so the rows and the violation of u = 0 get size 1.
    ones = np.ones(len(u))
    lengths = np.sqrt(matrices.mapped(np.square, C) @ ones)
    lengths[lengths == 0] = 1
    rows = matrices.scaled(1 / lengths, C, ones)
    bounds = upper / lengths
    bounds /= -bounds.min()

    # The variables are the positive and the negative part of u.
    both_signs = clock.library("scipy.sparse").hstack([rows, -rows])
    linprog = clock.library("scipy.optimize").linprog
    options = {"presolve": False, "time_limit": max(clock.remaining(), 0.0)}
    result = linprog(np.ones(2 * len(u)), both_signs, bounds, options=options)
    clock.check_deadline()
    if result.status != 0:
        raise SubproblemError("no point was found that satisfies the constraints")
    positive_part, negative_part = result.x.reshape(2, -1)
    return positive_part != negative_part


def with_best_multipliers(lasso: Lasso, u: Array, y: Array, fit_gradient: Array) -> Array:
    """Return y with new multipliers for the rows that have the bound 0 and only variables at 0.

    Call these rows C₀, and let h be the Lagrangian's gradient without them. The multipliers that
    leave the least violation of |h + C₀ᵀy| ≤ γ are, by duality, those of the sparse problem

        minimise ½‖v + h‖² + Σγⱼ|vⱼ|  subject to  C₀v ≤ 0.
    """
    _, _, gamma, C, upper = lasso
    is_open = (upper == 0) & (abs(C) @ np.abs(u) == 0)
    y = np.where(is_open, 0.0, y)
    open_rows = C[is_open]
    columns = np.unique(open_rows.indices)
    h = (fit_gradient + y @ C)[columns]
    if np.all(np.abs(h) <= gamma[columns]):
        return y

    dual = Lasso(
        D=matrices.diagonal(np.ones(len(columns)), like=C),
        d=-h,
        gamma=(1 - GAMMA_MARGIN) * gamma[columns],
        C=open_rows[:, columns],
        upper=upper[is_open],
    )
    _, y[is_open] = by_auto(dual, np.zeros(len(columns)), y[is_open], TOLERANCE)
    return y
