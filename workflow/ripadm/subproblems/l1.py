"""The LASSO's z-step: an exact, warm-started active-set method."""

import numpy as np
from scipy.linalg.blas import dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf

from ripadm.arrays import Array
from ripadm.errors import SubproblemError

Indices = np.ndarray[tuple[int, ...], np.dtype[np.intp]]


class L1Solver:
    """Minimises ½<Hz, z> + <c + offset, z> + γ‖z‖₁ for a fixed H and changing c.

    The solver keeps the support of z, its signs and the Cholesky factor of H on it. While the
    support holds, a solve is two triangular solves and one product. Otherwise many indices
    enter or leave at once; if that fails to lower the objective, they move one at a time, as in
    Lawson and Hanson's method, which makes the solve finite.
    """

    def __init__(self, hessian: Array, offset: Array, gamma: float) -> None:
        """Takes `hessian` over and changes it in place."""
        self.H, self.offset, self.gamma = hessian, offset, gamma
        size = len(hessian)
        # H may be singular. A proximal term this small, centred on the last solution, keeps
        # every factor definite and moves no fixed point.
        self.ridge = 1e-12 * hessian.diagonal() + 1e-150
        hessian.flat[:: size + 1] += self.ridge
        self.z = np.zeros(size)
        self.support: Indices = np.empty(0, dtype=np.intp)
        self.signs = np.empty(0)
        self.factor = np.empty((0, 0))
        self.rows: Array | None = None

    def add_curvature(self, change: Array) -> None:
        self.H += change
        self._move_to(self.support, self.signs, unchanged=0)

    def __call__(self, c: Array) -> Array:
        c = c + self.offset - self.ridge * self.z
        threshold = self.gamma + 1e-13 * float(np.abs(c).max())
        values = self._drop_wrong_signs(c)
        for _ in range(50 * len(c) + 100):
            if self.rows is None:
                self.rows = self.H.take(self.support, axis=0)
            gradient = c + values @ self.rows
            gradient[self.support] = 0
            strength = np.abs(gradient)
            if not strength.max() > threshold:
                break
            entering = np.flatnonzero(strength > threshold)
            entering = entering[np.argsort(-strength[entering])[: 8 + len(values) // 2]]
            values, improved = self._enter(c, values, entering, -np.sign(gradient[entering]))
            if not improved:  # what violation is left is rounding
                break
        else:
            raise SubproblemError("the active set of the z-step did not settle")
        self.z = np.zeros(len(c))
        self.z[self.support] = values
        return self.z

    def _enter(
        self, c: Array, values: Array, entering: Indices, new_signs: Array
    ) -> tuple[Array, bool]:
        """Leave the stationary point `values` for a better one that has some of `entering`."""
        support, signs, before = self.support, self.signs, self._objective(c, values)
        self._move_to(
            np.concatenate([support, entering]), np.concatenate([signs, new_signs]), len(support)
        )
        trial = self._drop_wrong_signs(c)
        if self._objective(c, trial) < before:
            return trial, True
        self._move_to(np.append(support, entering[0]), np.append(signs, new_signs[0]), 0)
        values = np.append(values, 0.0)
        while True:
            target = self._stationary(c)
            wrong = np.flatnonzero(target * self.signs < 0)
            if not wrong.size:
                same = np.array_equal(self.support, support)
                return target, not same and self._objective(c, target) <= before
            fractions = values[wrong] / (values[wrong] - target[wrong])
            keep = np.arange(len(values)) != wrong[fractions.argmin()]
            values = (values + fractions.min() * (target - values))[keep]
            self._move_to(self.support[keep], self.signs[keep], int(keep.argmin()))

    def _drop_wrong_signs(self, c: Array) -> Array:
        while True:
            values = self._stationary(c)
            keep = values * self.signs > 0
            if keep.all():
                return values
            self._move_to(self.support[keep], self.signs[keep], int(keep.argmin()))

    def _stationary(self, c: Array) -> Array:
        """The minimiser on the support, if the signs were right."""
        if not self.support.size:
            return np.empty(0)
        half = dtrsv(self.factor, -self.gamma * self.signs - c[self.support], lower=1)
        values: Array = dtrsv(self.factor, half, lower=1, trans=1)
        return values

    def _objective(self, c: Array, stationary: Array) -> float:
        return float((c[self.support] + self.gamma * self.signs) @ stationary) / 2

    def _move_to(self, support: Indices, signs: Array, unchanged: int) -> None:
        """Change the support; the factor of its first `unchanged` indices is reused."""
        self.support, self.signs, self.rows = support, signs, None
        if unchanged < 48:  # an update would cost more calls than it saves operations
            self.factor = _cholesky(self.H.take(support, axis=0).take(support, axis=1).T)
            return
        head = np.asfortranarray(self.factor[:unchanged, :unchanged])
        if unchanged == len(support):
            self.factor = head
            return
        tail = self.H.take(support[unchanged:], axis=0).take(support, axis=1)
        coupling = dtrsm(1.0, head, tail[:, :unchanged], side=1, lower=1, trans_a=1)
        self.factor = np.empty((len(support), len(support)), order="F")
        self.factor[:unchanged, :unchanged] = head
        self.factor[unchanged:, :unchanged] = coupling
        self.factor[unchanged:, unchanged:] = _cholesky(tail[:, unchanged:] - coupling @ coupling.T)


def _cholesky(matrix: Array) -> Array:
    factor: Array
    factor, info = dpotrf(matrix, lower=1, clean=0, overwrite_a=1)
    if info:
        raise SubproblemError("the z-step's Hessian lost definiteness; rescale the data")
    return factor
