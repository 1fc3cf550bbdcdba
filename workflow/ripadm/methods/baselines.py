"""General-purpose solvers on the whole problem, through cvxpy, for comparison."""

import warnings
from collections.abc import Iterator
from typing import Any

import cvxpy as cp

from ripadm.errors import SubproblemError
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable
from ripadm.subproblems import conic


def _tightening(
    problem: Separable, solver: str, keys: list[str], **fixed: Any
) -> Iterator[Iterate]:
    """One iterate for each whole solve; a tighter one follows only if the stopping rule asks."""
    model, x, z, link = conic.whole(problem)
    for tolerance in (1e-8, 1e-10, 1e-12):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the driver judges the accuracy
                model.solve(solver=solver, **dict.fromkeys(keys, tolerance), **fixed)
        except cp.SolverError:
            raise SubproblemError(f"{solver} failed") from None
        if z.value is None:
            raise SubproblemError(f"{solver} finds the problem {model.status}")
        yield Iterate(x.value, z.value, link.dual_value)
    raise SubproblemError(f"{solver} did not meet the stopping rule at its tightest tolerance")


def clarabel(problem: Separable, options: Options) -> Iterator[Iterate]:
    return _tightening(
        problem, cp.CLARABEL, ["tol_gap_abs", "tol_gap_rel", "tol_feas"], max_threads=1
    )


def osqp(problem: Separable, options: Options) -> Iterator[Iterate]:
    return _tightening(problem, cp.OSQP, ["eps_abs", "eps_rel"], max_iter=50_000)
