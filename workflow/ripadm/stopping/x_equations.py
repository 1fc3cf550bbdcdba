"""The optimality condition on x in problem (P), for the rules of `by_values.py`.

Each entry of the gradient Mx + q + Aᵀy must be 0, or push x against a bound that it has reached. An
entry that does neither is called a *push*.

An error may be excused in two ways. It may be within the tolerance of f's slope and of the prices
Aᵀy. Or x may be off by the tolerance of its lengths, which changes the gradient through M. The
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
from ripadm.stopping.lengths import Ruler

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable


class Pushes(NamedTuple):
    gradient: Array  # with 0 where it is within the tolerance, or where a bound holds the entry
    room: Array  # how far each entry could move downhill

    @property
    def unstopped(self) -> Mask:
        """Find the entries that are pushed with no bound ahead."""
        return (self.gradient != 0) & (self.room == np.inf)


class XEquations:
    """The condition for one problem and one tolerance. `lengths` are always those of x."""

    def __init__(self, problem: "Separable", ruler: Ruler, tol: float) -> None:
        self._problem = problem
        self._ruler = ruler
        self._tol = tol
        self._is_coupled = not (isinstance(problem.M, float) or matrices.is_diagonal(problem.M))

    def sizes(self, x: Array, y: Array, lengths: Array) -> Array:
        """Return the size of each equation, with x at its lengths."""
        return np.abs(self._slope_of_f(x)) + self._ruler.abs_Mx(lengths) + self._prices(y)

    def sure_pushes(self, x: Array, y: Array, lengths: Array) -> Pushes:
        """Find the pushes that no move within the tolerance could remove, which is quick."""
        allowed = self._tol * self.sizes(x, y, lengths)
        return self._pushes_beyond(allowed, self._gradient(x, y), x, self._tol * lengths)

    def pushes(self, x: Array, y: Array, lengths: Array) -> Pushes:
        """Find the pushes that are left after a move within the tolerance."""
        sure = self.sure_pushes(x, y, lengths)
        if not self._is_coupled or sure.unstopped.any():
            return sure  # with a diagonal M, each entry's move mends its own equation

        gradient = self._gradient(x, y)
        allowed = self._allowed_after_a_move(x, y)
        reach = self._tol * lengths
        is_at_a_bound = np.minimum(x - self._problem.lower, self._problem.upper - x) <= reach
        can_move = (sure.gradient == 0) & (allowed > 0) & (reach > 0)
        is_free = can_move & ~is_at_a_bound
        while True:
            move = self._newton_move(gradient, allowed, reach, is_free)
            left = self._pushes_beyond(allowed, gradient + self._problem.Mx(move), x, reach)
            leaves_its_bound = can_move & ~is_free & (left.gradient != 0)
            if not leaves_its_bound.any():
                return left
            is_free |= leaves_its_bound

    def _allowed_after_a_move(self, x: Array, y: Array) -> Array:
        """Allow the tolerance of f's slope and the prices, and rounding that hides no price."""
        prices = self._prices(y)
        nearby_prices = self._ruler.passed_on_by_f(prices)
        most_rounding = np.where(nearby_prices > 0, kkt.LEAST_L1_SHARE * nearby_prices, np.inf)
        rounding = np.minimum(kkt.NOISE * self._ruler.abs_Mx(np.abs(x)), most_rounding)
        return self._tol * (np.abs(self._slope_of_f(x)) + prices) + rounding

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
        preconditioner = is_free / np.where(is_free, self._ruler.curvatures + weights, 1.0)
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

    def _pushes_beyond(self, allowed: Array, gradient: Array, x: Array, reach: Array) -> Pushes:
        room = self._ruler.room_downhill(x, gradient)
        holds = (np.abs(gradient) <= allowed) | (room <= reach)
        return Pushes(np.where(holds, 0.0, gradient), room)

    def _gradient(self, x: Array, y: Array) -> Array:
        return self._slope_of_f(x) + self._problem.ATy(y)

    def _slope_of_f(self, x: Array) -> Array:
        return self._problem.Mx(x) + self._problem.q

    def _prices(self, y: Array) -> Array:
        return self._ruler.abs_ATy(np.abs(y))
