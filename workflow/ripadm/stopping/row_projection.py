"""The projection of a point of problem (P) onto Ax + Bz = b.

Rows that each miss by very little can need a long move between them, as `quadratic/projection.py`
explains. The objective at the moved point is at least the optimal value. So if the move hardly
changes the objective, the point did not owe its value to the rows' errors.
"""

from typing import TYPE_CHECKING

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic import projection
from ripadm.stopping.error_scales import ErrorScales

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable


def projected(
    problem: "Separable", x: Array, z: Array, scales: ErrorScales, least_share: float
) -> tuple[Array, Array]:
    """Make the move that is shortest if each entry's part is measured against the entry's scale.

    An entry of z counts as at least `least_share` of the largest, so that it can take up the error
    of a row whose terms all vanish. An entry on a bound stays there. This raises `SubproblemError`
    if a factorisation fails. Where z alone can mend each row, as in Dx = z, none is needed.
    """
    if problem.z_box is None and _gives_each_row_an_entry(problem.B):
        return x, z - problem.residual(x, z) / problem.B.diagonal()

    assert problem.A is not None
    z_lower, z_upper = problem.z_box or (-np.inf, np.inf)
    z_scales = np.maximum(scales.z, least_share * scales.z.max())
    x_units = _within_the_room(scales.x, x, problem.lower, problem.upper)
    z_units = _within_the_room(z_scales, z, z_lower, z_upper)
    units = np.append(x_units, z_units)

    C = matrices.side_by_side(problem.A, problem.B)
    row_norms = np.sqrt(matrices.mapped(np.square, C) @ units**2)
    row_norms[row_norms == 0] = np.inf  # which leaves out a row that cannot move
    rows = matrices.scaled(1 / row_norms, C, units)
    misses = -problem.residual(x, z) / row_norms
    x_move, z_move = np.split(units * projection.shortest_move(rows, misses), [len(x)])
    return np.clip(x + x_move, problem.lower, problem.upper), np.clip(z + z_move, z_lower, z_upper)


def _gives_each_row_an_entry(B: Matrix) -> bool:
    rows, columns = B.shape
    return rows == columns and matrices.is_diagonal(B) and bool(B.diagonal().all())


def _within_the_room(
    sizes: Array, values: Array, lower: Array | float, upper: Array | float
) -> Array:
    """Limit each size to its value's distance from the nearer bound."""
    room = np.minimum(values - lower, upper - values)
    return np.clip(room, 0, sizes)
