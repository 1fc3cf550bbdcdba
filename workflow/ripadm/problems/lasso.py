"""The constrained LASSO (4.4), and the same with a cost on the slack (4.10).

A least-squares fit with a 1-norm is constrained by Bz ≤ b. The slack x = b − Bz makes this a case
of problem (P), with f(x) = ½β‖x‖² and g(z) = ½‖Dz − d‖² + γ‖z‖₁.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.problems.separable import Separable
from ripadm.quadratic.form import QuadraticForm
from ripadm.steps.joint import JointSolver
from ripadm.steps.l1 import L1Solver, shrinkage
from ripadm.steps.signatures import JointStep, Prox, Solver

# With fewer columns than this, a square matrix of them all is cheap.
MANY_COLUMNS = 250
# A square matrix with this share of nonzeros is as good as dense. The thesis's B is one.
FILLED_SHARE = 0.2
# A sparse D with fewer columns for each row than this may be a band, for which DᵀD is cheap.
CLEARLY_WIDE = 1.5
SAMPLED_ROWS = 20  # of DᵀD, to estimate its share of nonzeros
# Picking columns out of a dense D pays if z has no more than this share of nonzeros.
FEW_NONZEROS = 0.05


class ConstrainedLasso(Separable):
    """min ½‖Dz − d‖² + γ‖z‖₁ + ½β‖x‖² subject to x + Bz = b and x ≥ 0, that is, Bz ≤ b.

    The coefficients are `result.z`, the slack is `result.x`, and `result.y` holds the multipliers.

    Parameters
    ----------
    D : matrix (r, m), dense or sparse
        The observations.
    d : vector (r,)
        The response.
    B : matrix (n, m), dense or sparse, optional
        Without B and b there is no constraint. The result's x and y are then those of 0 ≤ 1.
    b : vector (n,), optional
        ∞, or 1e20 or more, means no bound.
    gamma : number or vector (m,), at least 0
        The weight γ of the 1-norm, or one for each coefficient. 0 leaves a coefficient unpenalised.
    beta : float, at least 0
        The cost β of the slack.
    """

    _DATA = (*Separable._DATA, "D", "d", "gamma", "beta")
    _checked_matrices: tuple[Matrix, ...] = ()

    def __init__(
        self, D: Any, d: Any, B: Any = None, b: Any = None, gamma: Any = 1.0, beta: float = 0.0
    ):
        self.D = D
        self.d = d
        self.B = B
        self.b = b
        self.gamma = gamma
        self.beta = beta
        self._take_data()

    def _take_data(self) -> None:
        self.D = self._checked_matrix("D", self.D)
        self.beta = checks.positive("beta", self.beta, or_zero=True)
        B, b = self.B, self.b
        if _is_no_constraint(B, b):
            # The methods need a row, so they get 0 ≤ 1, whose slack must cost nothing.
            B = np.zeros((1, self.D.shape[1]))
            b = np.ones(1)
            self.beta = 0.0
        B = self._checked_matrix("B", B)
        constraints, coefficients = B.shape
        checks.same_size("columns", D=self.D.shape[1], B=coefficients)
        self.d = checks.vector("d", self.d, self.D.shape[0], "row of D")
        self.gamma = checks.weights("gamma", self.gamma, coefficients, "column of D")
        b = checks.bounds("b", b, constraints, "row of B")
        if b.min() == -np.inf:
            raise InputError(f"b[{b.argmin()}] is −∞, which no z can meet. For no bound, write ∞.")
        if self.beta and b.max() == np.inf:
            raise InputError(f"b[{b.argmax()}] is ∞, so its slack costs ∞. Remove that row of B.")
        if matrices.is_sparse(self.D):
            B = matrices.sparse(B)  # B's storage decides between the dense and the sparse solvers
        thesis_start = Iterate(
            x=np.ones(constraints), z=np.ones(coefficients), y=np.full(constraints, 3.0)
        )
        self._set_parts(B, b, M=self.beta, start=thesis_start)
        self._checked_matrices = self.D, self.B

    def _checked_matrix(self, name: str, matrix: Any) -> Matrix:
        """Check a matrix only once, since on wide data that takes a good part of a solve."""
        if any(matrix is checked for checked in self._checked_matrices):
            return matrix
        return checks.dense_or_sparse(name, matrix)

    # ---- The mathematics

    def _misfit(self, z: Array) -> Array:
        """Compute Dz − d. Of a dense D with many columns, a sparse z needs only a few columns."""
        if self.suits_working_set and not matrices.is_sparse(self.D):
            nonzero = np.flatnonzero(z)
            if len(nonzero) <= FEW_NONZEROS * len(z):
                return self.D[:, nonzero] @ z[nonzero] - self.d
        return self.D @ z - self.d

    def g(self, z: Array) -> float:
        misfit = self._misfit(z)
        return float(misfit @ misfit / 2 + (self.gamma * np.abs(z)).sum())

    def g_expression(self) -> tuple[Any, Any]:
        import cvxpy as cp

        z = cp.Variable(self.D.shape[1])
        fit = cp.sum_squares(self.D @ z - self.d) / 2
        if np.ndim(self.gamma) == 0:
            return z, fit + self.gamma * cp.norm1(z)
        return z, fit + cp.abs(z) @ self.gamma

    def smooth_gradient(self, z: Array) -> Array:
        return self._misfit(z) @ self.D

    def z_curvature(self, penalty: float) -> float:
        return matrices.squared_operator_norm(matrices.stacked(self.D, penalty**0.5 * self.B))

    def nonsmooth_prox(self) -> Prox:
        return shrinkage(self.gamma)

    @cached_property
    def quadratic_form(self) -> QuadraticForm:
        if not self.beta:
            return self._least_squares_form(self.D, self.d)
        # The cost of the slack, ½β‖Bz − b‖², is further rows of the least-squares term.
        root = self.beta**0.5
        D = matrices.stacked(self.D, root * self.B)
        d = np.append(self.d, root * self.b)
        return self._least_squares_form(D, d)

    def _least_squares_form(self, D: Matrix, d: Array) -> QuadraticForm:
        """State min ½‖Dz − d‖² + γ‖z‖₁ subject to Bz ≤ b."""
        coefficients = D.shape[1]
        return QuadraticForm(
            P=D,
            d=d,
            q=np.zeros(coefficients),
            gamma=np.full(coefficients, self.gamma),
            C=self.B,
            lower=np.full(len(self.b), -np.inf),
            upper=self.b,
        )

    def certified_status(self, point: Iterate | None) -> str:
        if self._has_an_evident_feasible_point:
            return ""  # and the objective is at least 0, so it is bounded
        if self.suits_working_set:
            return self._without_the_data.certified_status(None)
        return super().certified_status(point)

    @cached_property
    def _has_an_evident_feasible_point(self) -> bool:
        """If B has full row rank, least squares finds one far sooner than a linear programme."""
        if self.b.min() >= 0:
            return True  # z = 0
        if matrices.is_sparse(self.B):
            return False
        well_below_b = 2 * np.minimum(self.b, 0) - 1
        z = np.linalg.lstsq(self.B, well_below_b)[0]
        return bool(np.all(self.B @ z <= self.b))

    # ---- Many columns, for which `methods/working_set.py` avoids a square matrix of all columns

    @cached_property
    def suits_working_set(self) -> bool:
        """Whether DᵀD would be larger than the data, so that `auto` had better not form it."""
        rows, columns = self.D.shape
        if columns < MANY_COLUMNS or matrices.nonzeros(self.B) >= FILLED_SHARE * columns**2:
            return False
        if not matrices.is_sparse(self.D):
            return columns > rows
        if columns > CLEARLY_WIDE * rows:
            return True
        # Text features fill DᵀD in, but a band does not. A few of its rows show which it is.
        sample = self.D[:, :: columns // SAMPLED_ROWS + 1].T @ self.D
        return bool(sample.nnz >= FILLED_SHARE * sample.shape[0] * columns)

    def kkt_rule(self, tol: float) -> StoppingRule:
        on_all_columns = super().kkt_rule(tol)
        if not self.suits_working_set:
            return on_all_columns

        def rule(point: Iterate) -> Iterate | None:
            if point.notes and "violators" in point.notes:  # the point comes from a working set
                if point.notes["violators"]:
                    return None
                if self._clearly_passes(point, tol):
                    return point
            return on_all_columns(point)

        return rule

    def _clearly_passes(self, point: Iterate, tol: float) -> bool:
        """Whether the KKT test takes the point as it is, judged with one product with all of D.

        A column with zⱼ = 0 and a gradient within ±γ is exactly stationary, and adds nothing to any
        row or to the duality gap. So the test has to measure only the others.
        """
        z = point.z
        gamma = np.full(len(z), self.gamma)
        gradient = self.smooth_gradient(z) + point.y @ self.B
        errors = np.where(z != 0, np.abs(gradient + gamma * np.sign(z)), np.abs(gradient) - gamma)
        if np.any((errors > tol * gamma) & (gamma > 0)):
            return False  # whether so small a γ matters depends on all columns

        is_measured = (z != 0) | (errors > 0)
        is_measured[0] = True  # a problem needs a column
        columns = np.flatnonzero(is_measured)
        D = self.D[:, columns]
        B = self.B[:, columns]
        part = ConstrainedLasso(D, self.d, B, self.b, gamma[columns], self.beta)
        solution = Separable.kkt_rule(part, tol)(Iterate(point.x, z[columns], point.y))
        if solution is None:
            return False
        return np.array_equal(solution.z, z[columns]) and np.array_equal(solution.y, point.y)

    def with_sparse_constraint(self) -> "ConstrainedLasso":
        """Return the problem with B stored sparsely, which keeps the solvers from forming DᵀD."""
        other = ConstrainedLasso(self.D, self.d, self.B, self.b, self.gamma, self.beta)
        other.B = matrices.sparse(self.B)
        other.warm_start = self.warm_start
        return other

    @cached_property
    def _without_the_data(self) -> "ConstrainedLasso":
        """The problem with the identity for D, which is feasible just if this one is."""
        B = matrices.sparse(self.B)
        ones = np.ones(B.shape[1])
        return ConstrainedLasso(matrices.diagonal(ones, like=B), ones, B, self.b)

    # ---- The steps: an active-set method for dense data, and Newton steps for sparse data

    def tuned_z_solver(self, penalty: float, weight: float) -> Solver:
        if not matrices.is_sparse(self.B):
            return self._active_set_solver(penalty, weight)
        from ripadm.steps import newton_steps

        return newton_steps.z_solver(self._least_squares_form(self.D, self.d), penalty, weight)

    def tuned_joint_step(self, penalty: float, weight: float) -> JointStep:
        if not matrices.is_sparse(self.B):
            solver = self._active_set_solver(penalty, weight)
            return JointSolver(solver, self.g, self.B, self.b, self.beta, penalty, weight)
        from ripadm.steps import newton_steps

        g = self._least_squares_form(self.D, self.d)
        box = self.lower, self.upper
        return newton_steps.joint_step(g, self.b, box, self.beta, penalty, weight)

    def _active_set_solver(self, penalty: float, weight: float) -> L1Solver:
        hessian = self.z_hessian(penalty, weight)
        hessian += self.D.T @ self.D
        return L1Solver(hessian, -self.d @ self.D, self.gamma)

    # ---- Bounds that stand for ∞

    def without_far_bounds(self, ratio: float) -> "ConstrainedLasso":
        """Replace each row with a far bound by 0 ≤ 1, and start that row at its solution.

        Otherwise its slack would have to climb to the bound, and rounding in so large a slack
        would swamp the other rows.
        """
        if self.beta:
            return self  # a slack with a cost matters however large it is
        ones = np.ones(self.B.shape[1])
        row_sizes = abs(self.B) @ ones
        far_from = ratio * np.where(row_sizes > 0, row_sizes, np.inf)
        is_far = self.b >= far_from
        if not is_far.any():
            return self
        B = matrices.scaled(np.where(is_far, 0.0, 1.0), self.B, ones)
        b = np.where(is_far, 1.0, self.b)
        relaxed = ConstrainedLasso(self.D, self.d, B, b, self.gamma)
        x, z, y = self.start
        relaxed._start = Iterate(np.where(is_far, 1.0, x), z, np.where(is_far, 0.0, y))
        relaxed.warm_start = self.warm_start
        return relaxed

    def with_far_bounds_restored(self, point: Iterate, relaxed: Separable) -> Iterate | None:
        is_far = relaxed.b != self.b
        slack = self.b - self.B @ point.z
        if np.any(slack[is_far] < 0):
            return None
        x = np.where(is_far, slack, point.x)
        y = np.where(is_far, 0.0, point.y)
        return point._replace(x=x, y=y)


def _is_no_constraint(B: Any, b: Any) -> bool:
    """Whether B and b are both absent or have no rows. One without the other is refused."""
    B_is_absent = B is None or getattr(B, "shape", ())[:1] == (0,)
    b_is_absent = b is None or (B_is_absent and np.size(b) == 0)
    if B_is_absent != b_is_absent:
        raise InputError("Bz ≤ b needs both B and b. Give both, or neither for no constraint.")
    return B_is_absent


def random_lasso(r: int, n: int, seed: int = 1) -> dict[str, Any]:
    """Draw the thesis's instance with r observations, and n coefficients and constraints.

    The thesis lists the draws as D, B, d, b, but its tables come from the order D, d, B, b.
    """
    draw = checks.seeded_stream(seed).random_sample
    D = draw((n, r)).T  # MATLAB fills a matrix column by column
    d = draw(r)
    B = draw((n, n)).T
    b = draw(n)
    return {"D": D, "d": d, "B": B, "b": b}
