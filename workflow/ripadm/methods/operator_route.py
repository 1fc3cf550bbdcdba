"""What `auto` does with a proximal operator: RIPADM with an adapted penalty, on a tidier problem.

An operator's prox has one step length for all of z, and knows no box. So z keeps its units, and

1. the rows and x get the units in which the rows of B and the columns of A have the norm 1;
2. a box of z moves to a copy of z among the x, which makes each z-step one call of the prox again.

The penalty λ follows the ratio of how far y and Bz have moved since it was last reviewed. A run
that creeps in y needs a larger one, and one that creeps in z a smaller one. Unlike the relative
residuals of `adaptive.py`, this ratio does not depend on where the origin is.
"""

import copy
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, inside, norm, positive_or_one
from ripadm.linalg.matrices import Matrix
from ripadm.methods import adaptive
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.general import SeparableProblem
from ripadm.problems.separable import Separable
from ripadm.quadratic.kkt import NOISE

Restore = Callable[[Iterate], Iterate]  # from a restated problem's points to those of the original


def iterates(problem: SeparableProblem, options: Options) -> Iterator[Iterate]:
    even, to_given_units = _in_even_units(problem)
    tidy, without_the_copy = _with_the_box_on_a_copy(even)

    def restore(point: Iterate) -> Iterate:
        return to_given_units(without_the_copy(point))

    yield from adaptive.adapted(ripadm, tidy, restore, options, _imbalance, has_joint_step=False)


def _imbalance(problem: Separable, review: adaptive.Review) -> float:
    """Moves within rounding are left out, or the noise in a huge entry would drown all others."""
    point, _, before, penalty = review
    Bz = problem.Bz(point.z)
    rounding = NOISE * (np.abs(Bz) + np.abs(problem.b) + np.abs(point.y) / penalty)
    moves = (point.y - before.y) / penalty, Bz - problem.Bz(before.z)
    y_move, z_move = (norm(move[np.abs(move) > rounding]) for move in moves)
    if not z_move:
        return math.inf if y_move else 1.0
    return y_move / z_move


def _in_even_units(problem: SeparableProblem) -> tuple[SeparableProblem, Restore]:
    x, z, y = problem.start
    row_factors = _row_factors(problem)
    A = matrices.scaled(row_factors, problem.A, np.ones(len(x)))
    x_units = 1 / positive_or_one(_norms(A, axis=0))
    even = problem.with_rows_and_x_in_units(row_factors, x_units)

    def restore(point: Iterate) -> Iterate:
        own_x = (x_units * point.x).clip(problem.lower, problem.upper)
        return Iterate(own_x, point.z, row_factors * point.y)

    start_x = (
        inside(0.0, even.lower, even.upper, 1.0) if problem.warm_start is None else x / x_units
    )
    return even.starting_at(Iterate(start_x, z, y / row_factors)), restore


def _with_the_box_on_a_copy(problem: SeparableProblem) -> tuple[SeparableProblem, Restore]:
    if problem.z_box is None:
        return problem, lambda point: point
    x, z, y = problem.start
    identity = sparse.eye_array(len(z))
    zeros = np.zeros(len(z))
    larger = copy.copy(problem)
    larger.A = sparse.block_diag([matrices.sparse(problem.A), identity], format="csr")
    larger.B = sparse.vstack([matrices.sparse(problem.B), -identity], format="csr")
    larger.b = np.append(problem.b, zeros)
    if np.ndim(problem.M):
        larger.M = sparse.block_diag([matrices.sparse(problem.M), 0 * identity], format="csr")
    larger.q = np.append(problem.q, zeros)
    larger.lower = np.append(problem.lower, problem.z_lower)
    larger.upper = np.append(problem.upper, problem.z_upper)
    larger.z_lower = np.full(len(z), -np.inf)
    larger.z_upper = np.full(len(z), np.inf)
    larger.warm_start = Iterate(np.append(x, z), z, np.append(y, zeros))

    def restore(point: Iterate) -> Iterate:
        own_z = point.z.clip(problem.z_lower, problem.z_upper)
        return Iterate(point.x[: len(x)], own_z, point.y[: len(y)])

    return larger.current(), restore


def _row_factors(problem: SeparableProblem) -> Array:
    """If BᵀB is a multiple of the identity, it must stay one. A row without z is scaled by A."""
    norms = _norms(problem.B, axis=1)
    if multiple := matrices.gram_as_a_number(problem.B):
        norms = np.where(norms > 0, math.sqrt(multiple), 0.0)
    return 1 / positive_or_one(np.where(norms > 0, norms, _norms(problem.A, axis=1)))


def _norms(matrix: Matrix, axis: int) -> Array:
    return np.sqrt(np.ravel(matrices.mapped(np.square, matrix).sum(axis=axis)))
