"""Steps for a g that is a quadratic plus a 1-norm, on dense or sparse data, when A = I."""

from dataclasses import replace

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.newton import AugmentedLagrangian
from ripadm.steps.signatures import JointStep, Solver


class _Minimizer:
    """(c, offset) ↦ argmin g(z) + <c, z> + ½·weight·‖z‖² + ½·soft·‖Bz‖²
    + ½·penalty·dist(Bz + offset, [lower, upper])².

    The 1-norm, and any rows that expanding the model adds, are met by a method of multipliers.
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
        self.size, self.rows = len(g.q), len(lower)
        model = replace(g, lower=lower, upper=upper).expanded()
        store = matrices.sparse if matrices.is_sparse(model.C) else matrices.dense
        own = np.arange(len(model.lower)) < self.rows
        self.solver = AugmentedLagrangian(
            replace(model, P=store(model.P)), np.where(own, soft, 0.0)
        )
        self.weight = weight * (np.arange(len(model.q)) < self.size)
        squares = np.where(own, soft + penalty, 1.0) @ matrices.mapped(np.square, model.C)
        diagonal = model.curvatures + self.weight + squares
        diagonal[diagonal == 0] = diagonal.max() or 1.0
        self.ridge = 1e-11 * diagonal  # centred on the last solution, so it moves no fixed point
        self.penalty = np.append(
            np.where(own, penalty, 1e4), 1e4 * diagonal[self.solver.l1_indices]
        )
        self.u, self.y = np.zeros(len(model.q)), np.zeros(len(self.penalty))

    def __call__(self, c: Array, offset: Array | float = 0.0) -> Array:
        solver, hard = self.solver, slice(self.rows, None)
        linear = solver.form.q - self.ridge * self.u
        linear[: self.size] += c
        for _ in range(200):
            offsets = self.y / self.penalty
            offsets[: self.rows] = offset
            self.u, y, solved = solver.minimize(
                self.u, linear, offsets, self.penalty, self.weight + self.ridge, 100
            )
            if solved:
                gaps, self.y = np.abs(y - self.y)[hard] / self.penalty[hard], y
                if gaps.max(initial=0) <= 1e-13 * np.abs(np.append(self.u, offsets[hard])).max():
                    z = self.u[: self.size].copy()
                    z[solver.l1_indices[solver.active(y)[solver.rows :]]] = 0
                    return z
        raise SubproblemError("the Newton steps of a subproblem did not settle")


def z_solver(g: QuadraticForm, penalty: float, weight: float) -> Solver:
    """Make `Separable.z_solver`. The form `g` has the objective in z, and B as its C."""
    free = np.full(len(g.lower), np.inf)
    return _Minimizer(g, -free, free, penalty or 1.0, penalty, weight)


def joint_step(
    g: QuadraticForm,
    b: Array,
    box: tuple[Array | float, Array | float],
    beta: float,
    penalty: float,
    weight: float,
) -> JointStep:
    """Make `Separable.joint_step` for f(x) = ½β‖x‖², with x in `box`.

    For a given z the best x is a clip, which leaves a piecewise quadratic in Bz.
    """
    B = g.C
    x_lower, x_upper = box
    total, ones = beta + penalty + weight, np.ones(len(b))
    share = penalty / total
    lower, upper = -x_upper / share * ones, -x_lower / share * ones
    solver = _Minimizer(g, lower, upper, penalty * share, penalty * (1 - share), weight)

    def step(x: Array, z: Array, y: Array) -> tuple[Array, Array]:
        v = y - penalty * b
        free = (weight * x - v) / total  # the best x where Bz = 0, before the clip
        z = solver((v + penalty * free) @ B - weight * z, -free / share)
        return np.clip(free - share * (B @ z), x_lower, x_upper), z

    return step
