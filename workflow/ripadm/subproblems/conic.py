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
                raise SubproblemError("Clarabel failed; rescale the data") from None
        else:
            if model.status not in cp.settings.INACCURATE:
                return


def _minimizer(model: Any, variable: Any) -> Array:
    _solve(model, 1e-9)
    if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SubproblemError(f"cvxpy finds a subproblem {model.status}")
    return np.array(variable.value, dtype=float).ravel()


def _x_part(problem: Form) -> tuple[Any, Any, Any, list[Any]]:
    """The variable x, f(x), Ax and the bounds."""
    x = cp.Variable(len(problem.q))
    f = problem.q @ x
    if np.ndim(problem.M) == 2:
        f += cp.quad_form(x, cp.psd_wrap(problem.M)) / 2
    else:
        f += _squares(float(problem.M), x)
    bounds = []
    for sign, side in ((1, problem.lower), (-1, problem.upper)):
        bound = np.broadcast_to(side, x.shape)
        if (finite := np.flatnonzero(np.isfinite(bound))).size:
            bounds.append(sign * x[finite] >= sign * bound[finite])
    return x, f, x if problem.A is None else problem.A @ x, bounds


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


class ExpressionSteps(Steps):
    """cvxpy for every step that involves g."""

    def z_solver(self, form: Form, penalty: float, weight: float) -> Solver:
        # Given as a matrix, the quadratic solves three times faster than as a sum of squares.
        z, g = form.g_expression()
        H = form.z_hessian(penalty, weight)
        return _parametric(g + cp.quad_form(z, cp.psd_wrap(H)) / 2, z, [])

    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep:
        x, f, Ax, bounds = _x_part(form)
        z, g = form.g_expression()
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
    z, g = problem.g_expression()
    link = Ax + problem.B @ z == problem.b
    return cp.Problem(cp.Minimize(f + g), [link, *bounds]), x, z, link


def optimum(problem: Form) -> float:
    """The optimal value at tight tolerance: +∞ if infeasible, −∞ if unbounded."""
    model = whole(problem)[0]
    _solve(model, 1e-11, 1e-9, 1e-8)
    if model.status in cp.settings.INACCURATE:
        warnings.warn("cvxpy's optimum is inaccurate; rescale the data.", stacklevel=2)
    return float(model.value)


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
