"""Equilibration that gives nearly the same scaled model whatever the units of the given one."""

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm, Units


def _inverse_root(squares: Array) -> Array:
    return 1 / np.sqrt(np.where(squares > 0, squares, 1.0))


def typical(values: Array, share: float = 0.5) -> float:
    """That quantile of the sizes that are neither 0 nor infinite; 0 if there are none."""
    sizes = np.abs(values)
    sizes = np.sort(sizes[(sizes > 0) & (sizes < np.inf)])
    return float(sizes[int(share * (len(sizes) - 1))]) if len(sizes) else 0.0


def _geometric(C: Matrix) -> tuple[Array, Mask]:
    """Column scales that bring the logarithms of C's entries closest to 0 (Curtis and Reid), and
    which columns they decide. A row with one entry says nothing about its column."""
    pattern = matrices.mapped(lambda values: (values != 0) * 1.0, C)
    logs = matrices.mapped(lambda values: np.log(np.abs(values) + (values == 0)), C)
    across, columns = matrices.transposed(pattern), np.zeros(C.shape[1])
    in_row, row_sums = pattern @ (columns + 1), logs @ (columns + 1)
    shared = (in_row > 1) * 1.0
    in_column, column_sums = across @ shared, shared @ logs
    row_weights, column_weights = shared / np.maximum(in_row, 1), 1 / np.maximum(in_column, 1)
    for _ in range(200):
        rows = -(row_sums + pattern @ columns) * row_weights
        last, columns = columns, -(column_sums + across @ rows) * column_weights
        if np.abs(columns - last).max() < 0.03:
            break
    return np.exp(columns), in_column > 0


def equilibrate(model: QuadraticForm) -> Units:
    """Units in which the Hessian and the rows are of size 1, and u and y of like size."""
    squares, curvatures = matrices.mapped(np.square, model.C), model.curvatures
    if model.d is not None:  # least squares: every column that matters has a curvature
        columns = _inverse_root(curvatures)
        if not (curved := curvatures > 0).all():
            rows = _inverse_root(squares @ (columns**2 * curved))
            columns = np.where(curved, columns, _inverse_root(rows**2 @ squares))
        return Units(columns, _inverse_root(squares @ columns**2), 1.0)
    costs = np.maximum(np.abs(model.q), model.gamma)
    columns, tied = _geometric(matrices.stacked(model.C, costs[None, :]))
    if not tied.any():
        tied = curvatures > 0
        columns = _inverse_root(curvatures if tied.any() else costs**2)
        tied = tied if tied.any() else costs > 0
    rows = _inverse_root(squares @ columns**2)
    bounds = np.concatenate([rows * model.lower, rows * model.upper])
    bounds[np.abs(bounds) < 1e-14 * typical(bounds, 1)] = 0  # rounding in the data
    lower, upper = bounds.reshape(2, -1)
    # A bound that excludes 0 cannot stand for ∞.
    extent = typical(np.maximum(np.maximum(lower, -upper), 0), 0.75) or typical(bounds, 0.25)
    slope = typical((costs * columns)[tied]) / (extent or 1.0)
    objective = 1 / (max(typical((curvatures * columns**2)[tied]), slope) or 1.0)
    # A variable that shares no row takes its scale from its curvature, or else from its cost.
    alone = np.where(
        curvatures > 0, objective * curvatures, (objective * costs / (extent or 1)) ** 2
    )
    columns = np.where(tied, columns, _inverse_root(alone))
    across, curvatures = matrices.transposed(squares), objective * curvatures
    for _ in range(6):  # Ruiz's passes, in the Euclidean norm
        rows = _inverse_root(squares @ columns**2)
        sizes = (curvatures * columns**2) ** 2 + (across @ rows**2) * columns**2
        columns = columns * np.sqrt(_inverse_root(sizes))
    return Units(columns, _inverse_root(squares @ columns**2), objective)
