"""A quadratic programme with a 1-norm, posed as problem (P) so that every method can run on it.

    minimise    ½<Pz, z> + <q, z> + Σγⱼ|zⱼ| + r
    subject to  lower ≤ Cz ≤ upper.

The constraint becomes x + Cz = b, with x in the box b − upper ≤ x ≤ b − lower.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, inside
from ripadm.problems.separable import Separable
from ripadm.quadratic.form import QuadraticForm
from ripadm.steps import newton_steps
from ripadm.steps.l1 import L1Solver, shrinkage
from ripadm.steps.signatures import JointStep, Prox, Solver


class L1QuadraticProgram(Separable):
    """The problem that a quadratic form states. The form must be expanded, that is, have no `d`.

    b is 0, so that a bound such as 1e15 stays out of the arithmetic. With `slack`, b is the upper
    bound instead, which makes x a slack variable in the orthant.
    """

    def __init__(self, form: QuadraticForm, slack: bool = False) -> None:
        self._form = form
        self._has_a_slack = slack
        self._take_data()

    def _take_data(self) -> None:
        form = self._form
        rows, variables = form.C.shape
        b = form.upper if self._has_a_slack else np.zeros(rows)
        self.lower = b - form.upper
        self.upper = b - form.lower
        x = inside(b, self.lower, self.upper, 1.0)
        start = Iterate(x, z=np.zeros(variables), y=np.zeros(rows))
        self._set_parts(form.C, b, M=0.0, start=start)

    @cached_property
    def quadratic_form(self) -> QuadraticForm:
        return self._form

    def g(self, z: Array) -> float:
        return self._form.objective(z)

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        form = self._form
        z = cp.Variable(len(form.q))
        g = cp.quad_form(z, cp.psd_wrap(form.P)) / 2 + form.q @ z + form.r
        if form.gamma.any():
            g += form.gamma @ cp.abs(z)
        return z, g

    def tuned_z_solver(self, penalty: float, weight: float) -> Solver:
        form = self._form
        if form.gamma.any() and not matrices.is_sparse(form.C):
            return L1Solver(self.z_hessian(penalty, weight) + form.P, form.q, form.gamma)
        return newton_steps.z_solver(form, penalty, weight)

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        box = self.lower, self.upper
        return newton_steps.joint_step(self._form, self.b, box, 0.0, penalty, weight)

    def smooth_gradient(self, z: Array) -> Array:
        _, gradient = self._form.smooth(z)
        return gradient

    def z_curvature(self, penalty: float) -> float:
        curvature_of_g = matrices.squared_operator_norm(self._form.P) ** 0.5
        return curvature_of_g + super().z_curvature(penalty)

    def nonsmooth_prox(self) -> Prox:
        return shrinkage(self._form.gamma)
