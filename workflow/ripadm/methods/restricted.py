"""Two solvers for the small LASSO that a round of `working_set.py` poses on its columns:

    minimise ½‖Du − d‖² + Σγⱼ|uⱼ|  subject to  Cu ≤ upper.

`by_active_set` is quick, but may give up if the active rows change much. `by_auto` takes any
constraint. Both return u and the rows' multipliers y, and start from a guess of these.
"""

from typing import NamedTuple

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.linalg.matrices import Matrix
from ripadm.methods.auto import auto
from ripadm.methods.options import Options
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.sign_bounds import SignBounds
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.polish import polish
from ripadm.steps.l1 import L1Solver

# `by_active_set` holds the rows other than sign bounds as a dense matrix, so it takes only so many.
MOST_DENSE_ROWS = 5000


class Lasso(NamedTuple):
    """The data of the problem above. C is sparse and stores no zeros; it may have no rows."""

    D: Matrix
    d: Array
    gamma: Array
    C: Matrix
    upper: Array


def by_auto(lasso: Lasso, u: Array, y: Array, tol: float) -> tuple[Array, Array]:
    """Run `auto` until the KKT rule holds to `tol`, or raise `SubproblemError`."""
    D, d, gamma, C, upper = lasso
    problem = ConstrainedLasso(D, d, C, upper, gamma)
    if u.any():
        if not len(y):
            y = np.zeros(1)  # a LASSO with no constraint gets the single row 0 ≤ 1
        problem = problem.starting_at(problem.from_form(u, y))
    rule = problem.kkt_rule(tol)
    for point in auto(problem, Options()):
        if solution := rule(point):
            return solution.z, solution.y[: len(upper)]  # the problem's z is our u
    raise SubproblemError("the problem on the working set could not be solved")


def by_active_set(lasso: Lasso, u: Array, y: Array) -> tuple[Array, Array] | None:
    """Return the exact solution, or None if the guess does not lead to it.

    With y held fixed, the Lagrangian is a LASSO with no rows, which the active-set method of
    `steps/l1.py` minimises. That shows which variables are nonzero, and `quadratic/polish.py` then
    corrects u and y.
    """
    bounds = SignBounds(lasso.C, lasso.upper)
    is_general = ~bounds.is_bound
    if np.count_nonzero(is_general) > MOST_DENSE_ROWS:
        return None
    form = _without_sign_bounds(lasso, bounds)
    general_y = y[is_general]

    try:
        solver = _WarmL1Solver(form, u)
        u = solver(general_y @ form.C)  # its argument is a further linear term
    except SubproblemError:
        return None
    if general_y.any() or np.any(form.C @ u > form.upper):
        polished = polish(form, np.sign(u), np.sign(general_y))
        if polished is None:
            return None
        u, general_y = polished
    if np.any(u[bounds.nonnegative] < 0) or np.any(u[bounds.nonpositive] > 0):
        return None

    gradient = (lasso.D @ u - lasso.d) @ lasso.D + general_y @ form.C
    y = np.zeros(len(y))
    y[is_general] = general_y
    y[bounds.is_bound] = bounds.multipliers(u, gradient)
    return u, y


def _without_sign_bounds(lasso: Lasso, bounds: SignBounds) -> QuadraticForm:
    """State the problem as a dense form in which a steep cost replaces each sign bound.

    The cost of uⱼ < 0 is slope·(|uⱼ| − uⱼ), which only changes γⱼ and qⱼ. It keeps uⱼ ≥ 0 if the
    slope exceeds the gradient of the fit, and ‖Dⱼ‖·‖d‖ does so at any fit that beats u = 0. The
    multipliers of other rows can still outweigh it, so the caller checks the signs.
    """
    D, d, gamma, C, upper = lasso
    hessian = matrices.dense(D.T @ D)
    slopes = np.sqrt(hessian.diagonal()) * norm(d)
    if_negative = np.where(bounds.nonnegative, slopes, 0.0)
    if_positive = np.where(bounds.nonpositive, slopes, 0.0)
    general = np.flatnonzero(~bounds.is_bound)
    return QuadraticForm(
        P=hessian,
        q=if_positive - if_negative - d @ D,
        gamma=gamma + if_positive + if_negative,
        C=C[general].toarray(),
        lower=np.full(len(general), -np.inf),
        upper=upper[general],
    )


class _WarmL1Solver(L1Solver):
    """The active-set method for the objective of a form, started from the nonzeros of u."""

    def __init__(self, form: QuadraticForm, u: Array) -> None:
        super().__init__(form.P.copy(), form.q, form.gamma)
        self.z = u  # the solver's name for its current point
        support = np.flatnonzero(u)
        self._append(support, np.sign(u[support]))
