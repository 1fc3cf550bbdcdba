"""The x-step for a quadratic f: minimise ½<Qx, x> + <c, x> + weight·d(x, anchor).

The anchor is the last iterate, and d is a proximal distance. If Q is diagonal, as it is when A = I
and f has no cross terms, this is the distance's own step. Otherwise it is solved by iteration.
"""

import numpy as np

from ripadm import clock
from ripadm.distances import Distance
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.linalg.matrices import Matrix
from ripadm.steps import accelerated

# A step with no proximal term may have no unique minimiser. It gets one with this share of ‖Q‖ as
# its weight, which moves no fixed point of the outer method.
LEAST_WEIGHT = 1e-10

# With a sparse Q, about so many gradient steps cost as much as Newton's method. This is empirical.
GRADIENT_STEPS_BEFORE_NEWTON = 500
MOST_NEWTON_STEPS = 20
RESIDUAL_ROUNDING = 2e-15  # Newton's method ends when its residual is this share of ‖x‖
DIFFERENCE_LENGTH = 1e-7  # of a finite difference, relative to the linear term that it changes
LEAST_LINEAR_TERM = 1e-3  # a share of ‖Q‖, so that a linear term of 0 is changed too
JACOBIAN_SHIFT = 1e-9  # keeps the Jacobian invertible if Q is singular


class DistanceProx:
    """The function (a, c) ↦ argmin ½<a·x, x> + <c, x> + weight·d(x, anchor).

    It takes and returns points, whereas a `Distance` works on states. Call `centre` first.
    """

    def __init__(self, distance: Distance, weight: float) -> None:
        self.distance = distance
        self.weight = weight
        self.anchor_state = np.empty(0)
        self.last_point: Array | None = None
        self.last_state = np.empty(0)

    def centre(self, x: Array) -> None:
        """Make x the anchor of the steps that follow.

        If x is the last result, its state is used again, since that can hold more than x does: an
        entry too small to be a floating-point number, for example.
        """
        if x is self.last_point:
            self.anchor_state = self.last_state
        else:
            self.anchor_state = self.distance.state(x)

    def __call__(self, a: Array | float, c: Array) -> Array:
        self.last_state = self.distance.step(a, c, self.weight, self.anchor_state)
        self.last_point = self.distance.point(self.last_state)
        return self.last_point


class XSolver:
    """Minimises ½<Qx, x> + <c, x> + weight·d(x, anchor), for changing c and anchor.

    Q is positive semidefinite, and dense or sparse. A diagonal Q is given as a number or a vector.
    """

    def __init__(self, Q: Matrix | float, distance: Distance, weight: float) -> None:
        self.Q = Q
        self.is_diagonal = np.ndim(Q) != 2
        if self.is_diagonal:
            self.Q_norm = float(np.max(Q))
            may_be_singular = bool(np.min(Q) == 0)
        else:
            self.Q_norm = matrices.largest_eigenvalue(Q)
            may_be_singular = True
        if weight == 0 and may_be_singular:
            weight = LEAST_WEIGHT * (self.Q_norm or 1.0)
        self.prox = DistanceProx(distance, weight)
        self.needs_newton = not matrices.is_sparse(Q)
        self.error = 0.0  # by how much the last result misses its optimality condition

    def __call__(self, c: Array, anchor: Array, tolerance: float = 0.0) -> Array:
        """Return the minimiser, to rounding or with an error within `tolerance`; see (2.11)."""
        self.prox.centre(anchor)
        if self.is_diagonal:
            return self.prox(self.Q, c)

        def gradient(x: Array) -> Array:
            return self.Q @ x + c

        start = anchor
        if not tolerance and not self.needs_newton:
            steps = GRADIENT_STEPS_BEFORE_NEWTON
            attempt = accelerated.minimize(gradient, self.prox, start, self.Q_norm, steps=steps)
            self.error = attempt.error
            if attempt.steps < steps:
                return attempt.point
            start = attempt.point
            self.needs_newton = True  # Q is badly conditioned, in the next steps too
        if not tolerance:
            start = self._newton(c, start)
        minimiser = accelerated.minimize(gradient, self.prox, start, self.Q_norm, tolerance)
        self.error = minimiser.error
        return minimiser.point

    def _newton(self, c: Array, x: Array) -> Array:
        """Look for the minimiser by Newton's method from x, and return the best point seen.

        The equation is x = T(x), where T(x) = prox(‖Q‖, c + (Q − ‖Q‖·I)x) is a proximal gradient
        step. Newton's method is not sure to converge, but it usually ends at rounding level, and
        so leaves the accelerated method just one step to take.
        """
        ones = np.ones(len(x))
        identity = matrices.diagonal(ones, like=self.Q)
        shifted_Q = self.Q - self.Q_norm * identity
        best = x
        least_residual = np.inf
        for _ in range(MOST_NEWTON_STEPS):
            linear_term = c + shifted_Q @ x
            image = self.prox(self.Q_norm, linear_term)
            residual = norm(x - image)
            if residual < least_residual:
                best = image
                least_residual = residual
            if residual <= RESIDUAL_ROUNDING * norm(x):
                break
            # Each entry of the step depends on its own linear term alone, so one finite difference
            # gives all of the derivatives.
            h = DIFFERENCE_LENGTH * (np.abs(linear_term) + LEAST_LINEAR_TERM * self.Q_norm)
            sensitivity = (image - self.prox(self.Q_norm, linear_term + h)) / h
            image_jacobian = matrices.scaled(sensitivity, shifted_Q, ones)
            x = x - _solution((1 + JACOBIAN_SHIFT) * identity + image_jacobian, x - image)
        return best


def _solution(matrix: Matrix, right: Array) -> Array:
    """Solve a linear system, or raise `LinAlgError`."""
    if not matrices.is_sparse(matrix):
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    clock.check_deadline()
    splu = clock.library("scipy.sparse.linalg").splu
    try:
        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(right)
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
