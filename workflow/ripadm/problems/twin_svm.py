"""The norm-mixed twin support vector machine, (4.13) and (4.14)."""

from contextlib import suppress
from typing import Any

import numpy as np

from ripadm import arrays, clock
from ripadm.arrays import Array
from ripadm.errors import InputError
from ripadm.problems.base import Iterate, Judge
from ripadm.problems.modelled import Modelled
from ripadm.quadratic import kkt
from ripadm.quadratic.model import Model
from ripadm.subproblems.max_norm import MaxNormSolver
from ripadm.subproblems.steps import SlackSteps


class TwinSvm(Modelled):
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

    def __init__(self, D1: Any, D2: Any, c: float = 1.0, plane: int = 1) -> None:
        D1, D2 = arrays.matrix("D1", D1), arrays.matrix("D2", D2)
        arrays.same_size("columns", D1=D1.shape[1], D2=D2.shape[1])
        if plane not in (1, 2):
            raise InputError(f"plane must be 1 or 2, not {plane!r}.")
        self.c = arrays.positive("c", c)
        first, second = (np.column_stack([D, np.ones(len(D))]) for D in (D1, D2))
        self.E, B = (first, second) if plane == 1 else (second, -first)
        n, m = B.shape
        self.steps = SlackSteps(self.g_solver)
        super().__init__(B, -np.ones(n), 0.0, (np.full(n, 0.1), np.zeros(m), np.zeros(n)))

    def g(self, z: Array) -> float:
        return float(np.abs(self.E @ z).max() + self.c / 2 * (z @ z))

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        z = cp.Variable(self.E.shape[1])
        return z, cp.norm_inf(self.E @ z) + self.c / 2 * cp.sum_squares(z)

    def g_solver(self, H: Array) -> MaxNormSolver:
        return MaxNormSolver(H + self.c * np.eye(len(H)), self.E)

    def defect(self, point: Iterate | None) -> str:
        return ""  # w = 0 and t = ∓1 is feasible

    def _model(self) -> Model:
        """In (z, s), with ±Ez ≤ s."""
        size, zeros = self.E.shape[1], np.zeros(2 * len(self.E))
        C = np.column_stack(
            [np.vstack([self.B, self.E, -self.E]), np.append(0 * self.b, zeros - 1)]
        )
        P, q = np.diag(np.append(np.full(size, self.c), 0)), np.eye(size + 1)[-1]
        return Model(P, q, 0 * q, C, np.full(len(C), -np.inf), np.append(self.b, zeros))

    def _with_norm(self, z: Array) -> Array:
        return np.append(z, np.abs(self.E @ z).max())

    def to_model(self, point: Iterate, tol: float = 1e-6) -> tuple[Array, Array]:
        """The multipliers of the max norm are fitted, on the rows that attain it."""
        nnls = clock.library("scipy.optimize").nnls
        u, model = self._with_norm(point.z), self.model
        y = np.append(point.y * (point.y > 0), np.zeros(2 * len(self.E)))
        rows = model.C[len(self.b) :]
        tied = len(self.b) + np.flatnonzero(
            -rows @ u <= tol / 4 * u[-1] + 1e-14 * abs(rows) @ abs(u)
        )
        gradient, columns = model.smooth(u)[1] + y @ model.C, model.C[tied].T
        sizes = np.abs(gradient) + np.abs(columns).max(axis=1, initial=1e-300)
        with suppress(RuntimeError, ValueError):  # without them, the point does not pass
            y[tied] = nnls(columns / sizes[:, None], -gradient / sizes)[0]
        return u, y

    def judge(self, tol: float) -> Judge:
        test = kkt.Judge(self.model, tol)

        def passed(point: Iterate) -> Iterate | None:
            if not test.could_pass(self._with_norm(point.z)):
                return None
            if (found := test(*self.to_model(point, tol))) is None:
                return None
            # Features with a large common offset make every term large. The objective is strongly
            # convex, so the error of the gradient bounds that of the value whatever the terms.
            error = (self.model.smooth(found[0])[1] + found[1] @ self.model.C)[:-1]
            close = error @ error / (2 * self.c) <= tol * self.g(point.z)
            return self._passed(point, found, tol) if close else None

        return passed
