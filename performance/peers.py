"""General-purpose solvers, called on the benchmarks' problems as a user of each would call them.

The calls to OSQP and Clarabel that the workflow needs too are in `ripadm.benchmark.studies.rivals`.
"""

import math
import warnings
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from ripadm import ConstrainedLasso
from ripadm.linalg.arrays import Array
from ripadm.quadratic.form import QuadraticForm

# The arguments of `ConstrainedLasso`, for min ‖Dz − d‖²/2 + gamma·‖z‖₁ subject to Bz ≤ b.
LassoData = dict[str, Any]


def qp_by_piqp(model: QuadraticForm, time_limit: float) -> tuple[Array, Array]:
    """Return z and the rows' multipliers from PIQP's sparse solver. The time limit is unused."""
    is_equality = model.lower == model.upper
    is_bounded = np.isfinite(model.lower) | np.isfinite(model.upper)
    is_inequality = is_bounded & ~is_equality
    C = sparse.csr_array(model.C)
    solver = piqp.SparseSolver()
    solver.setup(
        sparse.csc_matrix(model.P),
        model.q,
        A=sparse.csc_matrix(C[is_equality]),
        b=model.upper[is_equality],
        G=sparse.csc_matrix(C[is_inequality]),
        h_l=model.lower[is_inequality],
        h_u=model.upper[is_inequality],
    )
    solver.solve()

    y = np.zeros(len(is_equality))
    y[is_equality] = solver.result.y
    y[is_inequality] = solver.result.z_u - solver.result.z_l
    return np.array(solver.result.x), y


def lasso_by_piqp(data: LassoData, tolerance: float | None = None) -> Array:
    """Return z for gamma = 1 from PIQP's dense solver, at its own tolerances unless one is given.

    With z = z⁺ − z⁻ and both parts nonnegative, the 1-norm is the sum of the parts.
    """
    solver = piqp.DenseSolver()
    if tolerance is not None:
        solver.settings.eps_abs = tolerance
        solver.settings.eps_rel = tolerance
        solver.settings.eps_duality_gap_abs = tolerance
        solver.settings.eps_duality_gap_rel = tolerance

    D = data["D"]
    B = data["B"]
    n = D.shape[1]
    gram = D.T @ D
    correlations = D.T @ data["d"]
    P = np.asfortranarray(np.block([[gram, -gram], [-gram, gram]]))
    G = np.asfortranarray(np.hstack([B, -B]))
    cost = np.concatenate([1 - correlations, 1 + correlations])
    solver.setup(P, cost, G=G, h_u=data["b"], x_l=np.zeros(2 * n))
    solver.solve()
    return np.array(solver.result.x[:n] - solver.result.x[n:])


def lasso_by_cvxpy(data: LassoData, **tolerances: float) -> float:
    """Return the optimal value from cvxpy with Clarabel, or NaN if that fails."""
    import cvxpy as cp  # here, so that it adds nothing to the peak memory of other parts

    z = cp.Variable(data["D"].shape[1])
    fit = cp.sum_squares(data["D"] @ z - data["d"]) / 2
    regulariser = cp.norm1(cp.multiply(data["gamma"], z))
    try:
        with warnings.catch_warnings(action="ignore"):
            model = cp.Problem(cp.Minimize(fit + regulariser), [data["B"] @ z <= data["b"]])
            return model.solve("CLARABEL", max_threads=1, **tolerances)
    except cp.SolverError:
        return math.nan


def lasso_reference(data: LassoData) -> float:
    """Return an accurate optimal value for b = 0, to judge the solvers' answers by.

    Raw data can be badly scaled. So Clarabel gets tight tolerances, and the same problem in units
    in which d, the columns of D and the rows of B have length 1.
    """
    response_length = float(np.linalg.norm(data["d"]))
    column_lengths = np.linalg.norm(data["D"], axis=0)
    column_lengths[column_lengths == 0] = 1
    B = data["B"] / column_lengths
    scaled = {
        "D": data["D"] / column_lengths,
        "d": data["d"] / response_length,
        "B": B / np.linalg.norm(B, axis=1, keepdims=True),
        "b": data["b"],
        "gamma": data["gamma"] / column_lengths / response_length,
    }
    optimum = lasso_by_cvxpy(scaled, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    return response_length**2 * optimum


def lasso_error(problem: ConstrainedLasso, z: Array, optimum: float) -> float:
    """Return the larger of the objective gap and the violation of Bz ≤ b, for any solver's z."""
    gap = abs(problem.g(z) - optimum)
    violation = float((problem.B @ z - problem.b).max())
    return max(gap, violation)
