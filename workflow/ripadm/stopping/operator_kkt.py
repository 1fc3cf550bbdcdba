"""The KKT rule for a g that is a proximal operator. `by_values.py` lists the conditions.

A call of the prox gives a certificate. If it takes v = z − c/w to p with the weight w, then
s = w(z − p) − c is exactly a subgradient of g at p. So z and c = Bᵀy are within z − p and
w(z − p) of a pair that meets the condition on z exactly, and both errors are tested entry by entry.
The values of g decide nothing here, so a constant in them loosens nothing.
"""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm
from ripadm.quadratic.kkt import NOISE
from ripadm.stopping import probing, prox_check
from ripadm.stopping.by_values import RuleByValues
from ripadm.stopping.error_scales import ErrorScales
from ripadm.stopping.watched import WatchedEquations

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable

MOST_STEPS_ON_THE_BOX = 1000
# A full test costs as much as dozens of iterations. So after one has failed, the next waits until
# the rows hold, or their errors have fallen to this share.
RETRY_SHARE = 0.5


class OperatorRule(RuleByValues):
    """An iteration with an operator is cheap, so this rule must be quick itself."""

    def __init__(self, problem: "Separable", g: prox_check.Operator, tol: float) -> None:
        super().__init__(problem, tol)
        prox_check.check_prox_on_samples(g, size=problem.B.shape[1])
        self._g = g
        self._AT = matrices.transposed(problem.A)
        self._watched: WatchedEquations | None = None

    def __call__(self, point: Iterate) -> Iterate | None:
        """Refuse the iterate at once if one equation is clearly off. Otherwise test it in full."""
        if self._watched and self._watched.are_still_off(point):
            return None
        self._remember(point)
        try:
            scales = self._error_scales(point)
        except SubproblemError:
            return None
        self._watched = self._equations_that_are_off(point, scales)
        if self._watched:
            return None
        if solution := self._solution_near(point, scales):
            return solution
        residual = self._problem.residual(point.x, point.z)
        allowed = np.maximum(self._allowed_row_errors(scales), RETRY_SHARE * np.abs(residual))
        self._watched = self._rows_beyond(allowed, residual)
        return None

    def _rows_beyond(self, allowed: Array, residual: Array) -> WatchedEquations | None:
        if np.all(np.abs(residual) <= allowed):
            return None
        problem = self._problem
        return WatchedEquations({"x": problem.A, "z": problem.B}, -problem.b, residual, allowed)

    def _equations_that_are_off(
        self, point: Iterate, scales: ErrorScales
    ) -> WatchedEquations | None:
        """Return the rows, or else the equations of x, if no proposal could mend all of them."""
        problem = self._problem
        x, z, y, _ = point
        # Rounding an entry to 0 or to a bound can mend an equation whose terms all vanish.
        x_slack = self._mendable(x, self._x_places, self._largest_x)
        z_slack = self._mendable(z, self._z_places, self._largest_z)
        allowed = self._allowed_row_errors(scales) + self._magnitudes.row_sizes(x_slack, z_slack)
        if rows := self._rows_beyond(allowed, problem.residual(x, z)):
            return rows

        gradient = self._x_equations.quick_projected_gradient(x, y, scales.x)
        y_slack = self._mendable(y, [0.0], self._largest_y)
        allowed = self._tol * self._x_equations.sizes(x, y, scales.x)
        allowed += self._magnitudes.abs_Mx(x_slack) + self._magnitudes.abs_ATy(y_slack)
        errors = np.where(gradient.has_no_bound_ahead, gradient.values, 0.0)
        if np.any(np.abs(errors) > allowed):
            factors = {"x": problem.M, "y": self._AT} if np.ndim(problem.M) else {"y": self._AT}
            return WatchedEquations(factors, problem.q, errors, allowed)
        return None

    def _mendable(self, values: Array, places: list[Array | float], largest: Array) -> Array:
        """Return how far the boldest proposal moves each entry."""
        return np.abs(probing.rounded(values, places, self._tol * largest.max(initial=1)) - values)

    def _distance_to_minimiser_of_g(self, z: Array, y: Array) -> Array:
        """A long step on g alone takes z most of the way to g's own minimum."""
        weight = self._light_weight(z, y)
        return np.abs(self._g.prox(weight, -weight * z) - z)

    def _passes(self, point: Iterate, scales: ErrorScales) -> bool:
        x, z, y, _ = point
        if not self._rows_hold(x, z, scales):
            return False
        if self._x_equations.projected_gradient(x, y, scales.x).values.any():
            return False

        c = self._problem.BTy(y)
        terms = self._magnitudes.abs_BTy(np.abs(y))
        light = self._light_weight(z, y)
        # With this weight, a relative error in Bᵀy moves z by as large a share of its scale.
        from_y = float(terms @ scales.z)
        weight = from_y / float(scales.z @ scales.z) if from_y else light
        forces = terms + light * scales.z
        allowed = self._tol * np.minimum(scales.z, forces / weight)
        v = self._point_that_leads_to(z, z - c / weight, weight, allowed)
        if v is None or not self._projection_is_cheap(point, scales, float(forces @ scales.z)):
            return False
        prox_check.check_prox_at(self._g, v, weight)
        if not np.isfinite(self._g(z)):
            warnings.warn(
                "the value of g is not finite at the solution, though its prox leads there. Check "
                "that calling g gives its value, or True inside its set, despite rounding.",
                stacklevel=1,
            )
        return True

    def _point_that_leads_to(
        self, z: Array, v: Array, weight: float, allowed: Array
    ) -> Array | None:
        """Return v if the prox takes it to z, within what is allowed for each entry.

        A bound that z has reached adds a force of its own, which moves v inwards. Any such force
        will do for the certificate, and a suitable one is sought by projected gradient steps.
        """
        lower, upper = self._problem.z_box or (-np.inf, np.inf)
        if np.any((z < lower - allowed) | (z > upper + allowed)):
            return None
        least = np.where(z <= lower + allowed, -np.inf, 0.0)
        most = np.where(z >= upper - allowed, np.inf, 0.0)
        from_the_bounds = np.zeros(len(z))
        for _ in range(MOST_STEPS_ON_THE_BOX):
            moved = v - from_the_bounds
            errors = self._g.prox(weight, -weight * moved) - z
            rounding = NOISE * np.abs(moved).max()
            if np.all(np.abs(errors) <= allowed + rounding):
                return moved
            better = np.clip(from_the_bounds + errors, least, most)
            if norm(better - from_the_bounds) <= self._tol * norm(errors):
                return None  # the bounds cannot mend this error
            from_the_bounds = better
        return None
