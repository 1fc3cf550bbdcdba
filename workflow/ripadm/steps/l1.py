"""The LASSO's z-step, solved exactly by a warm-started active-set method.

    minimise ½<Hz, z> + <c, z> + γ‖z‖₁

The support of z is the set S of its nonzero entries. Given S and the signs s of those entries, the
1-norm is linear, and the minimiser solves H[S, S]·z[S] = −c[S] − γs. That z solves the whole
problem if it has the signs s, and if no entry of the gradient Hz + c outside S exceeds γ in size.
The method changes S until both hold.

The solver runs in every iteration, often on arrays so small that the overhead of a call counts.
That is why BLAS and LAPACK are called directly.
"""

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.lapack import blas, lapack
from ripadm.steps.signatures import Prox

Indices = np.ndarray[tuple[int, ...], np.dtype[np.intp]]

# H may be singular. A proximal term with these weights, centred on the last solution, keeps every
# factor definite and moves no fixed point of the outer method.
RIDGE_SHARE = 1e-12  # of each diagonal entry of H
LEAST_RIDGE = 1e-150  # for a diagonal entry that is 0

GRADIENT_ROUNDING = 1e-13  # a gradient may exceed γ by this share of the largest entry of c
# Empirical: this many indices may enter at once, and one more for every two in the support.
LEAST_BATCH = 8
# The method is finite in exact arithmetic. These limits end a cycle that rounding might cause.
ROUNDS_PER_VARIABLE = 50
EXTRA_ROUNDS = 100

UPDATE_FROM = 48  # below this order, updating the factor costs more in calls than it saves
BLOCK_SIZE = 16  # of LAPACK's blocked QR factorisation


def shrinkage(gamma: Array | float) -> Prox:
    """Make the function (a, c) ↦ argmin ½a‖z‖² + <c, z> + γ‖z‖₁, which is soft thresholding.

    This is (6.27) with the step length 1/a. The threshold is γ/a; the printed one lacks the γ.
    """

    def prox(a: float, c: Array) -> Array:
        clipped = np.minimum(np.maximum(c, -gamma), gamma)
        return (clipped - c) / a

    return prox


class L1Solver:
    """Minimises ½<Hz, z> + <c + offset, z> + γ‖z‖₁ for a fixed H and changing c.

    Between calls it keeps the support, its signs, and the upper triangular R with RᵀR = H[S, S].
    While the support holds, a solve is two triangular solves and one product with H.
    """

    def __init__(self, hessian: Array, offset: Array, gamma: Array | float) -> None:
        """Take `hessian` over, to be changed in place. γ is a number, or one for each entry."""
        size = len(hessian)
        self.ridge = RIDGE_SHARE * hessian.diagonal() + LEAST_RIDGE
        hessian.flat[:: size + 1] += self.ridge
        self.H = hessian
        self.offset = offset
        self.gamma = np.full(size, gamma)
        self.z = np.zeros(size)
        self.support: Indices = np.empty(0, dtype=np.intp)  # in the order of the columns of R
        self.signs = np.empty(0)
        self.R = np.empty((0, 0))

    def add_curvature(self, change: Array) -> None:
        """Add a symmetric matrix to H."""
        self.H += change
        self._factorize()

    def __call__(self, c: Array) -> Array:
        """Return the minimiser for this c, starting from the support of the last one."""
        c = c + self.offset - self.ridge * self.z
        tolerance = GRADIENT_ROUNDING * abs(c[blas.idamax(c)])
        values = self._drop_wrong_signs(c)
        has_improved = True
        for _ in range(ROUNDS_PER_VARIABLE * len(c) + EXTRA_ROUNDS):
            self.z = np.zeros(len(c))
            self.z[self.support] = values
            gradient = blas.dsymv(1.0, self.H.T, self.z, 1.0, c, lower=1)  # Hz + c
            gradient[self.support] = 0
            violations = np.abs(gradient) - self.gamma
            worst = violations[violations.argmax()]  # this is faster than max()
            # Once no move improves the objective, any violation that is left is rounding.
            if not (has_improved and worst > tolerance):
                return self.z

            clock.check_deadline()
            violated = np.flatnonzero(violations > tolerance)
            batch_size = LEAST_BATCH + len(values) // 2
            entering = violated[np.argsort(-violations[violated])[:batch_size]]
            values, has_improved = self._enter(c, values, entering, -np.sign(gradient[entering]))
        raise SubproblemError("the active set of the z-step did not settle")

    # ---- Changing the support. `values` always holds the entries of z on the support.

    def _enter(
        self, c: Array, values: Array, entering: Indices, entering_signs: Array
    ) -> tuple[Array, bool]:
        """Bring some of `entering` into the support; return the new values and whether they gain.

        Letting all of them in at once usually lowers the objective. If it does not, only the first
        enters, by a slower step that is sure to. That makes the method finite.
        """
        objective_before = self._objective(c, values)
        old_support, old_signs, old_R = self.support, self.signs, self.R
        self._append(entering, entering_signs)
        trial = self._drop_wrong_signs(c)
        if self._objective(c, trial) < objective_before:
            return trial, True

        self.support, self.signs, self.R = old_support, old_signs, old_R
        self._append(entering[:1], entering_signs[:1])
        values = self._walk_to_stationary(c, np.append(values, 0.0))
        if np.array_equal(self.support, old_support):
            return values, False
        return values, self._objective(c, values) <= objective_before

    def _drop_wrong_signs(self, c: Array) -> Array:
        """Drop all indices whose stationary values have the wrong sign, until none has.

        Return the stationary values on the support that is left.
        """
        while True:
            values = self._stationary(c)
            has_right_sign = values * self.signs > 0
            if np.count_nonzero(has_right_sign) == len(values):  # this is faster than all()
                return values
            self._keep(has_right_sign)

    def _walk_to_stationary(self, c: Array, values: Array) -> Array:
        """Move from `values` to a stationary point with the right signs, and return that.

        The path heads for the stationary point of the support. When an entry reaches 0 on the way,
        its index is dropped and the path turns to the new one, so the objective never rises. This
        is the inner loop of Lawson and Hanson's method for nonnegative least squares.
        """
        while True:
            target = self._stationary(c)
            crossing = np.flatnonzero(target * self.signs < 0)
            if not crossing.size:
                return target
            shares_of_the_way = values[crossing] / (values[crossing] - target[crossing])
            stays = np.arange(len(values)) != crossing[shares_of_the_way.argmin()]
            values = values + shares_of_the_way.min() * (target - values)
            values = values[stays]
            self._keep(stays)

    def _stationary(self, c: Array) -> Array:
        """Solve H[S, S]·values = −c[S] − γs. This is the minimiser on S if it has the signs s."""
        if not self.support.size:
            return np.empty(0)
        right = -self.gamma[self.support] * self.signs - c[self.support]
        halfway = blas.dtrsv(self.R, right, trans=1)
        values: Array = blas.dtrsv(self.R, halfway)
        return values

    def _objective(self, c: Array, stationary: Array) -> float:
        """Evaluate the objective at stationary values, where it is half of its linear part."""
        linear_term = c[self.support] + self.gamma[self.support] * self.signs
        return float(linear_term @ stationary) / 2

    # ---- Keeping the factor R in step with the support

    def _append(self, indices: Indices, signs: Array) -> None:
        """Add indices to the end of the support. R keeps its entries, and gains columns."""
        old_size = len(self.support)
        self.support = np.concatenate([self.support, indices])
        self.signs = np.concatenate([self.signs, signs])
        if old_size < UPDATE_FROM:
            self._factorize()
            return
        size = len(self.support)
        new_columns = self.H.take(indices, axis=0).take(self.support, axis=1).T
        border = blas.dtrsm(1.0, self.R, new_columns[:old_size], trans_a=1)
        R = np.zeros((size, size), order="F")
        R[:old_size, :old_size] = self.R
        R[:old_size, old_size:] = border
        R[old_size:, old_size:] = _cholesky(new_columns[old_size:] - border.T @ border)
        self.R = R

    def _keep(self, stays: Mask) -> None:
        """Drop the indices that `stays` does not mark from the support.

        Without their columns R is still a factor, but has a spare row for each. The rows above the
        first of those stay as they are. A QR factorisation folds the spare rows into the others.
        """
        self.support = self.support[stays]
        self.signs = self.signs[stays]
        size = len(self.support)
        if size < UPDATE_FROM:
            self._factorize()
            return
        first = int(stays.argmin())
        # R is stored by columns, so these are picked as the rows of its transpose.
        columns = self.R.T[stays]
        R = np.zeros((size, size), order="F")
        R.T[:, :first] = columns[:, :first]
        if first < size:
            tail = columns[first:, first:]
            tail_stays = stays[first:]
            triangle = tail.compress(tail_stays, axis=1).T
            spare_rows = tail[:, ~tail_stays].T
            block_size = min(BLOCK_SIZE, size - first)
            R[first:, first:] = lapack.dtpqrt(
                0, block_size, triangle, spare_rows, overwrite_a=1, overwrite_b=1
            )[0]
        self.R = R

    def _factorize(self) -> None:
        on_support = self.H.take(self.support, axis=0).take(self.support, axis=1)
        self.R = _cholesky(on_support.T)  # the transpose is in LAPACK's order, which saves a copy


def _cholesky(matrix: Array) -> Array:
    """Return the upper triangular R with RᵀR = matrix, which may be overwritten."""
    factor: Array
    factor, failed_at = lapack.dpotrf(matrix, overwrite_a=1)
    if failed_at:
        raise SubproblemError("the z-step's Hessian lost definiteness; rescale the data")
    return factor
