"""The KKT test, which compares each equation's error with that equation's own terms.

A point that passes is the exact solution for data that differ by the tolerance, entry by entry. So
the test does not depend on units, and a large term in one equation does not loosen another.

An equation whose terms all vanish at the solution, such as an active z ≥ 0, never gets a small
relative error. Its terms are therefore set to 0, and that point is tested and returned.
"""

from functools import cached_property

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm

ROUNDING = 2e-14
# Where terms cancel, as in a perfect fit or at an optimum of 0, their size still counts this much.
CANCELLED = 1e-4
# In equilibrated units, data this far below the largest of their kind are rounding: files hold
# such bounds as 6e-17 for 0.
NOISE = 1e-13


class KktTest:
    def __init__(self, model: QuadraticForm, tol: float) -> None:
        self.form, self.tol, self.C = model, tol, abs(model.C)

    @cached_property
    def _sizes(self) -> tuple[Matrix, Matrix, Matrix, Array]:
        """|Cᵀ|, |P|, |Pᵀ|, and the constant terms of each variable's equation."""
        model, P = self.form, abs(self.form.P)
        PT = matrices.transposed(P)
        constant = np.abs(model.q) + model.gamma + (0 if model.d is None else PT @ np.abs(model.d))
        return matrices.transposed(self.C), P, PT, constant

    @cached_property
    def _bounded(self) -> bool:
        from ripadm.quadratic import certificates

        return certificates.ray(self.form) is None

    def _off(self, u: Array, values: Array, bounds: Array) -> tuple[Mask, Mask]:
        """The rows that are off `bounds`, and those whose bound is not 0."""
        columns, rows, _ = self.form.units
        size, bound, noise = self.C @ np.abs(u), np.abs(bounds), NOISE * np.abs(u / columns).max()
        allowed = self.tol * (size + bound)
        # Large terms that cancel must not swamp the bound.
        capped = np.minimum(allowed, 1e3 * self.tol * bound)
        allowed = np.where(bound > 1e-9 * size, capped, allowed) + ROUNDING * size
        close = (np.abs(values - bounds) <= allowed) & (bound < np.inf)
        return ~(close | (rows * (size + bound) <= noise)), ~(rows * bound <= noise)

    def could_pass(self, u: Array) -> bool:
        """False if u violates a row that no setting to 0 can mend."""
        values = self.form.C @ u
        off, anchored = self._off(u, values, values.clip(self.form.lower, self.form.upper))
        return not (off & anchored).any()

    def __call__(self, u: Array, y: Array) -> tuple[Array, Array] | None:
        """The point, with what vanishes set to 0, if it passes."""
        model, (_, rows, objective) = self.form, self.form.units
        for _ in range(50):
            values = model.C @ u
            nearest = values.clip(model.lower, model.upper)
            bounds = np.where(y > 0, model.upper, np.where(y < 0, model.lower, nearest))
            off, anchored = self._off(u, values, bounds)
            # Of a slack and its multiplier, one must vanish: the smaller.
            idle = (
                off
                & (bounds != nearest)
                & (anchored | (rows**2 * np.abs(values - bounds) > objective * np.abs(y)))
            )
            if idle.any():
                y, bounds = np.where(idle, 0.0, y), np.where(idle, nearest, bounds)
                off, anchored = self._off(u, values, bounds)
            if (off & anchored).any():
                return None
            if off.any():
                u = np.where(self._sizes[0] @ off > 0, 0.0, u)
                continue
            mended = self._stationary(u, y, np.abs(values - bounds), bounds)
            if mended is None or (mended[0] is u and mended[1] is y):
                return mended
            u, y = mended
        return None

    def _stationary(
        self, u: Array, y: Array, gaps: Array, bounds: Array
    ) -> tuple[Array, Array] | None:
        """The same point if it passes, one with more zeros to try, or None."""
        model, (columns, _, objective), (CT, P, PT, constant) = (
            self.form,
            self.form.units,
            self._sizes,
        )
        value, gradient = model.smooth(u)
        gradient, length, weight = gradient + model.CT @ y, np.abs(u), np.abs(y)
        error = np.where(
            u != 0,
            np.abs(gradient + np.copysign(model.gamma, u)),
            np.maximum(np.abs(gradient) - model.gamma, 0),
        )
        known, linear = (
            CT @ weight,
            (np.abs(model.q) + model.gamma) @ length + weight @ np.abs(bounds),
        )
        if model.d is None:
            size = full = known + constant + P @ length
        else:
            full = known + constant + PT @ (P @ length)
            misfit = PT @ np.abs(model.P @ u - model.d)
            size = known + np.abs(model.q) + model.gamma + misfit + CANCELLED * full
            linear += model.d @ model.d
        noise = NOISE * (columns * full).max()
        off = ~((error <= self.tol * size + ROUNDING * full) | (columns * full <= noise))
        if not off.any():
            # The errors in the objective that they add up to.
            value += float(model.gamma @ length)
            scale = max(min(abs(value), abs(value + model.r)), CANCELLED * linear)
            excess = length @ error + weight @ gaps - self.tol * scale
            # Far enough along a ray, rounding would hide that the objective still falls.
            closed = excess <= 0 or (excess <= ROUNDING * (length @ full) and self._bounded)
            return (u, y) if closed else None
        kinked = off & (model.gamma > 0) & (u != 0) & (length < objective * columns**2 * error)
        if kinked.any():
            return np.where(kinked, 0.0, u), y
        if not (columns * constant <= noise)[off].all():
            return None
        touched = P @ off if model.d is None else PT @ (P @ off)
        return np.where(touched > 0, 0.0, u), np.where(self.C @ off > 0, 0.0, y)
