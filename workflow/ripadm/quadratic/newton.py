"""Minimising an augmented Lagrangian by semismooth Newton steps with an exact line search."""

import numpy as np

from ripadm.linalg.arrays import Array, Mask
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.systems import system_of


class AugmentedLagrangian:
    """Minimises ½<Pu, u> + <c, u> + ½Σ weightⱼuⱼ² + Σ φᵢ(Gᵢu + offsetᵢ) for a model without `d`.

    G has the rows of C, for which φ is ½·penalty·dist(·, [lower, upper])². Below them it has a unit
    row for each term of the 1-norm, for which φ is the Huber function with slopes ±γ. So with
    offset = y/penalty, φ′ is the next multiplier. `soft` adds ½Σ softᵢ(Cᵢu)².
    """

    def __init__(self, model: QuadraticForm, soft: Array | float = 0.0) -> None:
        self.form, self.system, self.soft = model, system_of(model.P, model.C), soft
        self.rows, self.l1_indices = len(model.lower), model.gamma.nonzero()[0]
        zeros = np.zeros(len(self.l1_indices))
        self.lower, self.upper = np.append(model.lower, zeros), np.append(model.upper, zeros)
        self.cap = np.append(np.full(self.rows, np.inf), model.gamma[self.l1_indices])
        # φ″ changes where a row's value crosses `below` or `above`. It is positive outside them
        # for a row of C, and between them for a term of the 1-norm.
        self.outside = np.arange(len(self.cap)) < self.rows
        self.equal = self.outside & (self.lower == self.upper)
        self.factorized: tuple[Array, Array] | None = None
        self.steps = 0

    def G(self, u: Array) -> Array:
        return (
            np.concatenate([self.form.C @ u, u[self.l1_indices]])
            if len(self.l1_indices)
            else self.form.C @ u
        )

    def GT(self, y: Array) -> Array:
        total: Array = self.form.CT @ y[: self.rows]
        if len(self.l1_indices):
            total[self.l1_indices] += y[self.rows :]
        return total

    def multipliers(self, values: Array, penalty: Array) -> Array:
        y = penalty * (values - np.minimum(np.maximum(values, self.lower), self.upper))
        return np.minimum(np.maximum(y, -self.cap), self.cap) if len(self.l1_indices) else y

    def active(self, y: Array) -> Mask:
        """The rows of C that are at a bound, and the terms of the 1-norm that are at 0."""
        return np.where(self.outside, self.equal | (y != 0), np.abs(y) < self.cap)

    def factorize(self, weight: Array, curvature: Array) -> None:
        last = self.factorized
        if last is None or (curvature != last[1]).any() or (weight != last[0]).any():
            diagonal = weight.copy()
            diagonal[self.l1_indices] += curvature[self.rows :]
            self.system.factorize(diagonal, curvature[: self.rows] + self.soft)
            self.factorized = weight, curvature

    def minimize(
        self,
        u: Array,
        c: Array,
        offset: Array,
        penalty: Array,
        weight: Array,
        most: int,
        loose: float = 0.0,
    ) -> tuple[Array, Array, bool]:
        """The minimiser from the start u, its multipliers, and whether `most` steps reached it.

        It also stops once no entry of the gradient exceeds `loose`.
        """
        P, C, soft = self.form.P, self.form.C, self.soft
        softened, reach = bool(np.any(soft)), self.cap / penalty
        below = np.where(self.equal, np.inf, np.where(self.outside, self.lower, -reach))
        above = np.where(self.equal, np.inf, np.where(self.outside, self.upper, reach))
        values, smooth = self.G(u) + offset, P @ u + weight * u + c
        if softened:
            smooth += self.form.CT @ (soft * (C @ u))
        for step in range(most):
            y = self.multipliers(values, penalty)
            gradient = smooth + self.GT(y)
            if step and loose and np.abs(gradient).max() <= loose:
                return u, y, True
            low, high = values < below, values > above
            curvature = penalty * ((low | high) == self.outside)
            self.factorize(weight, curvature)
            self.steps += 1
            move = -self.system.solve(gradient)
            change, bend = self.G(move), P @ move + weight * move
            if softened:
                bend += self.form.CT @ (soft * change[: self.rows])
            slope, rise = gradient @ move, bend @ move + (curvature * change) @ change
            if not slope < 0:  # the factorisation is too inexact to go on
                return u, y, True
            ahead = values + change
            crossed = ((ahead < below) != low).nonzero()[0], ((ahead > above) != high).nonzero()[0]
            rows = np.concatenate(crossed)
            edges = np.concatenate([below[crossed[0]], above[crossed[1]]])
            leaving = np.concatenate([low[crossed[0]], high[crossed[1]]]) == self.outside[rows]
            jumps = np.where(leaving, -1.0, 1.0) * penalty[rows] * change[rows] ** 2
            length = _line_search(slope, rise, (edges - values[rows]) / change[rows], jumps)
            u, values, smooth = u + length * move, values + length * change, smooth + length * bend
            if (not len(rows) and length > 0.999) or move @ move <= 1e-26 * (u @ u):
                return u, self.multipliers(values, penalty), True
        return u, self.multipliers(values, penalty), False

    def exact(self, u: Array, y: Array, penalty: Array, weight: Array) -> tuple[Array, Array]:
        """The solution of the model if y has the right active rows and support.

        That is a linear system, which may be singular. It is regularised, and the error that this
        makes is removed by iterative refinement.
        """
        model, active = self.form, self.active(y)
        bounds = np.where(active, np.where(y > 0, self.upper, self.lower), 0.0)
        curvature, last = penalty * active, np.inf
        self.factorize(weight, curvature)
        for _ in range(25):
            shortfall = curvature * (self.G(u) - bounds)
            move = -self.system.solve(model.P @ u + model.q + self.GT(y + shortfall))
            y_move = shortfall + curvature * self.G(move)
            u, y = u + move, y + y_move
            # The length of the move, in the norm in which the iteration contracts.
            length = float(weight @ move**2 + y_move @ (y_move / penalty))
            if not 1e-28 * (weight @ u**2) < length < 0.8 * last:
                break
            last = length
        u[self.l1_indices[active[self.rows :]]] = 0
        u[np.abs(u) < 1e-16 * np.abs(u).max()] = 0
        return u, y


def _line_search(slope: float, rise: float, times: Array, jumps: Array) -> float:
    """The root in (0, 1] of a piecewise linear derivative, or else 1.

    It starts at `slope`, and grows at the rate `rise`, which changes by `jumps` at `times`.
    """
    order = times.argsort()
    times = np.concatenate([[0.0], times[order], [1.0]])
    rises = np.concatenate([[rise], jumps[order]]).cumsum()
    slopes = slope + (rises * (times[1:] - times[:-1])).cumsum()
    first = (slopes >= 0).argmax()
    return float(times[first + 1] - slopes[first] / rises[first]) if slopes[first] >= 0 else 1.0
