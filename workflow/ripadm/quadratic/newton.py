"""The augmented Lagrangian of a form, and its minimisation by semismooth Newton steps.

The form (see `form.py`) must have no `d`. Its constraints and its 1-norm are treated alike, as
terms φᵢ(Gᵢu) for the rows of one matrix G. This has the rows of C, and below them a unit row for
each variable in the 1-norm. The function that is minimised is

    ½<Pu, u> + <c, u> + ½Σ weightⱼuⱼ² + Σ φᵢ(Gᵢu + offsetᵢ).

- For a row of C, φ is ½·penalty·dist(·, [lower, upper])².
- For a term of the 1-norm, φ is the Huber function: ½·penalty·(·)² near 0, then of slope ±γ.

With offset = y/penalty this is the augmented Lagrangian, and φ′ at the minimiser is the next y.

The function is convex, differentiable and piecewise quadratic. Each step aims at the minimiser of
the current piece, and an exact line search takes account of the other pieces on the way. QPALM
(B. Hermans, A. Themelis and P. Patrinos, 2022) has an inner loop of this kind, without the 1-norm.
"""

from typing import Any

import numpy as np

from ripadm import clock
from ripadm.linalg.arrays import Array, Mask
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.systems import system_of

# A step of this length or more is a whole one, up to the error of the linear solve.
WHOLE_STEP = 0.999
# A Newton step whose squared length is this share of ‖u‖² is lost in rounding.
NEGLIGIBLE_STEP = 1e-26

# Iterative refinement ends once the squared length of its step is negligible beside that of u, or
# is not below an empirical share of the previous one.
MOST_REFINEMENTS = 25
NEGLIGIBLE_REFINEMENT = 1e-28
SLOW_REFINEMENT = 0.8
# An entry of the exact solution that is this far below the largest is rounding, and stands for 0.
NEGLIGIBLE_ENTRY = 1e-16


class AugmentedLagrangian:
    """The function above for one form. It keeps its last factorisation from call to call.

    `soft` adds ½Σ softᵢ(Cᵢu)² to the function, without the fill that adding it to P would cause.
    The z-steps of the named methods on sparse data need that term; see `steps/newton_steps.py`.
    """

    def __init__(self, form: QuadraticForm, soft: Array | float = 0.0) -> None:
        self.form = form
        self.rows = len(form.lower)  # how many of the rows of G are those of C
        self.l1_indices = form.gamma.nonzero()[0]  # the variables in the 1-norm
        self.has_l1 = len(self.l1_indices) > 0
        self.size = self.rows + len(self.l1_indices)  # the number of rows of G, and of multipliers
        self.is_constraint = np.arange(self.size) < self.rows
        self.steps = 0  # Newton steps so far
        self.work_limit = np.inf  # see `is_over_work_limit`

        # A term of the 1-norm acts as the constraint uⱼ = 0 with a multiplier of at most γⱼ.
        zeros = np.zeros(len(self.l1_indices))
        self._lower = np.append(form.lower, zeros)
        self._upper = np.append(form.upper, zeros)
        self._cap = np.append(np.full(self.rows, np.inf), form.gamma[self.l1_indices])
        self._is_equality = self.is_constraint & (self._lower == self._upper)

        self._soft = soft
        self.system = system_of(form.P, form.C)
        self._factorized: tuple[Array, Array] | None = None  # for this weight and curvature

    def G(self, u: Array) -> Array:
        if self.has_l1:
            return np.concatenate([self.form.C @ u, u[self.l1_indices]])
        return self.form.C @ u

    def GT(self, y: Array) -> Array:
        total: Array = self.form.CT @ y[: self.rows]
        if self.has_l1:
            total[self.l1_indices] += y[self.rows :]
        return total

    def multipliers(self, values: Array, penalty: Array) -> Array:
        """Compute φ′ at `values`, which stand for Gu + offset."""
        # On short vectors, np.clip takes longer than these two calls.
        nearest = np.minimum(np.maximum(values, self._lower), self._upper)
        y = penalty * (values - nearest)
        if self.has_l1:
            return np.minimum(np.maximum(y, -self._cap), self._cap)
        return y

    def active(self, y: Array) -> Mask:
        """Find the rows of C that y puts at a bound, and the terms of the 1-norm it puts at 0."""
        return np.where(self.is_constraint, self._is_equality | (y != 0), np.abs(y) < self._cap)

    def sides(self, y: Array) -> Array:
        """Give each row the sign of the bound that y puts it at, or of its variable in the 1-norm.

        A free row, an equality and a variable that is held at 0 get 0.
        """
        has_a_side = np.where(self.is_constraint, ~self._is_equality, np.abs(y) >= self._cap)
        return np.sign(y) * has_a_side

    def held_at_zero(self, active: Mask) -> np.ndarray[Any, np.dtype[np.intp]]:
        """List the variables whose term of the 1-norm is among the `active` rows."""
        return self.l1_indices[active[self.rows :]]

    # ---- Minimising

    @property
    def is_over_work_limit(self) -> bool:
        """Whether sparse factorisations have taken more operations than the caller allows."""
        return bool(self.system.sparse_work > self.work_limit)

    def minimize(
        self,
        u: Array,
        c: Array,
        offset: Array,
        penalty: Array,
        weight: Array,
        most_steps: int,
        tolerance: float = 0.0,
    ) -> tuple[Array, Array, bool]:
        """Take Newton steps from u. Return the last point, φ′ there, and whether they finished.

        They finish at the minimiser, when rounding allows no more progress, or when no entry of the
        gradient exceeds `tolerance`. They stop unfinished after `most_steps`, or at the work limit.
        """
        form = self.form
        has_soft_term = bool(np.any(self._soft))
        left, right = self._breakpoints(penalty)

        # Both are linear in u, so each step updates them without a product of their own.
        values = self.G(u) + offset
        quadratic_gradient = form.P @ u + weight * u + c  # of all terms but the φᵢ
        if has_soft_term:
            quadratic_gradient += form.CT @ (self._soft * (form.C @ u))

        for step in range(most_steps):
            y = self.multipliers(values, penalty)
            gradient = quadratic_gradient + self.GT(y)
            if step > 0 and tolerance and np.abs(gradient).max() <= tolerance:
                return u, y, True
            if self.is_over_work_limit:
                return u, y, False

            # The Newton step, for the piece that u is on.
            is_left = values < left
            is_right = values > right
            # A constraint is curved outside its breakpoints, and a term of the 1-norm between them.
            is_curved = (is_left | is_right) == self.is_constraint
            curvature = penalty * is_curved
            self._factorize(weight, curvature)
            move = -self.system.solve(gradient)
            self.steps += 1

            # What a whole step changes, and the first two derivatives along it.
            change = self.G(move)
            gradient_change = form.P @ move + weight * move
            if has_soft_term:
                gradient_change += form.CT @ (self._soft * change[: self.rows])
            slope = gradient @ move
            second_derivative = gradient_change @ move + (curvature * change) @ change
            if not slope < 0:  # the factorisation is too inexact to go on
                return u, y, True

            # The breakpoints on the way. At each, its row's curvature is switched on or off.
            ahead = values + change
            cross_left = ((ahead < left) != is_left).nonzero()[0]
            cross_right = ((ahead > right) != is_right).nonzero()[0]
            crossing = np.concatenate([cross_left, cross_right])
            breakpoints = np.concatenate([left[cross_left], right[cross_right]])
            was_outside = np.concatenate([is_left[cross_left], is_right[cross_right]])
            # A row that was curved, by the same rule, is flat beyond the breakpoint.
            flattens = was_outside == self.is_constraint[crossing]
            speeds = change[crossing]
            times = (breakpoints - values[crossing]) / speeds
            jumps = np.where(flattens, -1.0, 1.0) * penalty[crossing] * speeds**2

            length = _exact_line_search(slope, second_derivative, times, jumps)
            u = u + length * move
            values = values + length * change
            quadratic_gradient = quadratic_gradient + length * gradient_change

            is_at_minimiser = len(crossing) == 0 and length > WHOLE_STEP
            if is_at_minimiser or move @ move <= NEGLIGIBLE_STEP * (u @ u):
                return u, self.multipliers(values, penalty), True
        return u, self.multipliers(values, penalty), False

    def _breakpoints(self, penalty: Array) -> tuple[Array, Array]:
        """Find the two values of each row at which φ″ changes between 0 and the penalty.

        A constraint is curved outside them, and a term of the 1-norm between them. An equality is
        curved everywhere, so both of its breakpoints are put at ∞.
        """
        huber_width = self._cap / penalty
        left = np.where(self.is_constraint, self._lower, -huber_width)
        right = np.where(self.is_constraint, self._upper, huber_width)
        return np.where(self._is_equality, np.inf, left), np.where(self._is_equality, np.inf, right)

    def _factorize(self, weight: Array, curvature: Array) -> None:
        """Factorise the Hessian of the piece on which φ″ is `curvature`, unless that is done."""
        clock.check_deadline()
        if self._factorized is not None:
            last_weight, last_curvature = self._factorized
            if not ((curvature != last_curvature).any() or (weight != last_weight).any()):
                return
        diagonal = weight.copy()
        diagonal[self.l1_indices] += curvature[self.rows :]
        self.system.factorize(diagonal, curvature[: self.rows] + self._soft)
        self._factorized = weight, curvature

    # ---- Solving the form itself, once the active rows are known

    def exact(
        self,
        u: Array,
        y: Array,
        penalty: Array,
        weight: Array,
        negligible_share: float = NEGLIGIBLE_REFINEMENT,
    ) -> tuple[Array, Array]:
        """Solve the form with the rows that y shows to be active as equalities, and no others.

        If those are the right rows, the result is the form's solution and its multipliers. They
        solve a linear system, which may be singular. `penalty` and `weight` regularise it, and
        iterative refinement from (u, y) removes the error that this makes.
        """
        form = self.form
        active = self.active(y)
        bounds = np.where(active, np.where(y > 0, self._upper, self._lower), 0.0)
        curvature = penalty * active
        self._factorize(weight, curvature)

        previous_progress = np.inf
        for _ in range(MOST_REFINEMENTS):
            clock.check_deadline()
            correction = curvature * (self.G(u) - bounds)
            u_move = -self.system.solve(form.P @ u + form.q + self.GT(y + correction))
            y_move = correction + curvature * self.G(u_move)
            u = u + u_move
            y = y + y_move
            # The squared length of the move, in the norm in which the iteration contracts.
            progress = float(weight @ u_move**2 + y_move @ (y_move / penalty))
            negligible = negligible_share * (weight @ u**2)
            if not negligible < progress < SLOW_REFINEMENT * previous_progress:
                break
            previous_progress = progress

        u[self.held_at_zero(active)] = 0
        u[np.abs(u) < NEGLIGIBLE_ENTRY * np.abs(u).max()] = 0
        return u, y


def _exact_line_search(slope: float, second_derivative: float, times: Array, jumps: Array) -> float:
    """Find the step length in (0, 1] that minimises a convex, piecewise quadratic function.

    At 0, it has this `slope`, which is negative, and this `second_derivative`. The second
    derivative changes by `jumps` at the lengths `times`, which cut (0, 1] into intervals.
    """
    order = times.argsort()
    times = np.concatenate([[0.0], times[order], [1.0]])
    widths = times[1:] - times[:-1]
    second_derivatives = np.concatenate([[second_derivative], jumps[order]]).cumsum()
    slopes = slope + (second_derivatives * widths).cumsum()  # at the end of each interval
    first = (slopes >= 0).argmax()
    if slopes[first] >= 0:
        return float(times[first + 1] - slopes[first] / second_derivatives[first])
    return 1.0
