"""Any problem (P) in units in which its data are of size 1, where a fixed penalty works well."""

from collections.abc import Callable

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.problems.l1_qp import L1QuadraticProgram
from ripadm.problems.separable import Separable
from ripadm.quadratic.form import QuadraticForm


def equilibrated(problem: Separable) -> tuple[Separable, Callable[[Iterate], Iterate]]:
    """Return an equivalent problem in good units, and the map from its points to `problem`'s."""
    if problem.quadratic_form is None:
        return problem.rescaled()
    form = problem.quadratic_form.expanded()
    # A distance such as Kullback-Leibler needs x ≥ 0, so a slack variable stays one.
    x_is_in_the_orthant = np.all(problem.lower == 0) and np.all(problem.upper == np.inf)
    slack = bool(x_is_in_the_orthant and form.has_only_upper_bounds)
    scaled: Separable = L1QuadraticProgram(form.scaled(), slack)
    if problem.warm_start is not None:
        u, y = scaled_start(problem, form)
        scaled = scaled.starting_at(scaled.from_form(u, y))

    def restore(point: Iterate) -> Iterate:
        u, y = form.units.restored(point.z, point.y)
        return problem.from_form(u, y)

    return scaled, restore


def scaled_start(problem: Separable, form: QuadraticForm) -> tuple[Array, Array]:
    """Return the u and y from which to solve `form.scaled()`: the warm start, or else zeros.

    `form` is the problem's expanded form, which can have further variables and rows at its end.
    These start at 0.
    """
    u = np.zeros(len(form.q))
    y = np.zeros(len(form.lower))
    if problem.warm_start is not None:
        known_u, known_y = problem.to_form(problem.warm_start)
        u[: len(known_u)] = known_u
        y[: len(known_y)] = known_y
    return form.units.scaled(u, y)
