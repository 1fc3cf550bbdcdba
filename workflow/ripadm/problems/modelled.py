"""Problems of the form (P) that are also quadratic models, and any model in the form (P)."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ripadm import arrays, matrices
from ripadm.arrays import Array
from ripadm.problems.base import Iterate, Judge
from ripadm.problems.separable import Separable
from ripadm.quadratic import kkt
from ripadm.quadratic.model import Model
from ripadm.subproblems.accelerated import Prox


def shrinkage(gamma: Array | float) -> Prox:
    """(6.27), by step·γ: the thesis prints it without γ."""
    return lambda a, c: (np.minimum(np.maximum(c, -gamma), gamma) - c) / a


def proven_defect(model: Model) -> str:
    from ripadm.quadratic import certificates

    if certificates.infeasible(model):
        return "infeasible"
    return "" if certificates.ray(model) is None else "unbounded"


def expanded_start(problem: Separable, model: Model) -> tuple[Array, Array]:
    """Where to start on `model`, the problem's expanded one, in that model's units."""
    u, y = np.zeros(len(model.q)), np.zeros(len(model.lower))
    if problem.warm is not None:
        known = problem.to_model(problem.warm)
        u[: len(known[0])], y[: len(known[1])] = known
    return model.units.scaled(u, y)


def equilibrated(
    problem: Separable, model: Model
) -> tuple[Separable, Callable[[Iterate], Iterate]]:
    model = model.expanded()
    orthant = np.all(model.lower == -np.inf) and np.all(problem.upper == np.inf)
    scaled = ModelProblem(model.scaled(), slack=bool(orthant and np.all(problem.lower == 0)))
    if problem.warm is not None:
        scaled = scaled.starting_at(scaled.from_model(*expanded_start(problem, model)))
    return scaled, lambda point: problem.from_model(*model.units.restored(point.z, point.y))


class Modelled(Separable):
    """A = I, and the model's variables and rows begin with z and Bz."""

    @cached_property
    def model(self) -> Model:
        return self._model()

    def _model(self) -> Model:
        raise NotImplementedError

    def to_model(self, point: Iterate) -> tuple[Array, Array]:
        return point.z, point.y + self.Mx(point.x)

    def from_model(self, u: Array, y: Array) -> Iterate:
        z = u[: self.B.shape[1]]
        x = np.clip(self.b - self.B @ z, self.lower, self.upper)
        return Iterate(x, z, y[: len(x)] - self.Mx(x))

    def judge(self, tol: float) -> Judge:
        test = kkt.Judge(self.model, tol)
        return lambda point: self._passed(point, test(*self.to_model(point)), tol)

    def _passed(
        self, point: Iterate, found: tuple[Array, Array] | None, tol: float
    ) -> Iterate | None:
        """The point that passed, with the method's own x wherever that is as good."""
        if found is None:
            return None
        x, z, y, _ = self.from_model(*found)
        close = np.abs(point.x - x) <= tol * (np.abs(x) + np.abs(self.b))
        return Iterate(np.where(close, point.x, x), z, y, point.notes)

    def defect(self, point: Iterate | None) -> str:
        return self._defect

    @cached_property
    def _defect(self) -> str:
        return proven_defect(self.model)

    def equilibrated(self) -> tuple[Separable, Callable[[Iterate], Iterate]]:
        return equilibrated(self, self.model)


class ModelProblem(Modelled):
    """A model without `d` as x + Cz = b, with b − upper ≤ x ≤ b − lower.

    b is 0, so that a far bound stays out of the arithmetic; with `slack`, it is `upper`.
    """

    def __init__(self, model: Model, slack: bool = False) -> None:
        from ripadm.subproblems.newton_steps import NewtonSteps

        b = model.upper if slack else np.zeros(len(model.upper))
        self.lower, self.upper, self._given = b - model.upper, b - model.lower, model
        self.steps, x = NewtonSteps(model), arrays.inside(b, self.lower, self.upper, 1.0)
        super().__init__(model.C, b, 0.0, (x, np.zeros(len(model.q)), np.zeros(len(b))))

    def _model(self) -> Model:
        return self._given

    def g(self, z: Array) -> float:
        return self.model.objective(z)

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        model, z = self.model, cp.Variable(len(self.model.q))
        g = cp.quad_form(z, cp.psd_wrap(model.P)) / 2 + model.q @ z + model.r
        return z, g + model.gamma @ cp.abs(z) if model.gamma.any() else g

    def g_smooth_gradient(self, z: Array) -> Array:
        return self.model.smooth(z)[1]

    def g_rough_prox(self) -> Prox:
        return shrinkage(self.model.gamma)

    def z_curvature(self, penalty: float) -> float:
        return matrices.squared_operator_norm(self.model.P) ** 0.5 + super().z_curvature(penalty)
