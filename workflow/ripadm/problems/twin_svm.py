"""The norm-mixed twin support vector machine, (4.13) and (4.14)."""

from typing import Any

import numpy as np

from ripadm import arrays
from ripadm.arrays import Array, Mask
from ripadm.errors import InputError
from ripadm.problems.separable import Separable
from ripadm.subproblems.max_norm import MaxNormSolver
from ripadm.subproblems.steps import SlackSteps


class TwinSvm(Separable):
    """One plane z = (w, t), close to one class and at least 1 away from the other.

    Plane 1 is (4.13): min ‖D₁w + t‖∞ + ½c‖z‖² subject to D₂w + t ≤ −1.
    Plane 2 is (4.14): min ‖D₂w + t‖∞ + ½c‖z‖² subject to D₁w + t ≥ 1.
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

    def _has_feasible_point(self) -> bool:
        return True  # w = 0 and t = ∓1


def is_trivial(plane: Array, features: Array) -> bool:
    """Whether w = 0 to solver accuracy, so that the plane does not depend on the features."""
    return bool(np.ptp(features @ plane[:-1]) < 1e-4)


def in_first_class(planes: list[Array], features: Array) -> Mask:
    """For each row x, whether |<w, x> + t| is smaller for plane 1; a tie goes to plane 1.

    The constraints hold the other class at 1 or more in this measure. Dividing by ‖w‖ would
    favour whichever plane has the longer w, often for every row.
    """
    first, second = (np.abs(features @ z[:-1] + z[-1]) for z in planes)
    return first <= second + 1e-5
