"""Steps and whole problems, solved by Clarabel through cvxpy.

Problem (P) is stated in cvxpy as two `Block`s, one for x and one for z. A step is compiled once,
with its changing linear term as a parameter. These are the steps of a problem whose g is a user's
cvxpy expression. Those of `inner="cvxpy"` are in `as_printed.py`.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm
from ripadm.steps.signatures import JointStep, Solver

CLARABEL_TOLERANCES = ("tol_gap_abs", "tol_gap_rel", "tol_feas")
STEP_TOLERANCE = 1e-9
OPTIMUM_TOLERANCES = (1e-11, 1e-9, 1e-8)  # the first that Clarabel reaches counts


@dataclass(frozen=True)
class Block:
    """One of the two variables of (P), with all that belongs to it."""

    variable: Any  # x or z
    cost: Any  # f(x) or g(z)
    matrix: Matrix | None  # A or B; None is the identity
    bounds: list[Any]

    @property
    def image(self) -> Any:
        """Ax or Bz."""
        return self.variable if self.matrix is None else self.matrix @ self.variable

    def transposed_times(self, v: Array) -> Array:
        """Compute Aᵀv or Bᵀv."""
        return v if self.matrix is None else v @ self.matrix


def x_block(
    A: Matrix | None, M: Matrix | float, q: Array, lower: Array | float, upper: Array | float
) -> Block:
    x = cp.Variable(len(q))
    f = q @ x
    if np.ndim(M) == 2:
        f += cp.quad_form(x, cp.psd_wrap(M)) / 2
    else:
        f += half_square(float(M), x)
    return Block(x, f, A, within(x, lower, upper))


def z_block(B: Matrix, z: Any, g: Any, box: tuple[Array, Array] | None) -> Block:
    bounds = [] if box is None else within(z, *box)
    return Block(z, g, B, bounds)


def within(variable: Any, lower: Array | float, upper: Array | float) -> list[Any]:
    """State lower ≤ variable ≤ upper, with no constraint for an infinite bound."""
    lower = np.broadcast_to(lower, variable.shape)
    upper = np.broadcast_to(upper, variable.shape)
    fixed = np.flatnonzero(lower == upper)
    has_lower = np.flatnonzero((lower < upper) & (lower > -np.inf))
    has_upper = np.flatnonzero((lower < upper) & (upper < np.inf))
    constraints = []
    if has_lower.size:
        constraints.append(variable[has_lower] >= lower[has_lower])
    if has_upper.size:
        constraints.append(variable[has_upper] <= upper[has_upper])
    if fixed.size:
        constraints.append(variable[fixed] == lower[fixed])
    return constraints


def half_square(weight: float, expression: Any) -> Any:
    """State ½·weight·‖expression‖². With weight 0, cvxpy is spared the term."""
    if weight == 0:
        return 0
    return weight / 2 * cp.sum_squares(expression)


# ---- Steps


def g_solver(z: Any, g: Any, H: Matrix) -> Solver:
    """Make the function c ↦ argmin g(z) + ½<Hz, z> + <c, z>."""
    # Given as a matrix, the quadratic is solved three times as fast as a sum of squares.
    return _compiled(g + cp.quad_form(z, cp.psd_wrap(H)) / 2, z, [])


def joint_step(x: Block, z: Block, b: Array, penalty: float, weight: float) -> JointStep:
    """Make `Separable.joint_step`."""
    both = cp.hstack([x.variable, z.variable])
    coupling = half_square(penalty, x.image + z.image)
    objective = x.cost + z.cost + coupling + half_square(weight, both)
    solver = _compiled(objective, both, x.bounds + z.bounds)

    def step(last_x: Array, last_z: Array, y: Array) -> tuple[Array, Array]:
        v = y - penalty * b
        x_term = x.transposed_times(v) - weight * last_x
        z_term = z.transposed_times(v) - weight * last_z
        minimizer = solver(np.append(x_term, z_term))
        return minimizer[: len(last_x)], minimizer[len(last_x) :]

    return step


def _compiled(objective: Any, variable: Any, constraints: list[Any]) -> Solver:
    """Make the function c ↦ argmin objective + <c, variable>."""
    linear = cp.Parameter(variable.size)
    model = cp.Problem(cp.Minimize(objective + linear @ variable), constraints)

    def solver(c: Array) -> Array:
        require_finite(c)
        linear.value = c
        return _minimizer(model, variable)

    return solver


def _minimizer(model: Any, variable: Any) -> Array:
    solve_step(model)
    return value_of(variable)


# ---- Calling Clarabel


def require_finite(*vectors: Array) -> None:
    """End a run whose iterates have overflowed, before cvxpy refuses them as bad data."""
    if not all(np.isfinite(vector).all() for vector in vectors):
        raise SubproblemError("the iterates are no longer finite")


def solve_step(model: Any) -> None:
    """Solve a step's model. Raise `SubproblemError` if that fails, and warn if it is inaccurate."""
    solve(model, STEP_TOLERANCE)
    if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SubproblemError(f"cvxpy finds a subproblem {model.status}")
    if model.status == cp.OPTIMAL_INACCURATE:
        warnings.warn("cvxpy solved a subproblem less accurately than asked.", stacklevel=1)


def solve(model: Any, tolerance: float, **settings: Any) -> None:
    """Run Clarabel on one thread, with any further `settings`. The outcome is `model.status`."""
    accuracy = dict.fromkeys(CLARABEL_TOLERANCES, tolerance)
    try:
        with warnings.catch_warnings(action="ignore"):  # the model's status says the same
            model.solve(solver=cp.CLARABEL, max_threads=1, **accuracy, **settings)
    except cp.SolverError:
        raise SubproblemError("Clarabel failed on a subproblem") from None


def value_of(variable: Any) -> Array:
    """Copy a variable's value out of the model that was solved last."""
    return np.array(variable.value, dtype=float).ravel()


# ---- The whole problem


def whole_problem(x: Block, z: Block, b: Array) -> tuple[Any, Any]:
    """State (P). Returns the model, and the constraint Ax + Bz = b, whose dual value is y."""
    link = x.image + z.image == b
    model = cp.Problem(cp.Minimize(x.cost + z.cost), [link, *x.bounds, *z.bounds])
    return model, link


def optimum(x: Block, z: Block, b: Array) -> float:
    """Compute the optimal value of (P), or raise `SubproblemError` if Clarabel finds none."""
    model, _ = whole_problem(x, z, b)
    for tolerance in OPTIMUM_TOLERANCES:
        try:
            solve(model, tolerance)
        except SubproblemError:
            continue
        if model.status == cp.OPTIMAL:
            return float(model.value)
        if model.status not in cp.settings.INACCURATE:
            break
    raise SubproblemError("Clarabel found no optimum")


# ---- A user's expression for g


def variable_of(g: Any, size: int, name: str = "g") -> Any:
    """Check the user's expression g, and return its one variable. Messages call it `name`."""
    variables = g.variables()
    if len(variables) != 1 or variables[0].shape != (size,):
        raise InputError(
            f"{name} must depend on exactly one cvxpy variable, cp.Variable({size}), "
            "which has one entry per column of B."
        )
    if not (g.is_scalar() and g.is_convex()):
        raise InputError(f"{name} must be a scalar expression that cvxpy can show to be convex.")
    for parameter in g.parameters():
        if parameter.value is None:
            raise InputError(
                f"{name} has the parameter {parameter.name()}, with no value. Set its `value`."
            )
    return variables[0]


def quadratic_form_of(variable: Any, g: Any, constraints: list[Any]) -> QuadraticForm | None:
    """Rewrite min g under `constraints` as a quadratic form; None if it is not one.

    The form's variables begin with `variable`, and cvxpy's auxiliary ones follow. cvxpy only
    rewrites the expression here, as it would for OSQP, and solves nothing.
    """
    # cvxpy replaces a variable that has attributes, such as nonneg=True. A plain copy stays.
    plain = cp.Variable(variable.size)
    model = cp.Problem(cp.Minimize(g), [plain == variable, *constraints])
    if not model.is_qp() or model.is_mixed_integer():
        return None
    try:
        data, _, _ = model.get_problem_data(cp.OSQP)
    except cp.SolverError:
        return None

    form = form_of_compiled(data)
    own_columns = data["param_prob"].var_id_to_col[plain.id] + np.arange(variable.size)
    order = np.append(own_columns, np.setdiff1d(np.arange(len(form.q)), own_columns))
    return replace(form, P=form.P[order][:, order], q=form.q[order], C=form.C[:, order])


def form_of_compiled(data: dict[str, Any]) -> QuadraticForm:
    """Convert cvxpy's data for OSQP: min ½<Pu, u> + <q, u> subject to Au = b and Fu ≤ G."""
    return QuadraticForm(
        P=sparse.csr_array(data["P"]),
        q=data["q"],
        gamma=np.zeros(len(data["q"])),
        C=sparse.csr_array(sparse.vstack([data["A"], data["F"]], format="csr")),
        lower=np.append(data["b"], np.full(len(data["G"]), -np.inf)),
        upper=np.append(data["b"], data["G"]),
    )
