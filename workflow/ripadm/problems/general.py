"""The general form (P), for users' own problems."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ripadm import arrays
from ripadm.arrays import Array
from ripadm.errors import InputError, SubproblemError
from ripadm.problems.separable import Separable
from ripadm.subproblems.steps import OwnSteps


class SeparableProblem(Separable):
    """min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b and lower ≤ x ≤ upper.

    `g` is either a convex cvxpy expression in one vector variable, or a function of z that comes
    with `g_solver(H, c)`, which returns argmin g(z) + ½<Hz, z> + <c, z>.
    """

    def __init__(
        self,
        A: Any,
        B: Any,
        b: Any,
        g: Any,
        *,
        g_solver: Callable[[Array, Array], Any] | None = None,
        M: Any = None,
        q: Any = None,
        lower: Any = 0.0,
        upper: Any = np.inf,
    ) -> None:
        self.A, B = arrays.matrix("A", A), arrays.matrix("B", B)
        p, n = self.A.shape
        arrays.same_size("rows", A=p, B=len(B))
        self.lower, self.upper = arrays.box(lower, upper, n)
        margin = np.minimum(1, (self.upper - self.lower) / 2)
        x = np.clip(1.0, self.lower + margin, self.upper - margin)
        start = x, np.zeros(B.shape[1]), np.zeros(p)
        super().__init__(B, arrays.vector("b", b, p, "row of A"), _hessian(M, n), start)
        if q is not None:
            self.q = arrays.vector("q", q, n, "column of A")
        self._g, self._variable = g, None
        if hasattr(g, "variables") and g_solver is None:
            from ripadm.subproblems import conic

            self._variable, self.steps = conic.variable_of(g, B.shape[1]), conic.ExpressionSteps()
        elif callable(g) and callable(g_solver):
            self.steps = OwnSteps(_checked(g_solver))
        else:
            raise InputError("give g as a cvxpy expression, or as a function along with g_solver.")

    def g(self, z: Array) -> float:
        if self._variable is None:
            return float(self._g(z))
        self._variable.project_and_assign(z)
        return float(np.squeeze(self._g.value))

    def g_expression(self) -> tuple[Any, Any]:
        if self._variable is None:
            raise InputError("cvxpy can solve this problem only if g is a cvxpy expression.")
        return self._variable, self._g

    def _has_feasible_point(self) -> bool:
        if self._variable is not None:
            with suppress(SubproblemError):
                return self.optimum() < np.inf  # only cvxpy knows the domain of g
        return super()._has_feasible_point()


def _checked(g_solver: Callable[[Array, Array], Any]) -> Callable[[Array, Array], Array]:
    return lambda H, c: arrays.vector(
        "the result of g_solver", g_solver(H, c), len(c), "column of B"
    ).copy()


def _hessian(M: Any, n: int) -> Array | float:
    if M is None:
        return 0.0
    matrix = arrays.matrix("M", M)
    if matrix.shape != (n, n):
        raise InputError(f"M has shape {matrix.shape} but needs {(n, n)}: A has {n} columns.")
    rounding = 1e-10 * arrays.norm(matrix)
    if not np.allclose(matrix, matrix.T) or np.linalg.eigvalsh(matrix)[0] < -rounding:
        raise InputError("M must be symmetric and positive semidefinite, so that f is convex.")
    return (matrix + matrix.T) / 2
