"""The accuracy at which an outside solver is timed: the loosest that meets the stopping rule.

A solver's tolerances measure other things than the rule does, so they are found by trial. A tighter
solve can fail a rule that a looser one meets, above all a rule on the objective alone. So the
powers of ten are tried in turn, and not by bisection. The loose ones are also the quickest.
"""

from collections.abc import Callable
from dataclasses import replace

from ripadm import methods
from ripadm.driver import Result
from ripadm.inputs import advice
from ripadm.methods import baselines
from ripadm.methods.choice import Choice

ACCURACIES = tuple(float(f"1e-{digits}") for digits in range(1, 13))  # loosest first
# No tighter solve can do better than these. The driver gives the last two only with a proof, so a
# loose solve that wrongly claims one ends as `failed`, and the search goes on.
_FINAL_STATUSES = ("converged", "time_limit", "infeasible", "unbounded")


def loosest(name: str, tol: float, solve_with: Callable[[Choice], Result]) -> tuple[float, Result]:
    """Return the loosest accuracy at which one solve converges, and the result of that solve.

    `solve_with` runs a method for one iteration, under a stopping rule with the tolerance `tol`.
    If no solve converges, the last one's accuracy is returned, and its result says why.
    """
    for accuracy in ACCURACIES:
        result = solve_with(baselines.at_accuracy(name, accuracy))
        if result.status in _FINAL_STATUSES:
            return accuracy, result

    message = f"{methods.label(name)} {baselines.NEVER_MET}"
    if result.status == "failed":
        message += f": {result.message}"
    else:
        message += f"; try {advice.option('tol', 10.0 * tol)}"
    return accuracy, replace(result, status="failed", message=message)
