"""The balance of an iterate: the size of its multipliers over the size of its variables.

After each of its iterations, or *rounds*, the method in `pmm.py` multiplies its penalties and
proximal weights by the balance. That has the effect of rescaling the objective so that the
variables u and the multipliers y are of like size, which equilibration can only guess from the
data. There is a penalty for each *row*: each constraint, and then each term of the 1-norm.
"""

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic.newton import AugmentedLagrangian

# Empirical limits, as factors: on the change of the overall balance in one round, and on how far a
# variable's own balance may lie below the overall one.
MOST_CHANGE = 100
LOWEST_SHARE = 1e-8
# A high balance holds its variable still. So a variable's own balance may at first be only a
# little above the overall one. That limit grows tenfold every ROUNDS_PER_ORDER rounds, until it is
# 10 to the power MOST_ORDERS.
ROUNDS_PER_ORDER = 2
MOST_ORDERS = 8


def largest(values: Array) -> float:
    """Compute the maximum norm, which is 0 for an empty vector."""
    return float(np.abs(values).max(initial=0.0))


def overall(lagrangian: AugmentedLagrangian, u: Array, y: Array, previous: float) -> float:
    """Compute one balance for the whole form, not too far from the `previous` one."""
    dual_size = max(largest(y), largest(lagrangian.form.q))
    primal_size = largest(u)
    if not dual_size or not primal_size:
        return previous
    return min(max(dual_size / primal_size, previous / MOST_CHANGE), previous * MOST_CHANGE)


def by_entry(
    lagrangian: AugmentedLagrangian, u: Array, y: Array, usual: float, round_number: int
) -> tuple[Array, Array]:
    """Compute a balance for each variable, and what these imply for each row of the Lagrangian.

    This corrects an equilibration that has left the solution's entries of very different sizes. A
    variable's balance is the size of the terms in its stationarity equation over its own size.
    Where either is 0, the overall balance `usual` stands in.
    """
    form = lagrangian.form
    row_multipliers = y[: lagrangian.rows]
    terms = abs(form.P) @ np.abs(u) + np.abs(form.q) + abs(form.CT) @ np.abs(row_multipliers)
    ratios = np.where((terms > 0) & (u != 0), (terms + form.gamma) / np.abs(u), usual)
    highest_factor = 10 ** min(round_number / ROUNDS_PER_ORDER, MOST_ORDERS)
    of_variables = ratios.clip(usual * LOWEST_SHARE, usual * highest_factor)

    # A variable with a low balance moves easily, and then so does the value of any row that has it.
    # So a row's balance is 1/Σⱼ(Cᵢⱼ²/balanceⱼ), as for springs in series.
    squared_lengths = matrices.mapped(np.square, form.C) @ (1 / of_variables)
    of_constraints = np.where(squared_lengths > 0, 1 / squared_lengths, usual)
    return of_variables, np.append(of_constraints, of_variables[lagrangian.l1_indices])
