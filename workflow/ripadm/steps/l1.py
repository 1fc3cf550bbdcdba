"""The LASSO's z-step: an exact, warm-started active-set method."""

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.lapack import blas, lapack
from ripadm.steps.signatures import Prox

Indices = np.ndarray[tuple[int, ...], np.dtype[np.intp]]

_UPDATE_FROM = 48  # below this order, an update costs more in calls than it saves in operations


def shrinkage(gamma: Array | float) -> Prox:
    """Make the proximal step of γ‖z‖₁, (6.27). It shrinks by step·γ; the print has no γ."""
    return lambda a, c: (np.minimum(np.maximum(c, -gamma), gamma) - c) / a


class L1Solver:
    """Minimises ½<Hz, z> + <c + offset, z> + γ‖z‖₁ for a fixed H and changing c.

    The solver keeps the support of z, its signs and the Cholesky factor of H on it. While the
    support holds, a solve is two triangular solves and one product. Otherwise many indices
    enter or leave at once; if that fails to lower the objective, they move one at a time, as in
    Lawson and Hanson's method, which makes the solve finite.
    """

    def __init__(self, hessian: Array, offset: Array, gamma: Array | float) -> None:
        """Takes `hessian` over and changes it in place. γ may differ by entry."""
        size = len(hessian)
        self.H, self.offset, self.gamma = hessian, offset, np.full(size, gamma)
        # H may be singular. A proximal term this small, centred on the last solution, keeps
        # every factor definite and moves no fixed point.
        self.ridge = 1e-12 * hessian.diagonal() + 1e-150
        hessian.flat[:: size + 1] += self.ridge
        self.z = np.zeros(size)
        self.support: Indices = np.empty(0, dtype=np.intp)
        self.signs = np.empty(0)
        self.R = np.empty((0, 0))

    def add_curvature(self, change: Array) -> None:
        self.H += change
        self._factorize()

    def __call__(self, c: Array) -> Array:
        c = c + self.offset - self.ridge * self.z
        threshold = 1e-13 * abs(c[blas.idamax(c)])
        values, improved = self._drop_wrong_signs(c), True
        for _ in range(50 * len(c) + 100):
            self.z = np.zeros(len(c))
            self.z[self.support] = values
            gradient = blas.dsymv(1.0, self.H.T, self.z, 1.0, c, lower=1)
            gradient[self.support] = 0
            strength = np.abs(gradient) - self.gamma
            # Once no move improves the objective, any violation that is left is rounding.
            if not (improved and strength[strength.argmax()] > threshold):
                return self.z
            entering = np.flatnonzero(strength > threshold)
            entering = entering[np.argsort(-strength[entering])[: 8 + len(values) // 2]]
            values, improved = self._enter(c, values, entering, -np.sign(gradient[entering]))
        raise SubproblemError("the active set of the z-step did not settle")

    def _enter(
        self, c: Array, values: Array, entering: Indices, new_signs: Array
    ) -> tuple[Array, bool]:
        """Leave the stationary point `values` for a better one that has some of `entering`."""
        support, signs, R, before = self.support, self.signs, self.R, self._objective(c, values)
        self._append(entering, new_signs)
        trial = self._drop_wrong_signs(c)
        if self._objective(c, trial) < before:
            return trial, True
        self.support, self.signs, self.R = support, signs, R
        self._append(entering[:1], new_signs[:1])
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
            self._keep(keep)

    def _drop_wrong_signs(self, c: Array) -> Array:
        while True:
            values = self._stationary(c)
            keep = values * self.signs > 0
            if np.count_nonzero(keep) == len(keep):
                return values
            self._keep(keep)

    def _stationary(self, c: Array) -> Array:
        """The minimiser on the support, if the signs were right."""
        if not self.support.size:
            return np.empty(0)
        half = blas.dtrsv(self.R, -self.gamma[self.support] * self.signs - c[self.support], trans=1)
        values: Array = blas.dtrsv(self.R, half)
        return values

    def _objective(self, c: Array, stationary: Array) -> float:
        return float((c[self.support] + self.gamma[self.support] * self.signs) @ stationary) / 2

    def _append(self, indices: Indices, signs: Array) -> None:
        """Add indices to the support, and border the factor."""
        old = len(self.support)
        self.support = np.concatenate([self.support, indices])
        self.signs = np.concatenate([self.signs, signs])
        if old < _UPDATE_FROM:
            return self._factorize()
        columns = self.H.take(indices, axis=0).take(self.support, axis=1).T
        border = blas.dtrsm(1.0, self.R, columns[:old], trans_a=1)
        R = np.zeros((len(self.support),) * 2, order="F")
        R[:old, :old], R[:old, old:] = self.R, border
        R[old:, old:] = _cholesky(columns[old:] - border.T @ border)
        self.R = R

    def _keep(self, keep: Mask) -> None:
        """Drop the other indices from the support; reflections fold their rows into the factor."""
        self.support, self.signs = self.support[keep], self.signs[keep]
        first, size = int(keep.argmin()), len(self.support)
        if size < _UPDATE_FROM:
            return self._factorize()
        columns = self.R.T[keep]
        R = np.zeros((size, size), order="F")
        R.T[:, :first] = columns[:, :first]
        if first < size:
            tail, kept = columns[first:, first:], keep[first:]
            block = min(16, size - first)
            R[first:, first:] = lapack.dtpqrt(
                0, block, tail.compress(kept, axis=1).T, tail[:, ~kept].T, 1, 1
            )[0]
        self.R = R

    def _factorize(self) -> None:
        self.R = _cholesky(self.H.take(self.support, axis=0).take(self.support, axis=1).T)


def _cholesky(matrix: Array) -> Array:
    factor: Array
    factor, info = lapack.dpotrf(matrix, overwrite_a=1)
    if info:
        raise SubproblemError("the z-step's Hessian lost definiteness; rescale the data")
    return factor
