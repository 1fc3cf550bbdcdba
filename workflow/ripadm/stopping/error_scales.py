"""The *error scales* at a point of problem (P): what the error in each entry is compared with.

An entry's own size will not do. Adding 10,000 to a signal moves its denoised version by as much,
and makes no error more tolerable. So the scale of an entry is its distance to the minimiser of f,
or of g, alone. In min ½‖x − s‖² + ‖Dx‖₁ these are |x − s| for x, and |z| for z = Dx. The scales
change with the units as the entries do, and stay the same when the problem is shifted.

Three things complete them:

- An entry that lies at the minimiser of its own term, as z = 0 does in a 1-norm, takes a scale from
  the rows that it is in.
- No scale is more than the largest entry. Otherwise a tiny curvature would excuse any error.
- No scale is so small that rounding alone would exceed the tolerance. That least scale is
  |entry|·NOISE/tol. Where no constraint is active it is the only one, so the entry must be right to
  about 13 digits, and a run takes about twice the iterations that one might expect.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic.kkt import NOISE

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable


class ErrorScales(NamedTuple):
    x: Array
    z: Array


class Magnitudes:
    """Finds the error scales at points of one problem, and the sizes of its equations."""

    def __init__(self, problem: "Separable", tol: float) -> None:
        assert problem.A is not None
        self._problem = problem
        self.least_share = NOISE / tol  # of an entry's size, for its scale
        abs_A = abs(problem.A)
        abs_B = abs(problem.B)
        self.abs_Ax = matrices.product_with(abs_A)
        self.abs_Bz = matrices.product_with(abs_B)
        self.abs_ATy = matrices.product_with(abs_A.T)
        self.abs_BTy = matrices.product_with(abs_B.T)

        self.abs_Mx: Callable[[Array], Array] = np.zeros_like
        self.curvatures = np.zeros(len(problem.q))
        if not isinstance(problem.M, float):
            self.abs_Mx = matrices.product_with(abs(problem.M))
            self.curvatures = problem.M.diagonal()

        x_pattern = matrices.mapped(np.sign, abs_A)
        z_pattern = matrices.mapped(np.sign, abs_B)
        self._sum_over_rows_of_x = matrices.product_with(x_pattern.T)
        self._sum_over_rows_of_z = matrices.product_with(z_pattern.T)
        self._entries_in_rows = np.maximum(np.ravel(x_pattern.sum(1) + z_pattern.sum(1)), 1)

    def row_sizes(self, x_sizes: Array, z_sizes: Array) -> Array:
        """Return the size of each row of Ax + Bz at entries of these sizes, if nothing cancels."""
        return self.abs_Ax(x_sizes) + self.abs_Bz(z_sizes)

    def passed_on_by_f(self, forces: Array) -> Array:
        """Return the force on each entry of x, if f's curvature passes on those on the others."""
        return np.maximum(forces, self.abs_Mx(_quotient(forces, self.curvatures)))

    def room_downhill(self, x: Array, gradient: Array) -> Array:
        """Return how far each entry of x can move against the gradient before it meets a bound."""
        return np.where(gradient > 0, x - self._problem.lower, self._problem.upper - x)

    def error_scales(self, point: Iterate, from_minimiser_of_g: Array) -> ErrorScales:
        """`from_minimiser_of_g` is the distance of each entry of z to the minimiser of g."""
        x, z, y, _ = point
        own_x = _within_the_largest(self._distance_to_minimiser_of_f(x), x)
        own_z = _within_the_largest(from_minimiser_of_g, z)

        # A row's term in the Lagrangian has the size |y| times its own, and each of its entries has
        # an equal part in that. An entry's scale is the move that changes as much as all its parts.
        abs_y = np.abs(y)
        parts = abs_y * self.row_sizes(own_x, own_z) / self._entries_in_rows
        from_rows_x = _quotient(self._sum_over_rows_of_x(parts), self.abs_ATy(abs_y))
        from_rows_z = _quotient(self._sum_over_rows_of_z(parts), self.abs_BTy(abs_y))
        x_scales = np.maximum(own_x, _within_the_largest(from_rows_x, x))
        z_scales = np.maximum(own_z, _within_the_largest(from_rows_z, z))
        least = self._for_rounding(x, z)
        return ErrorScales(np.maximum(x_scales, least.x), np.maximum(z_scales, least.z))

    def _for_rounding(self, x: Array, z: Array) -> ErrorScales:
        """An entry has its own rounding, and that of the largest terms in its rows."""
        inverse_sizes = _quotient(
            np.ones(len(self._entries_in_rows)), self.row_sizes(np.abs(x), np.abs(z))
        )
        scales = []
        for values, product in ((x, self.abs_ATy), (z, self.abs_BTy)):
            from_rows = _quotient(np.full(len(values), self.least_share), product(inverse_sizes))
            own = self.least_share * np.abs(values)
            scales.append(np.maximum(own, _within_the_largest(from_rows, values)))
        return ErrorScales(*scales)

    def _distance_to_minimiser_of_f(self, x: Array) -> Array:
        """Return the distance to f's minimum in the box along each axis, or 0 where it has none."""
        problem = self._problem
        gradient = problem.Mx(x) + problem.q
        room = self.room_downhill(x, gradient)
        to_the_vertex = _quotient(np.abs(gradient), self.curvatures)
        distances = np.minimum(room, np.where(self.curvatures > 0, to_the_vertex, np.inf))
        return np.where((gradient != 0) & np.isfinite(distances), np.maximum(distances, 0), 0.0)


def _within_the_largest(scales: Array, values: Array) -> Array:
    return np.minimum(scales, np.abs(values).max())


def _quotient(numerators: Array, denominators: Array) -> Array:
    """Divide, with 0 where the denominator is 0."""
    return numerators / np.where(denominators > 0, denominators, np.inf)
