"""Steps for a g that is a quadratic plus a 1-norm, on dense or sparse data, when A = I."""

from dataclasses import dataclass, replace

import numpy as np

from ripadm import matrices
from ripadm.arrays import Array
from ripadm.errors import SubproblemError
from ripadm.quadratic.model import Model
from ripadm.quadratic.newton import Augmented
from ripadm.subproblems.form import Form, JointStep, Solver
from ripadm.subproblems.l1 import L1Solver
from ripadm.subproblems.steps import Steps


class _Minimizer:
    """(c, offset) ↦ argmin g(z) + <c, z> + ½·weight·‖z‖² + ½·soft·‖Bz‖²
    + ½·penalty·dist(Bz + offset, [lower, upper])².

    The 1-norm, and any rows that expanding the model adds, are met by a method of multipliers.
    """

    def __init__(
        self, g: Model, lower: Array, upper: Array, penalty: float, soft: float, weight: float
    ) -> None:
        self.size, self.rows = len(g.q), len(lower)
        model = replace(g, lower=lower, upper=upper).expanded()
        store = matrices.sparse if matrices.is_sparse(model.C) else matrices.dense
        own = np.arange(len(model.lower)) < self.rows
        self.solver = Augmented(replace(model, P=store(model.P)), np.where(own, soft, 0.0))
        self.weight = weight * (np.arange(len(model.q)) < self.size)
        squares = np.where(own, soft + penalty, 1.0) @ matrices.mapped(np.square, model.C)
        diagonal = model.curvatures + self.weight + squares
        diagonal[diagonal == 0] = diagonal.max() or 1.0
        self.ridge = 1e-11 * diagonal  # centred on the last solution, so it moves no fixed point
        self.penalty = np.append(np.where(own, penalty, 1e4), 1e4 * diagonal[self.solver.kinks])
        self.u, self.y = np.zeros(len(model.q)), np.zeros(len(self.penalty))

    def __call__(self, c: Array, offset: Array | float = 0.0) -> Array:
        solver, hard = self.solver, slice(self.rows, None)
        linear = solver.model.q - self.ridge * self.u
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
                    z[solver.kinks[solver.active(y)[solver.rows :]]] = 0
                    return z
        raise SubproblemError("the Newton steps of a subproblem did not settle")


@dataclass(frozen=True)
class NewtonSteps(Steps):
    """`g` is the objective in z, with C = B."""

    g: Model

    def z_solver(self, form: Form, penalty: float, weight: float) -> Solver:
        g = self.g
        if g.gamma.any() and not matrices.is_sparse(g.C):
            return L1Solver(form.z_hessian(penalty, weight) + g.expanded().P, g.linear, g.gamma)
        free = np.full(len(form.b), np.inf)
        return _Minimizer(g, -free, free, penalty or 1.0, penalty, weight)

    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep:
        """For a given z the best x is a clip, which leaves a piecewise quadratic in Bz."""
        total, ones = float(form.M) + penalty + weight, np.ones(len(form.b))
        share = penalty / total
        lower, upper = -form.upper / share * ones, -form.lower / share * ones
        solver = _Minimizer(self.g, lower, upper, penalty * share, penalty * (1 - share), weight)

        def step(x: Array, z: Array, y: Array) -> tuple[Array, Array]:
            v = y - penalty * form.b
            free = (weight * x - v) / total  # the best x where Bz = 0, before the clip
            z = solver((v + penalty * free) @ form.B - weight * z, -free / share)
            return np.clip(free - share * (form.B @ z), form.lower, form.upper), z

        return step
