"""Equilibration: units for the variables, rows and objective in which a form's data are of size 1.

The solvers' penalties and thresholds are fixed numbers, which suit only data of that size. The aim
is that the scaled form is nearly the same whatever units the given one came in.

The symbols are those of `form.py`. A variable's *curvature* is its entry on the Hessian's diagonal,
and its *cost* is max(|qⱼ|, γⱼ). Two known methods are used:

- A. R. Curtis and J. K. Reid, "On the automatic scaling of matrices for Gaussian elimination"
  (1972), for a start that hardly depends on the given units;
- D. Ruiz, "A scaling algorithm to equilibrate both rows and columns norms in matrices" (2001), to
  bring the norms of the rows and columns near 1.
"""

from typing import NamedTuple

import numpy as np

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask, positive_or_one
from ripadm.linalg.matrices import Matrix

# Curtis and Reid's scaling is only a start, so its sweeps end once no unit moves by about 3%.
SETTLED_LOGARITHM = 0.03
MOST_SWEEPS = 200
RUIZ_PASSES = 6  # empirical
# A bound this far below the largest one is rounding in the data, and stands for 0.
NEGLIGIBLE_BOUND = 1e-14
# The quantiles of the bounds from which the size of the solution is guessed; both are empirical. A
# bound that excludes 0 forces the solution to be that large. Any other may be huge only because it
# stands for ∞, so the second quantile is low.
FORCING_QUANTILE = 0.75
OTHER_QUANTILE = 0.25


class Units(NamedTuple):
    """A change of units, from a form to its scaled one."""

    columns: Array  # the unit of each variable, by which it is divided
    rows: Array  # the factor on each row of C, and on its bounds
    objective: float  # the factor on the objective

    def scaled(self, u: Array, y: Array) -> tuple[Array, Array]:
        """Convert a point and its multipliers to those of the scaled form."""
        return u / self.columns, y * self.objective / self.rows

    def restored(self, u: Array, y: Array) -> tuple[Array, Array]:
        """Convert a point of the scaled form and its multipliers back."""
        return u * self.columns, y * self.rows / self.objective


def least_squares_units(C: Matrix, curvatures: Array) -> Units:
    """Find units in which each variable has curvature 1, and each row of C has length 1.

    That is enough for least squares, where every variable that affects the fit has a curvature.
    Any other variable gets the unit in which its column of C has length 1.
    """
    squares = matrices.mapped(np.square, C)
    columns = _inverse_root(curvatures)
    is_curved = curvatures > 0
    if not is_curved.all():
        rows = _inverse_root(squares @ (columns**2 * is_curved))
        columns = np.where(is_curved, columns, _inverse_root(rows**2 @ squares))
    return Units(columns, _row_factors(squares, columns), objective=1.0)


def general_units(C: Matrix, lower: Array, upper: Array, costs: Array, curvatures: Array) -> Units:
    """Find units in which the Hessian and the rows are of size 1, and u and y are of like size."""
    squares = matrices.mapped(np.square, C)
    # The first choice of units leaves out the variables that share no row with another.
    columns, is_decided = _first_columns(C, costs, curvatures)
    rows = _row_factors(squares, columns)
    solution_size = _solution_size(rows * lower, rows * upper)

    # For y to be of the size of u, the gradient must be too. So the objective is divided by its
    # typical curvature, or by its typical cost over the size of u, whichever is larger.
    typical_curvature = typical((curvatures * columns**2)[is_decided])
    typical_cost = typical((costs * columns)[is_decided])
    objective = 1 / (max(typical_curvature, typical_cost / solution_size) or 1.0)

    # Each of those gets the unit in which its curvature is 1. Without a curvature, it gets the unit
    # in which its cost is as large as the solution, since its multiplier will be of that size.
    scaled_curvatures = objective * curvatures
    inverse_squared_units = np.where(
        curvatures > 0, scaled_curvatures, (objective * costs / solution_size) ** 2
    )
    columns = np.where(is_decided, columns, _inverse_root(inverse_squared_units))

    columns = _ruiz_columns(squares, scaled_curvatures, columns)
    return Units(columns, _row_factors(squares, columns), objective)


def typical(values: Array, quantile: float = 0.5) -> float:
    """Take that quantile of the absolute values that are neither 0 nor ∞; 0 if there are none."""
    sizes = np.abs(values)
    sizes = np.sort(sizes[(sizes > 0) & (sizes < np.inf)])
    if not len(sizes):
        return 0.0
    return float(sizes[int(quantile * (len(sizes) - 1))])


def _first_columns(C: Matrix, costs: Array, curvatures: Array) -> tuple[Array, Mask]:
    """Make a first choice of the variables' units, and say for which variables it holds.

    It comes from the rows that tie variables together, with the costs as one more row. If there
    is no such row, it comes from the curvatures, or else from the costs.
    """
    columns, is_tied = _curtis_reid_columns(matrices.stacked(C, costs[None, :]))
    if is_tied.any():
        return columns, is_tied
    is_curved = curvatures > 0
    if is_curved.any():
        return _inverse_root(curvatures), is_curved
    return _inverse_root(costs**2), costs > 0


def _curtis_reid_columns(matrix: Matrix) -> tuple[Array, Mask]:
    """Find column factors that minimise Σ log²|rowᵢ·matrixᵢⱼ·columnⱼ| over the nonzero entries.

    The rows and the columns are improved in turn. A row with one entry says nothing about its
    column, and is left out. The mask shows which columns have an entry in any other row.
    """
    pattern = matrices.mapped(lambda values: (values != 0).astype(float), matrix)
    logs = matrices.mapped(lambda values: np.log(np.abs(values) + (values == 0)), matrix)
    transposed_pattern = matrices.transposed(pattern)
    ones = np.ones(matrix.shape[1])

    row_counts = pattern @ ones
    row_sums = logs @ ones
    is_shared = (row_counts > 1).astype(float)
    column_counts = transposed_pattern @ is_shared
    column_sums = is_shared @ logs
    row_weights = is_shared / np.maximum(row_counts, 1)
    column_weights = 1 / np.maximum(column_counts, 1)

    column_logs = np.zeros(matrix.shape[1])
    for _ in range(MOST_SWEEPS):
        clock.check_deadline()
        previous = column_logs
        row_logs = -(row_sums + pattern @ column_logs) * row_weights
        column_logs = -(column_sums + transposed_pattern @ row_logs) * column_weights
        if np.abs(column_logs - previous).max() < SETTLED_LOGARITHM:
            break
    return np.exp(column_logs), column_counts > 0


def _solution_size(lower: Array, upper: Array) -> float:
    """Guess the size of the solution from the bounds of rows of length 1, or else take 1."""
    bounds = np.concatenate([lower, upper])
    largest = typical(bounds, quantile=1)
    bounds[np.abs(bounds) < NEGLIGIBLE_BOUND * largest] = 0
    lower, upper = bounds.reshape(2, -1)
    distances_from_zero = np.maximum(np.maximum(lower, -upper), 0)
    forced = typical(distances_from_zero, FORCING_QUANTILE)
    if forced:
        return forced
    return typical(bounds, OTHER_QUANTILE) or 1.0


def _ruiz_columns(squares: Matrix, curvatures: Array, columns: Array) -> Array:
    """Improve `columns` by Ruiz's passes, in the Euclidean norm.

    Each divides a variable's unit by the square root of its column's length. That column holds the
    variable's curvature and its entries in C, whose squares are `squares`.
    """
    transposed_squares = matrices.transposed(squares)
    for _ in range(RUIZ_PASSES):
        clock.check_deadline()
        rows = _row_factors(squares, columns)
        from_hessian = (curvatures * columns**2) ** 2
        from_rows = (transposed_squares @ rows**2) * columns**2
        columns = columns * np.sqrt(_inverse_root(from_hessian + from_rows))
    return columns


def _row_factors(squares: Matrix, columns: Array) -> Array:
    """Find the factors that give each row of C length 1, once the variables are in `columns`."""
    return _inverse_root(squares @ columns**2)


def _inverse_root(squares: Array) -> Array:
    """Compute 1/√squares, with 1 where there is nothing to scale."""
    return 1 / np.sqrt(positive_or_one(squares))
