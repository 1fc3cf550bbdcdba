"""The thesis's stopping rule, from its section 4.1. It does not look at the constraints."""

import math
from typing import TYPE_CHECKING

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule

if TYPE_CHECKING:
    from ripadm.problems.base import Problem


def rule(problem: "Problem", tol: float, optimum: float | None) -> StoppingRule:
    """Make the rule |objective − optimum| < tol. A method's own `stop_measure` replaces it."""
    if optimum is None and problem.thesis_rule_needs_optimum:
        raise InputError("stop='thesis' needs optimum=, the optimal value. Or use stop='kkt'.")
    if optimum in (None, math.inf, -math.inf):
        target = math.nan  # never reached; the run then ends with the proof that it is infinite
    else:
        target = checks.number("optimum", optimum)

    def test(point: Iterate) -> Iterate | None:
        if point.notes and "stop_measure" in point.notes:
            is_met = point.notes["stop_measure"] <= tol
        else:
            is_met = abs(problem.objective(point) - target) < tol
        return point if is_met else None

    return test
