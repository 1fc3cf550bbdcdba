"""General-purpose solvers, given the whole of problem (P) through cvxpy, for comparison.

One "iteration" is a whole solve. The driver judges its answer by the same stopping rule as any
other iterate, and a tighter solve follows only if that rule is not met.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import cvxpy as cp

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.methods.options import Options
from ripadm.problems.separable import Separable
from ripadm.steps import conic

TOLERANCES = (1e-8, 1e-10, 1e-12)  # of the first, second and third solve
OSQP_ITERATIONS = 50_000  # cvxpy's default of 10,000 is too few for such tolerances


def clarabel(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Clarabel, an interior-point solver, on one thread."""
    return _ever_tighter_solves(problem, cp.CLARABEL, conic.CLARABEL_TOLERANCES, max_threads=1)


def osqp(problem: Separable, options: Options) -> Iterator[Iterate]:
    """OSQP, a solver of quadratic programmes that is itself an alternating direction method."""
    return _ever_tighter_solves(problem, cp.OSQP, ("eps_abs", "eps_rel"), max_iter=OSQP_ITERATIONS)


def _ever_tighter_solves(
    problem: Separable, solver: str, tolerance_names: Sequence[str], **settings: Any
) -> Iterator[Iterate]:
    x = problem.x_block()
    z = problem.z_block()
    model, link = conic.whole_problem(x, z, problem.b)
    for tolerance in TOLERANCES:
        accuracy = dict.fromkeys(tolerance_names, tolerance)
        try:
            with warnings.catch_warnings(action="ignore"):  # the driver judges the accuracy
                _solve(model, solver, accuracy | settings)
        except cp.SolverError:
            raise SubproblemError(f"{solver} failed") from None
        if z.variable.value is None:
            raise SubproblemError(f"{solver} finds the problem {model.status}")
        yield Iterate(x.variable.value, z.variable.value, link.dual_value)
    raise SubproblemError(f"{solver} did not meet the stopping rule at its tightest tolerance")


def _solve(model: Any, solver: str, settings: dict[str, Any]) -> None:
    """Do what `model.solve` does. OSQP catches Ctrl-C itself, which cvxpy takes for a failure."""
    data, chain, inverse_data = model.get_problem_data(solver, solver_opts=settings)
    result = chain.solve_via_data(model, data, warm_start=True, solver_opts=settings)
    if solver == cp.OSQP and result.info.status == "interrupted":
        raise KeyboardInterrupt
    model.unpack_results(result, chain, inverse_data)
