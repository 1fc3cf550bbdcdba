"""The KKT test: whether a point u with multipliers y solves a form (see `form.py`) to a tolerance.

It has five parts:

1. Rows. (Cu)ᵢ lies between its bounds, and at the bound that the sign of yᵢ names if yᵢ ≠ 0.
2. Stationarity. For each variable, 0 ∈ (Pu + q + Cᵀy)ⱼ + γⱼ·∂|uⱼ|.
3. The duality gap, which is what the errors of both add up to in the objective. The constant r
   plays no part, here or anywhere else.
4. The 1-norm. The stationarity errors are small beside its weight γ, even if γ is tiny.
5. The projection onto the active rows, which makes them hold exactly, moves u only a little.
   Part 3 counts a row's error times yᵢ. That is too little where each row shares variables with the
   next, as second differences do, because their errors then add up.

Each equation's error is compared with the *size* of that equation, which is the sum of the absolute
values of its terms. This is the componentwise backward error of Oettli and Prager: a point that
passes is the exact solution for data that differ by about the tolerance, entry by entry. So the
test does not depend on units, and a large term in one equation does not loosen another, unless that
one is as good as 0 beside it (see `NOISE`). An equation whose error is too large is called *off*.

An equation whose terms all vanish at the solution, such as an active uⱼ ≥ 0, never gets a small
relative error, however near the point is. So the test may set such terms to 0 first:

- A row with both a slack and a multiplier loses its multiplier, unless its bound is 0 and its slack
  is the smaller of the two.
- A row that is off a bound of 0 gets all of its variables set to 0.
- A variable of the 1-norm that is off, and is next to 0, is set to 0.
- A stationarity equation that is off and has no constant term gets all of its terms set to 0.

This cannot make a wrong point pass, since it is the changed point that is tested and returned.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic import certificates, projection
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.systems import is_positive_definite

# This share of an equation's size, about 100 machine epsilons, is allowed at any tolerance.
EQUATION_ROUNDING = 2e-14
# Where terms cancel, as in a perfect fit or at an optimum of 0, their size still counts this much.
CANCELLED = 1e-4
# Once the form is scaled (see `scaling.py`), a number this far below the largest of its kind counts
# as 0. Files hold such bounds as 6e-17 for 0.
NOISE = 1e-13
# A row's size counts for at most this many times its bound, unless the bound is so small a share
# of that size that it is as good as 0. Both numbers are empirical.
MOST_SIZE_PER_BOUND = 1e3
NEGLIGIBLE_BOUND = 1e-9
# Setting terms to 0 can put further equations off, so it is repeated, at most this often.
MOST_PASSES = 50

# Part 4 bounds the objective's error from the worst equation alone, which is pessimistic. So it
# allows this many times the tolerance. Rounding errors can be large beside a small γ, so the
# allowed share is max(L1_ROOM·tol, LEAST_L1_SHARE).
L1_ROOM = 100
LEAST_L1_SHARE = 1e-4
# Columns of length 1 count as independent if no eigenvalue of their Gram matrix is below this.
INDEPENDENT_FROM = 1e-8

# For part 5, a row is exact if its error is at most this share of its size. That part uses no
# tolerance below the one that follows, since rounding errors alone would then fail it.
EXACT_ROW = 1e-12
FINEST_PROJECTION_TOLERANCE = 1e-9


def allowed_row_error(size: Array, bound: Array, tol: float) -> Array:
    """Compute how far each row may be from its bound, given Σⱼ|Cᵢⱼuⱼ| and the bound's own size.

    It is `tol` times their sum, but at most a fixed multiple of `tol` times the bound.
    Otherwise u₁ − u₂ = 1 would hold at u₁ = u₂, once both were large enough. There is
    no cap for a bound that is as good as 0; `_passes_only_because_u_is_huge` covers that case.
    """
    relative = tol * (size + bound)
    capped = np.minimum(relative, MOST_SIZE_PER_BOUND * tol * bound)
    return np.where(bound > NEGLIGIBLE_BOUND * size, capped, relative) + EQUATION_ROUNDING * size


class _Stationarity(NamedTuple):
    """The stationarity equations at a point, and what else was computed on the way to them."""

    off: Mask
    error: Array
    full_size: Array  # the sum of the terms' absolute values, before any of them cancel
    smooth_value: float  # of the quadratic and linear terms
    abs_u: Array
    abs_y: Array


class KktTest:
    """The test for one form and one tolerance. Call it with u and y."""

    def __init__(self, form: QuadraticForm, tol: float) -> None:
        self.form = form
        self.tol = tol
        self._abs_C = abs(form.C)

    def __call__(self, u: Array, y: Array) -> tuple[Array, Array] | None:
        """Return the point, with vanishing terms set to 0, if it passes; otherwise None."""
        form = self.form
        for number in range(MOST_PASSES):
            if number > 0:
                clock.check_deadline()
            values = form.C @ u
            nearest = values.clip(form.lower, form.upper)
            # Each row must be at the bound that its multiplier names, or else just feasible.
            targets = np.where(y > 0, form.upper, np.where(y < 0, form.lower, nearest))
            off, has_nonzero_target = self._rows_off(u, values, targets)

            # A row cannot have both a slack and a multiplier. The multiplier is dropped here,
            # unless the slack is the smaller of the two and can be set to 0 below.
            has_both = off & (targets != nearest)
            if has_both.any():
                keeps_its_slack = has_nonzero_target | self._slack_is_larger(values - targets, y)
                is_inactive = has_both & keeps_its_slack
                y = np.where(is_inactive, 0.0, y)
                targets = np.where(is_inactive, nearest, targets)
                off, has_nonzero_target = self._rows_off(u, values, targets)

            if (off & has_nonzero_target).any():
                return None
            if off.any():
                # A product of |Cᵀ| with a mask of rows is positive for the variables in those rows.
                is_in_an_off_row = self._abs_CT @ off > 0
                u = np.where(is_in_an_off_row, 0.0, u)
                continue

            stationarity = self._stationarity(u, y)
            if not stationarity.off.any():
                is_solution = (
                    self._gap_is_closed(stationarity, values, targets)
                    and self._errors_are_small_beside_gamma(stationarity)
                    and self._projection_is_short(stationarity, values, targets)
                    and not self._passes_only_because_u_is_huge(values, targets)
                )
                return (u, y) if is_solution else None
            proposal = self._with_more_zeros(u, y, stationarity)
            if proposal is None:
                return None
            u, y = proposal
        return None

    def could_pass(self, u: Array) -> bool:
        """A quick test that needs no y: False if u violates a row whose bound is not 0."""
        values = self.form.C @ u
        nearest = values.clip(self.form.lower, self.form.upper)
        off, has_nonzero_target = self._rows_off(u, values, nearest)
        return not (off & has_nonzero_target).any()

    # ---- 1. The rows

    def _rows_off(self, u: Array, values: Array, targets: Array) -> tuple[Mask, Mask]:
        """Find the rows whose `values` are off their `targets`, and those whose target is not 0.

        A row that is among both stays off even if its variables are set to 0.
        """
        size = self._abs_C @ np.abs(u)
        bound = np.abs(targets)
        allowed = allowed_row_error(size, bound, self.tol)
        is_close = (np.abs(values - targets) <= allowed) & (bound < np.inf)
        if is_close.all():
            return ~is_close, bound > 0  # this avoids computing the scaling

        columns, rows, _ = self.form.units
        noise = NOISE * np.abs(u / columns).max()
        is_all_noise = rows * (size + bound) <= noise
        target_is_zero = rows * bound <= noise
        return ~(is_close | is_all_noise), ~target_is_zero

    def _passes_only_because_u_is_huge(self, values: Array, targets: Array) -> bool:
        """Whether the problem has no solution, and a huge u makes a violated row look satisfied."""
        misses = np.abs(values - targets)
        is_far_off = (targets != 0) & (misses > MOST_SIZE_PER_BOUND * self.tol * np.abs(targets))
        if not is_far_off.any():
            return False
        # The proof takes a linear programme, so it is skipped if these bounds are as good as 0.
        bounds = self.form.units.rows * np.abs(targets)
        return bool(bounds[is_far_off].max() > NOISE * bounds.max()) and self._is_proven_unsolvable

    def _slack_is_larger(self, slacks: Array, y: Array) -> Mask:
        """Compare each row's slack with its multiplier, in equilibrated units."""
        _, rows, objective = self.form.units
        return rows**2 * np.abs(slacks) > objective * np.abs(y)

    # ---- 2. Stationarity

    def _stationarity(self, u: Array, y: Array) -> _Stationarity:
        """Measure each variable's equation against its size."""
        form = self.form
        smooth_value, smooth_gradient = form.smooth(u)
        gradient = smooth_gradient + form.CT @ y
        # The 1-norm adds γ·sign(u), or at u = 0 whatever in [−γ, γ] helps most.
        error = np.where(
            u != 0,
            np.abs(gradient + np.copysign(form.gamma, u)),
            np.maximum(np.abs(gradient) - form.gamma, 0),
        )

        abs_u = np.abs(u)
        abs_y = np.abs(y)
        from_rows = self._abs_CT @ abs_y
        if form.d is None:
            size = full_size = from_rows + self._constant_terms + self._abs_P @ abs_u
        else:
            # In a good fit, Pu and d are far larger than the misfit that makes the gradient.
            full_size = from_rows + self._constant_terms + self._abs_PT @ (self._abs_P @ abs_u)
            from_misfit = self._abs_PT @ np.abs(form.P @ u - form.d)
            size = from_rows + np.abs(form.q) + form.gamma + from_misfit + CANCELLED * full_size

        off = ~(error <= self.tol * size + EQUATION_ROUNDING * full_size)
        if off.any():
            off &= ~self._is_noise(full_size, full_size)
        return _Stationarity(off, error, full_size, smooth_value, abs_u, abs_y)

    def _is_noise(self, terms: Array, full_size: Array) -> Mask:
        """Find the equations whose `terms` are as good as 0 beside the largest equation's."""
        columns = self.form.units.columns
        return columns * terms <= NOISE * (columns * full_size).max()

    def _with_more_zeros(
        self, u: Array, y: Array, stationarity: _Stationarity
    ) -> tuple[Array, Array] | None:
        """Set more entries to 0, so that the off equations may hold; None if that cannot help."""
        form = self.form
        columns, _, objective = form.units
        off = stationarity.off

        # A variable of the 1-norm belongs at 0 if a gradient step, of length 1 in equilibrated
        # units, is longer than the way there.
        step = objective * columns**2 * stationarity.error
        belongs_at_zero = off & (form.gamma > 0) & (u != 0) & (stationarity.abs_u < step)
        if belongs_at_zero.any():
            return np.where(belongs_at_zero, 0.0, u), y

        # An equation with no constant term holds once all of its variables and multipliers are 0.
        has_no_constant = self._is_noise(self._constant_terms, stationarity.full_size)
        if not has_no_constant[off].all():
            return None
        # As above, products with the mask find the variables and the rows in the off equations.
        coupling = self._abs_P @ off
        if form.d is not None:
            coupling = self._abs_PT @ coupling
        return np.where(coupling > 0, 0.0, u), np.where(self._abs_C @ off > 0, 0.0, y)

    # ---- 3. The duality gap

    def _gap_is_closed(self, stationarity: _Stationarity, values: Array, targets: Array) -> bool:
        """Whether the errors of all equations add up to a small share of the objective."""
        abs_u = stationarity.abs_u
        gap = abs_u @ stationarity.error + stationarity.abs_y @ np.abs(values - targets)
        excess = gap - self.tol * self._objective_size(stationarity, targets)
        if excess <= 0:
            return True
        # The excess may be a rounding error. At a huge u, such errors are large enough to hide that
        # the problem is unbounded or infeasible, so that is ruled out first.
        is_rounding = bool(excess <= EQUATION_ROUNDING * (abs_u @ stationarity.full_size))
        return is_rounding and not self._is_proven_unsolvable

    def _objective_size(self, stationarity: _Stationarity, targets: Array) -> float:
        """Return the size of the objective without r, or near 0 a share of its terms."""
        form = self.form
        abs_u = stationarity.abs_u
        value = stationarity.smooth_value + float(form.gamma @ abs_u)
        terms = (np.abs(form.q) + form.gamma) @ abs_u + stationarity.abs_y @ np.abs(targets)
        if form.d is not None:
            terms += form.d @ form.d
        return max(abs(value), CANCELLED * float(terms))

    # ---- 4. The 1-norm

    def _errors_are_small_beside_gamma(self, stationarity: _Stationarity) -> bool:
        """Whether the stationarity errors are small beside γ. This concerns only least squares.

        Among the many perfect fits of wide data, the 1-norm alone picks the solution, however small
        γ is. Errors of θγ in the equations let that norm be too large by about the share θ.
        """
        form = self.form
        l1_norm = float(form.gamma @ stationarity.abs_u)
        if form.d is None or not l1_norm:
            return True
        in_l1 = form.gamma > 0
        worst_share = min((stationarity.error[in_l1] / form.gamma[in_l1]).max(), 1.0)
        # The misfit is part of the objective too, but the same errors may have inflated it.
        explained = float(stationarity.abs_u @ stationarity.error)
        sure_misfit = max(stationarity.smooth_value - explained, 0.0)
        allowed_share = max(L1_ROOM * self.tol, LEAST_L1_SHARE)
        if worst_share * l1_norm <= allowed_share * (l1_norm + sure_misfit):
            return True
        return self._has_one_best_fit

    # ---- 5. The projection

    def _projection_is_short(
        self, stationarity: _Stationarity, values: Array, targets: Array
    ) -> bool:
        """Whether the move that puts the rows on their `targets` costs little; see `projection.py`.

        In equilibrated units the curvatures are about 1, so the move adds about half of its squared
        length to the objective, beyond what the gap has counted.
        """
        form = self.form
        misses = targets - values
        if np.all(np.abs(misses) <= EXACT_ROW * (self._abs_C @ stationarity.abs_u)):
            return True

        columns, rows, objective = form.units
        misses = rows * misses
        # If the objective is near 0, it gives no scale, and a share of ‖u‖² takes its place.
        squared_norm = float(np.square(stationarity.abs_u / columns).sum())
        size = 2 * objective * self._objective_size(stationarity, targets)
        size = min(max(size, CANCELLED * squared_norm), squared_norm)
        allowed = max(self.tol, FINEST_PROJECTION_TOLERANCE) * size
        if projection.upper_bound(misses) <= allowed:
            return True

        clock.check_deadline()
        held = np.flatnonzero((targets == form.lower) | (targets == form.upper))
        C = matrices.scaled(rows[held], form.C[held], columns)
        try:
            return projection.squared_length(C, misses[held]) <= allowed
        except (SubproblemError, np.linalg.LinAlgError):
            return False

    # ---- What depends on the form alone. Each is computed only if some point gets that far.

    @cached_property
    def _abs_CT(self) -> Matrix:
        return self._abs_C.T

    @cached_property
    def _abs_P(self) -> Matrix:
        return abs(self.form.P)

    @cached_property
    def _abs_PT(self) -> Matrix:
        return matrices.transposed(self._abs_P)

    @cached_property
    def _constant_terms(self) -> Array:
        """The size of the terms in each stationarity equation that depend on neither u nor y."""
        size = np.abs(self.form.q) + self.form.gamma
        if self.form.d is None:
            return size
        return size + self._abs_PT @ np.abs(self.form.d)

    @cached_property
    def _has_one_best_fit(self) -> bool:
        """Whether a least-squares form's columns are independent, so that the fit decides u."""
        form = self.form
        observations = form.P.shape[0]
        if np.count_nonzero(form.curvatures) > observations:
            return False
        P = matrices.scaled(np.ones(observations), form.P, form.units.columns)
        # A column of zeros has no part in the fit, so part 2 has compared its error with γ alone.
        shifts = np.where(form.curvatures > 0, -INDEPENDENT_FROM, 1.0)
        return is_positive_definite(P.T @ P + matrices.diagonal(shifts, like=P))

    @cached_property
    def _is_proven_unsolvable(self) -> bool:
        return bool(certificates.status(self.form))
