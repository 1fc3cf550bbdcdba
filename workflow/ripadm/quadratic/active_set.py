"""The exact solution of a form, from a point that has nearly the right rows at their bounds.

Such a point is the solution of a slightly different problem, or the answer of an interior point
solver. It gives a *guess*: the rows that are at a bound, and the variables of the
1-norm that are 0. The form is solved with these as equalities. Then a row with a multiplier of the
wrong sign leaves the guess, a violated row enters it, and so on. This is the primal-dual active set
method (M. Hintermüller, K. Ito and K. Kunisch, 2002). It need not converge from far away.

`polish.py` does the same on the nonzero variables alone, which is faster for a dense LASSO.
"""

import numpy as np

from ripadm.linalg.arrays import Array
from ripadm.quadratic import pmm
from ripadm.quadratic.newton import AugmentedLagrangian

# Refinement ends at this squared relative step. The further steps that would show that only
# rounding is left are a large share of the time of a small problem.
NEGLIGIBLE_REFINEMENT = 1e-20


def solution_near(
    lagrangian: AugmentedLagrangian, u: Array, y: Array, most_guesses: int
) -> pmm.Round | None:
    """Return the solution, or None if `most_guesses` factorisations do not lead to it.

    The guess is read from the exact zeros of u and y. The given y has an entry for each row of C.
    The one returned goes on with an entry for each term of the 1-norm, as in `newton.py`, whose
    matrix G has a row for each of both.
    """
    y = np.append(y, (lagrangian.form.gamma * np.sign(u))[lagrangian.l1_indices])
    schedule = pmm.PenaltySchedule(lagrangian)
    schedule.rebalance(u, y, round_number=0)
    penalties, proximal_weights = schedule.for_exact_solve()
    unit_penalties = np.ones(len(y))  # any positive ones would do, and the form is equilibrated
    for _ in range(most_guesses):
        sides = lagrangian.sides(y)  # the guess, as −1, 0 or 1 for each row
        u, exact_y = lagrangian.exact(u, y, penalties, proximal_weights, NEGLIGIBLE_REFINEMENT)
        # A multiplier step makes the next guess: it drops wrong signs, and takes in violated rows.
        y = lagrangian.multipliers(lagrangian.G(u) + exact_y, unit_penalties)
        new_sides = lagrangian.sides(y)
        # Rounding alone can change the side of a row that is at its bound with no multiplier.
        if np.array_equal(new_sides, sides) or pmm.kkt_error(lagrangian, u, exact_y) < pmm.SOLVED:
            return pmm.Round(u, exact_y, exact=True)
        y[new_sides * sides < 0] = 0  # a row is freed before it may go to its other bound
    return None
