"""The norm-mixed twin support vector machine, (4.13) and (4.14).

It fits one plane to each of two classes. Give each row a last entry 1, and let E hold the rows of
the plane's own class and ±B those of the other. Then either plane is a case of problem (P):

    minimise ‖Ez‖∞ + ½c‖z‖²  subject to  x + Bz = −1  and  x ≥ 0.
"""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ripadm import clock
from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg.arrays import Array
from ripadm.problems.separable import Separable
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.kkt import KktTest
from ripadm.steps.joint import JointSolver
from ripadm.steps.max_norm import MaxNormSolver
from ripadm.steps.signatures import JointStep

# A row attains the max norm if it is within this share of the KKT tolerance of it, or within
# rounding. The share leaves the rest of the tolerance to the other errors.
TIE_SHARE = 1 / 4
TIE_ROUNDING = 1e-14


class TwinSvm(Separable):
    """One plane z = (w, t), close to one class and at least 1 away from the other.

    Plane 1 is (4.13): min ‖D₁w + t‖∞ + ½c‖z‖² subject to D₂w + t ≤ −1.
    Plane 2 is (4.14): min ‖D₂w + t‖∞ + ½c‖z‖² subject to D₁w + t ≥ 1.
    The plane is `result.z`, with t last.

    Parameters
    ----------
    D1, D2 : matrices (m₁, n) and (m₂, n)
        The rows of the two classes.
    c : float, positive
        The weight of the regulariser.
    plane : 1 or 2
    """

    _DATA = (*Separable._DATA, "D1", "D2", "c", "plane", "E")

    def __init__(self, D1: Any, D2: Any, c: float = 1.0, plane: int = 1) -> None:
        self.D1 = D1
        self.D2 = D2
        self.c = c
        self.plane = plane
        self._take_data()

    def _take_data(self) -> None:
        self.D1 = D1 = checks.matrix("D1", self.D1)
        self.D2 = D2 = checks.matrix("D2", self.D2)
        checks.same_size("columns", D1=D1.shape[1], D2=D2.shape[1])
        if self.plane not in (1, 2):
            raise InputError(f"plane must be 1 or 2, not {self.plane!r}.")
        self.c = checks.positive("c", self.c)
        first = np.column_stack([D1, np.ones(len(D1))])
        second = np.column_stack([D2, np.ones(len(D2))])
        if self.plane == 1:
            self.E = first
            B = second
        else:
            self.E = second
            B = -first
        rows, variables = B.shape
        thesis_start = Iterate(x=np.full(rows, 0.1), z=np.zeros(variables), y=np.zeros(rows))
        self._set_parts(B, b=-np.ones(rows), M=0.0, start=thesis_start)

    def g(self, z: Array) -> float:
        return float(np.abs(self.E @ z).max() + self.c / 2 * (z @ z))

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        z = cp.Variable(self.E.shape[1])
        return z, cp.norm_inf(self.E @ z) + self.c / 2 * cp.sum_squares(z)

    def tuned_z_solver(self, penalty: float, weight: float) -> MaxNormSolver:
        hessian = self.z_hessian(penalty, weight)
        return MaxNormSolver(hessian + self.c * np.eye(len(hessian)), self.E)

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        solver = self.tuned_z_solver(penalty, weight)
        return JointSolver(solver, self.g, self.B, self.b, 0.0, penalty, weight)

    def certified_status(self, point: Iterate | None) -> str:
        return ""  # w = 0 with t = ∓1 is feasible, and the objective is at least 0

    @cached_property
    def quadratic_form(self) -> QuadraticForm:
        """The epigraph form in u = (z, s): min s + ½c‖z‖² subject to Bz ≤ b and ±Ez − s ≤ 0."""
        variables = self.E.shape[1]
        norm_rows = 2 * len(self.E)
        z_columns = np.vstack([self.B, self.E, -self.E])
        s_column = np.append(np.zeros(len(self.b)), -np.ones(norm_rows))
        return QuadraticForm(
            P=np.diag(np.append(np.full(variables, self.c), 0)),
            q=np.append(np.zeros(variables), 1),
            gamma=np.zeros(variables + 1),
            C=np.column_stack([z_columns, s_column]),
            lower=np.full(len(s_column), -np.inf),
            upper=np.append(self.b, np.zeros(norm_rows)),
        )

    def _with_max_norm(self, z: Array) -> Array:
        """Extend z to the form's variables (z, s), with the least feasible s."""
        return np.append(z, np.abs(self.E @ z).max())

    def to_form(self, point: Iterate, tol: float = 1e-6) -> tuple[Array, Array]:
        """Convert a point, and supply the multipliers of the rows ±Ez ≤ s, which it lacks.

        Only rows that attain the max norm can have one. They get the nonnegative values that come
        nearest to making the point stationary.
        """
        form = self.quadratic_form
        u = self._with_max_norm(point.z)
        y = np.append(np.maximum(point.y, 0), np.zeros(2 * len(self.E)))

        norm_rows = form.C[len(self.b) :]
        slacks = -norm_rows @ u
        allowed = TIE_SHARE * tol * u[-1] + TIE_ROUNDING * abs(norm_rows) @ abs(u)
        attaining = len(self.b) + np.flatnonzero(slacks <= allowed)

        gradient = self._lagrangian_gradient(u, y)
        columns = form.C[attaining].T
        # Each variable's equation is divided by the size of its terms, so that all count alike.
        sizes = np.abs(gradient) + np.abs(columns).max(axis=1, initial=1e-300)
        nnls = clock.library("scipy.optimize").nnls
        with suppress(RuntimeError, ValueError):  # they then stay 0, and the KKT test fails
            y[attaining], _ = nnls(columns / sizes[:, None], -gradient / sizes)
        return u, y

    def _lagrangian_gradient(self, u: Array, y: Array) -> Array:
        _, gradient = self.quadratic_form.smooth(u)
        return gradient + y @ self.quadratic_form.C

    def kkt_rule(self, tol: float) -> StoppingRule:
        test = KktTest(self.quadratic_form, tol)

        def rule(point: Iterate) -> Iterate | None:
            if not test.could_pass(self._with_max_norm(point.z)):
                return None  # which saves fitting the multipliers
            solution = test(*self.to_form(point, tol))
            if solution is None:
                return None
            # Features with a large common offset make every term of the KKT test large, and the
            # test loose. By strong convexity, the gradient bounds the objective's error anyway.
            z_gradient = self._lagrangian_gradient(*solution)[:-1]
            objective_error = z_gradient @ z_gradient / (2 * self.c)
            if objective_error <= tol * self.g(point.z):
                return self._point_to_report(point, self.from_form(*solution), tol)
            return None

        return rule
