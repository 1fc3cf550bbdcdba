"""Subproblems and whole problems by cvxpy, as the thesis solved them by CVX.

Each model is compiled once, with its changing data as parameters.
"""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from ripadm.arrays import Array
from ripadm.distances import Distance
from ripadm.errors import InputError, SubproblemError
from ripadm.quadratic.model import Model
from ripadm.subproblems.form import Form, JointStep, Solver, Step
from ripadm.subproblems.steps import Steps


def _solve(model: Any, *tolerances: float) -> None:
    """Solve by Clarabel on one thread, to the first of the `tolerances` that it can reach."""
    for tol in tolerances:
        accuracy = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tol)
        try:
            with warnings.catch_warnings(action="ignore"):  # the status says it
                model.solve(solver=cp.CLARABEL, max_threads=1, **accuracy)
        except cp.SolverError:
            if tol == tolerances[-1]:
                raise SubproblemError("Clarabel failed on a subproblem") from None
        else:
            if model.status not in cp.settings.INACCURATE:
                return


def _minimizer(model: Any, variable: Any) -> Array:
    _solve(model, 1e-9)
    if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SubproblemError(f"cvxpy finds a subproblem {model.status}")
    if model.status == cp.OPTIMAL_INACCURATE:
        warnings.warn("cvxpy solved a subproblem less accurately than asked.", stacklevel=1)
    return np.array(variable.value, dtype=float).ravel()


def _x_part(problem: Form) -> tuple[Any, Any, Any, list[Any]]:
    """The variable x, f(x), Ax and the bounds."""
    x = cp.Variable(len(problem.q))
    f = problem.q @ x
    if np.ndim(problem.M) == 2:
        f += cp.quad_form(x, cp.psd_wrap(problem.M)) / 2
    else:
        f += _squares(float(problem.M), x)
    return x, f, x if problem.A is None else problem.A @ x, within(x, problem.lower, problem.upper)


def within(v: Any, lower: Array | float, upper: Array | float) -> list[Any]:
    low, high = np.broadcast_to(lower, v.shape), np.broadcast_to(upper, v.shape)
    fixed, above, below = map(
        np.flatnonzero,
        (low == high, (-np.inf < low) & (low < high), (low < high) & (high < np.inf)),
    )
    return [
        *([v[above] >= low[above]] if above.size else []),
        *([-v[below] >= -high[below]] if below.size else []),
        *([v[fixed] == low[fixed]] if fixed.size else []),
    ]


def _z_part(problem: Form) -> tuple[Any, Any, list[Any]]:
    """The variable z, g(z) and the bounds."""
    z, g = problem.g_expression()
    return z, g, within(z, *problem.z_box) if problem.z_box else []


def _squares(weight: float, expression: Any) -> Any:
    return weight / 2 * cp.sum_squares(expression) if weight else 0


def _parametric(objective: Any, variable: Any, constraints: list[Any]) -> Solver:
    """c ↦ argmin objective + <c, variable>."""
    linear = cp.Parameter(variable.size)
    model = cp.Problem(cp.Minimize(objective + linear @ variable), constraints)

    def solve(c: Array) -> Array:
        if not np.isfinite(c).all():
            raise SubproblemError("the iterates are no longer finite")
        linear.value = c
        return _minimizer(model, variable)

    return solve


def g_solver(form: Form, H: Array) -> Solver:
    """Given as a matrix, the quadratic solves three times faster than as a sum of squares."""
    z, g = form.g_expression()
    return _parametric(g + cp.quad_form(z, cp.psd_wrap(H)) / 2, z, [])


def prox(form: Form, weights: Array, c: Array, z: Array, size: float) -> Array:
    """argmin g(u) + <c, u> + ½Σ weightsⱼ(uⱼ − zⱼ)² on z's box, solved in units of `size`."""
    u, g, bounds = _z_part(form)
    distance = cp.sum_squares(cp.multiply(np.sqrt(weights / size), u - z)) / 2
    return _minimizer(cp.Problem(cp.Minimize((g + c @ u) / size + distance), bounds), u)


class ExpressionSteps(Steps):
    """cvxpy for every step that involves g."""

    def z_solver(self, form: Form, penalty: float, weight: float) -> Solver:
        return g_solver(form, form.z_hessian(penalty, weight))

    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep:
        x, f, Ax, bounds = _x_part(form)
        z, g, z_bounds = _z_part(form)
        bounds += z_bounds
        both = cp.hstack([x, z])
        coupling = _squares(penalty, Ax + form.B @ z)
        solver = _parametric(f + g + coupling + _squares(weight, both), both, bounds)

        def step(x: Array, z: Array, y: Array) -> tuple[Array, Array]:
            v = y - penalty * form.b
            both = solver(np.concatenate([form.ATy(v) - weight * x, v @ form.B - weight * z]))
            return both[: len(x)], both[len(x) :]

        return step


class ConicSteps(ExpressionSteps):
    """The thesis's set-up: cvxpy also takes the x-step, unless that has a proximal distance."""

    def x_step(self, form: Form, penalty: float, weight: float, distance: Distance | None) -> Step:
        if distance is not None:
            return super().x_step(form, penalty, weight, distance)
        x, f, Ax, bounds = _x_part(form)
        solver = _parametric(f + _squares(penalty, Ax) + _squares(weight, x), x, bounds)
        return lambda v, x: solver(form.ATy(v) - weight * x)


def whole(problem: Form) -> tuple[Any, Any, Any, Any]:
    """The model of (P), its variables x and z, and its linear constraint."""
    x, f, Ax, bounds = _x_part(problem)
    z, g, z_bounds = _z_part(problem)
    link = Ax + problem.B @ z == problem.b
    return cp.Problem(cp.Minimize(f + g), [link, *bounds, *z_bounds]), x, z, link


def optimum(problem: Form) -> float:
    """The optimal value at tight tolerance; NaN if cvxpy does not reach one."""
    model = whole(problem)[0]
    _solve(model, 1e-11, 1e-9, 1e-8)
    return float(model.value) if model.status == cp.OPTIMAL else np.nan


def model_of(variable: Any, g: Any, constraints: list[Any]) -> Model | None:
    """min g as a quadratic model whose first variables are `variable`; None if it has no such form.

    cvxpy only rewrites the expression here. It solves nothing.
    """
    from scipy import sparse

    copy = cp.Variable(variable.size)  # cvxpy replaces a variable that has attributes
    problem = cp.Problem(cp.Minimize(g), [copy == variable, *constraints])
    if not problem.is_qp() or problem.is_mixed_integer():
        return None
    try:
        data = problem.get_problem_data(cp.OSQP)[0]
    except cp.SolverError:
        return None
    own = data["param_prob"].var_id_to_col[copy.id] + np.arange(variable.size)
    order = np.append(own, np.setdiff1d(np.arange(len(data["q"])), own))
    C = sparse.vstack([data["A"], data["F"]], format="csr")[:, order]
    lower = np.append(data["b"], np.full(len(data["G"]), -np.inf))
    P, q = sparse.csr_array(data["P"])[order][:, order], data["q"][order]
    return Model(P, q, 0 * q, sparse.csr_array(C), lower, np.append(data["b"], data["G"]))


def variable_of(g: Any, size: int) -> Any:
    """The one variable of the user's expression g."""
    variables = g.variables()
    if len(variables) != 1 or variables[0].shape != (size,):
        raise InputError(
            f"g must depend on exactly one cvxpy variable, cp.Variable({size}), "
            "which has one entry per column of B."
        )
    if not (g.is_scalar() and g.is_convex()):
        raise InputError("g must be a scalar expression that cvxpy can show to be convex.")
    return variables[0]
