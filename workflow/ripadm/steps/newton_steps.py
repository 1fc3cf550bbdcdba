"""The z-step and the joint step of problem (P), where A = I and g is a quadratic plus a 1-norm.

The data may be dense or sparse. g comes as a quadratic form whose objective is g and whose C is the
problem's B. Both steps reduce to

    minimise  g(z) + <c, z> + ½·weight·‖z‖² + ½·soft·‖Bz‖²
              + ½·penalty·dist(Bz + offset, [lower, upper])²,

where only c and the offset change from one iteration to the next. Apart from the 1-norm, this is
the function that `quadratic/newton.py` minimises. The 1-norm, and any equalities that expanding the
form adds, are met by an inner method of multipliers around those Newton steps.
"""

from dataclasses import replace

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.newton import AugmentedLagrangian
from ripadm.steps.signatures import JointStep, Solver

# The Hessian may be singular, so it gets a proximal term of this size beside its diagonal. That
# term is centred on the last solution, and so moves no fixed point.
RIDGE = 1e-11
# The inner method's empirical penalty. For the 1-norm it is relative to the same diagonal.
INNER_PENALTY = 1e4
INNER_TOLERANCE = 1e-13  # on its relative residuals, so that a step is exact up to rounding
MOST_INNER_ROUNDS = 200
MOST_NEWTON_STEPS = 100  # in one round


def z_solver(g: QuadraticForm, penalty: float, weight: float) -> Solver:
    """Make `Separable.z_solver`. The form `g` has the objective in z, and B as its C."""
    # Without bounds the distance is 0, so its penalty need only be positive.
    no_bound = np.full(len(g.lower), np.inf)
    return _Minimizer(g, -no_bound, no_bound, penalty=penalty or 1.0, soft=penalty, weight=weight)


def joint_step(
    g: QuadraticForm,
    b: Array,
    box: tuple[Array | float, Array | float],
    beta: float,
    penalty: float,
    weight: float,
) -> JointStep:
    """Make `Separable.joint_step` for f(x) = ½β‖x‖², with x in `box`.

    For a given z, the best x is free_x − share·Bz, clipped to the box. Putting that in leaves a
    quadratic in Bz, plus the squared distance that the clip has to cover: the problem above.
    """
    B = g.C
    x_lower, x_upper = box
    x_curvature = beta + penalty + weight
    share = penalty / x_curvature
    lower = np.full(len(b), -x_upper / share)
    upper = np.full(len(b), -x_lower / share)
    best_z = _Minimizer(
        g, lower, upper, penalty=penalty * share, soft=penalty * (1 - share), weight=weight
    )

    def step(x: Array, z: Array, y: Array) -> tuple[Array, Array]:
        v = y - penalty * b
        free_x = (weight * x - v) / x_curvature
        c = (v + penalty * free_x) @ B - weight * z
        z = best_z(c, offset=-free_x / share)
        x = np.clip(free_x - share * (B @ z), x_lower, x_upper)
        return x, z

    return step


class _Minimizer:
    """The function (c, offset) ↦ the solution z of the problem above.

    Each call starts from the last one's solution, multipliers and factorisation.
    """

    def __init__(
        self,
        g: QuadraticForm,
        lower: Array,
        upper: Array,
        penalty: float,
        soft: float,
        weight: float,
    ) -> None:
        # The expanded form's variables begin with z, and its rows with those of B.
        self._z_size = len(g.q)
        self._B_rows = len(lower)
        form = replace(g, lower=lower, upper=upper).expanded()
        is_in_z = np.arange(len(form.q)) < self._z_size
        is_in_B = np.arange(len(form.lower)) < self._B_rows

        stored_like_C = matrices.sparse if matrices.is_sparse(form.C) else matrices.dense
        self._lagrangian = AugmentedLagrangian(
            replace(form, P=stored_like_C(form.P)), soft=np.where(is_in_B, soft, 0.0)
        )

        # The form is not equilibrated, so the Hessian's diagonal gives each variable its scale.
        weights = np.where(is_in_z, weight, 0.0)
        row_curvatures = np.where(is_in_B, soft + penalty, 1.0)
        diagonal = form.curvatures + weights + row_curvatures @ matrices.mapped(np.square, form.C)
        diagonal[diagonal == 0] = diagonal.max() or 1.0
        self._ridge = RIDGE * diagonal
        self._weights = weights + self._ridge
        row_penalties = np.where(is_in_B, penalty, INNER_PENALTY)
        l1_penalties = INNER_PENALTY * diagonal[self._lagrangian.l1_indices]
        self._penalties = np.append(row_penalties, l1_penalties)

        self._u = np.zeros(len(form.q))
        self._y = np.zeros(self._lagrangian.size)

    def __call__(self, c: Array, offset: Array | float = 0.0) -> Array:
        lagrangian = self._lagrangian
        inner = slice(self._B_rows, None)  # the rows that the inner method looks after
        linear = lagrangian.form.q - self._ridge * self._u
        linear[: self._z_size] += c
        for _ in range(MOST_INNER_ROUNDS):
            offsets = self._y / self._penalties
            offsets[: self._B_rows] = offset
            self._u, y, finished = lagrangian.minimize(
                self._u, linear, offsets, self._penalties, self._weights, MOST_NEWTON_STEPS
            )
            if not finished:
                continue
            residuals = np.abs(y - self._y)[inner] / self._penalties[inner]
            self._y = y
            size = np.abs(np.append(self._u, offsets[inner])).max()
            if residuals.max(initial=0) <= INNER_TOLERANCE * size:
                z = self._u[: self._z_size].copy()
                z[lagrangian.held_at_zero(lagrangian.active(y))] = 0
                return z
        raise SubproblemError("the Newton steps of a subproblem did not settle")
