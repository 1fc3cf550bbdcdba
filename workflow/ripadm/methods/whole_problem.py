"""The whole of a `SeparableProblem`, solved by Clarabel. This is how `auto` begins on some of them.

If g is a cvxpy expression, each z-step of a splitting method is a call of Clarabel, and costs
nearly as much as one call for the whole problem.
"""

from collections.abc import Iterator

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.problems.general import SeparableProblem

TOLERANCES = (1e-9, 1e-10, 1e-12, 1e-12)  # of the first attempt, the second, and so on


def answers(problem: SeparableProblem) -> Iterator[tuple[Iterate, int]]:
    """Yield ever more accurate points, each with the number of iterations that Clarabel took.

    Some of Clarabel's tolerances are absolute, so each attempt takes its units from the last point.
    """
    form = problem.form_without_g()
    origin = np.zeros(len(form.q))
    units = None
    objective_size = None
    for tolerance in TOLERANCES:
        try:
            solution = problem.conic_form.minimise(
                form.around(origin), origin, tolerance, units, objective_size
            )
        except SubproblemError:
            return
        point = problem.from_form(solution.u, solution.y)
        yield point, solution.iterations

        origin = solution.u
        units = np.append(_one_unit(point.x), _one_unit(point.z))
        coupling = abs(point.y @ (problem.B @ point.z))
        objective_size = abs(solution.value - problem.conic_form.offset) + coupling


def _one_unit(values: Array) -> Array:
    return np.full(len(values), np.abs(values).max() or 1.0)
