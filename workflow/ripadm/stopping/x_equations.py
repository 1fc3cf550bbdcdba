"""The optimality condition on x in problem (P), for the rules of `by_values.py`.

Each entry of the gradient Mx + q + Aᵀy must be 0, or push x against a bound that it has reached.
The entries that do neither make up the *projected gradient*, which must vanish.

An error may be excused in two ways. It may be within the tolerance of f's slope and of the terms of
Aᵀy. Or x may be off by the tolerance of its scales, which changes the gradient through M. The
second excuse holds only if one and the same move of x removes the errors of all equations. Where f
is flat in some direction, no move changes the slope in that direction, and that slope may be all
there is of a small g. So a point passes only once such a move has been found.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.quadratic import kkt
from ripadm.stopping.error_scales import Magnitudes

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable


class ProjectedGradient(NamedTuple):
    values: Array  # with 0 where it is within the tolerance, or where a bound holds the entry
    room: Array  # how far each entry could move downhill

    @property
    def has_no_bound_ahead(self) -> Mask:
        return (self.values != 0) & (self.room == np.inf)


class XEquations:
    """The condition for one problem and one tolerance. `scales` are always those of x."""

    def __init__(self, problem: "Separable", magnitudes: Magnitudes, tol: float) -> None:
        self._problem = problem
        self._magnitudes = magnitudes
        self._tol = tol
        self._is_coupled = not (isinstance(problem.M, float) or matrices.is_diagonal(problem.M))

    def sizes(self, x: Array, y: Array, scales: Array) -> Array:
        """Return the size of each equation, with x at its scales."""
        return np.abs(self._slope_of_f(x)) + self._magnitudes.abs_Mx(scales) + self._terms_of_y(y)

    def quick_projected_gradient(self, x: Array, y: Array, scales: Array) -> ProjectedGradient:
        """Keep only the entries that no move within the tolerance could remove."""
        allowed = self._tol * self.sizes(x, y, scales)
        return self._projected(allowed, self._gradient(x, y), x, self._tol * scales)

    def projected_gradient(self, x: Array, y: Array, scales: Array) -> ProjectedGradient:
        """Keep the entries that are left after a move within the tolerance."""
        sure = self.quick_projected_gradient(x, y, scales)
        if not self._is_coupled or sure.has_no_bound_ahead.any():
            return sure  # with a diagonal M, each entry's move mends its own equation

        gradient = self._gradient(x, y)
        allowed = self._allowed_after_a_move(x, y)
        reach = self._tol * scales
        is_at_a_bound = np.minimum(x - self._problem.lower, self._problem.upper - x) <= reach
        can_move = (sure.values == 0) & (allowed > 0) & (reach > 0)
        is_free = can_move & ~is_at_a_bound
        while True:
            move = self._newton_move(gradient, allowed, reach, is_free)
            left = self._projected(allowed, gradient + self._problem.Mx(move), x, reach)
            leaves_its_bound = can_move & ~is_free & (left.values != 0)
            if not leaves_its_bound.any():
                return left
            is_free |= leaves_its_bound

    def _allowed_after_a_move(self, x: Array, y: Array) -> Array:
        """Allow the tolerance of f's slope and of Aᵀy, and rounding that hides no term of Aᵀy."""
        of_y = self._terms_of_y(y)
        nearby = self._magnitudes.passed_on_by_f(of_y)
        most_rounding = np.where(nearby > 0, kkt.LEAST_L1_SHARE * nearby, np.inf)
        rounding = np.minimum(kkt.NOISE * self._magnitudes.abs_Mx(np.abs(x)), most_rounding)
        return self._tol * (np.abs(self._slope_of_f(x)) + of_y) + rounding

    def _newton_move(self, gradient: Array, allowed: Array, reach: Array, is_free: Mask) -> Array:
        """Seek a move v of the free entries, within reach, that leaves only the allowed gradient.

        It solves (M + W)v = −gradient with the diagonal W = allowed/reach. The gradient is then
        −Wv, which is allowed exactly if v is within reach. Any such v will do, so conjugate
        gradients end at the first, and a large sparse M needs no factorisation.
        """
        weights = np.divide(allowed, reach, out=np.zeros(len(reach)), where=is_free)
        right = np.where(is_free, -gradient, 0.0)
        # <right, v> grows with each step, and once it exceeds this, v must end out of reach.
        most_gain = np.abs(right) @ reach
        for move, residual in self._conjugate_gradients(weights, right, is_free):
            left = residual + weights * move
            will_do = np.all(np.abs(move) <= reach) and np.all(np.abs(left) <= allowed)
            is_solved = np.all(np.abs(residual) <= self._tol * allowed)
            if will_do or is_solved or right @ move > most_gain:
                break
        return move.clip(-reach, reach)

    def _conjugate_gradients(
        self, weights: Array, right: Array, is_free: Mask
    ) -> Iterator[tuple[Array, Array]]:
        """Yield ever better solutions of (M + diag(weights))v = right, each with its residual."""
        preconditioner = is_free / np.where(is_free, self._magnitudes.curvatures + weights, 1.0)
        v = direction = np.zeros(len(right))
        residual = right
        last_product = np.inf
        while True:
            yield v, residual
            clock.check_deadline()
            product = float(residual @ (preconditioner * residual))
            direction = preconditioner * residual + product / last_product * direction
            image = is_free * self._problem.Mx(direction) + weights * direction
            curvature = direction @ image
            if not (product > 0 and curvature > 0):  # rounding allows no further step
                return
            step_length = product / curvature
            v = v + step_length * direction
            residual = residual - step_length * image
            last_product = product

    def _projected(
        self, allowed: Array, gradient: Array, x: Array, reach: Array
    ) -> ProjectedGradient:
        room = self._magnitudes.room_downhill(x, gradient)
        holds = (np.abs(gradient) <= allowed) | (room <= reach)
        return ProjectedGradient(np.where(holds, 0.0, gradient), room)

    def _gradient(self, x: Array, y: Array) -> Array:
        return self._slope_of_f(x) + self._problem.ATy(y)

    def _slope_of_f(self, x: Array) -> Array:
        return self._problem.Mx(x) + self._problem.q

    def _terms_of_y(self, y: Array) -> Array:
        return self._magnitudes.abs_ATy(np.abs(y))
