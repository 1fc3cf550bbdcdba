"""The steps of `inner="cvxpy"`, which puts cvxpy in the place of the thesis's CVX.

The thesis timed its methods with CVX solving their inner problems (section 4.1). So that no method
is favoured here, every step is stated in the same way: in the sums of squares and norms that the
thesis prints, with no matrix product formed in advance. As in CVX, each call builds a new model.

The terms <y, r> + ½λ‖r‖² of the augmented Lagrangian, with r = Ax + Bz − b, are written as the one
square ½λ‖r + y/λ‖². That differs from them by a constant, and so has the same minimiser.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np

from ripadm.distances import KullbackLeibler
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.steps import conic
from ripadm.steps.conic import Block, half_square
from ripadm.steps.signatures import JointStep, Solver, Step
from ripadm.steps.x_step import DistanceProx

# The tolerance that Clarabel is asked for. At 1e-9, the dual step's error moves the objective by
# more than the thesis's stopping tolerance, and a run can miss the iteration where it should end.
AIM = 1e-11
# A term of (4.30) that is proven smaller than that tolerance is left out of the model.
NEGLIGIBLE_EXPONENT = math.log(AIM)

NewBlock = Callable[[], Block]


def block_step(new_block: NewBlock, penalty: float, weight: float) -> Step:
    """Make `Separable.x_step` or `Separable.z_step`, for the Euclidean distance."""

    def step(v: Array, last: Array) -> Array:
        conic.require_finite(v, last)
        block = new_block()
        coupling = _coupling(block.image, v, penalty)
        proximal = half_square(weight, block.variable - last)
        _minimise(block.cost + coupling + proximal, block.bounds)
        return conic.value_of(block.variable)

    return step


def joint_step(
    new_x: NewBlock, new_z: NewBlock, b: Array, penalty: float, weight: float
) -> JointStep:
    """Make `Separable.joint_step`, which is (4.1)."""

    def step(last_x: Array, last_z: Array, y: Array) -> tuple[Array, Array]:
        conic.require_finite(last_x, last_z, y)
        x = new_x()
        z = new_z()
        coupling = _coupling(x.image + z.image - b, y, penalty)
        x_proximal = half_square(weight, x.variable - last_x)
        z_proximal = half_square(weight, z.variable - last_z)
        _minimise(x.cost + z.cost + coupling + x_proximal + z_proximal, x.bounds + z.bounds)
        return conic.value_of(x.variable), conic.value_of(z.variable)

    return step


def z_solver(new_z: NewBlock, penalty: float, weight: float) -> Solver:
    """Make `Separable.z_solver`, which ignores the box of z."""

    def solver(c: Array) -> Array:
        conic.require_finite(c)
        z = new_z()
        squares = half_square(penalty, z.image) + half_square(weight, z.variable)
        _minimise(z.cost + c @ z.variable + squares, [])
        return conic.value_of(z.variable)

    return solver


def _coupling(image: Any, multiplier: Array, penalty: float) -> Any:
    """State <multiplier, image> + ½·penalty·‖image‖², up to a constant."""
    if penalty == 0:
        return multiplier @ image
    return half_square(penalty, image + multiplier / penalty)


# ---- The x-step with the Kullback-Leibler distance


def has_dual_step(Q: Array | float) -> bool:
    """Say whether Q is invertible, as (4.30) needs. A diagonal Q is a number or a vector."""
    if matrices.is_sparse(Q):
        return False  # its inverse would be dense
    if np.ndim(Q) == 2:
        return bool(np.linalg.matrix_rank(Q, hermitian=True) == np.shape(Q)[0])
    return bool(np.min(Q) > 0)


def dual_step(Q: Array | float, weight: float) -> Step:
    """Make the function (c, xᵏ) ↦ argmin ½<Qx, x> + <c, x> + weight·d(x, xᵏ), by (4.30)-(4.31).

    Here d is the Kullback-Leibler distance, and the thesis's weight is 1/(2λ). From one call to the
    next the step carries log x, because an entry of x that underflows to 0 could never come back.
    """
    prox = DistanceProx(_KullbackLeiblerByItsDual(), weight)

    def step(c: Array, last_x: Array) -> Array:
        prox.centre(last_x)
        return prox(Q, c)

    return step


class _KullbackLeiblerByItsDual(KullbackLeibler):
    """The same distance, with the thesis's step for its closed form. Q may be a full matrix."""

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        conic.require_finite(c, state)
        exponents = state - c / weight  # those of the terms xᵢᵏ·exp(2λ(qᵢ − cᵢ)), at q = 0
        q = _dual_solution(a, exponents, weight)
        return exponents + q / weight  # the logarithm of (4.31)


def _dual_solution(Q: Array | float, exponents: Array, weight: float) -> Array:
    """Find argmin ½<Q⁻¹q, q> + weight·Σ exp(exponentᵢ + qᵢ/weight), which is (4.30)."""
    q = cp.Variable(len(exponents))
    if np.ndim(Q) == 2:
        objective = cp.matrix_frac(q, Q) / 2
        kept = np.arange(len(exponents))
    else:
        objective = cp.sum_squares(q / np.sqrt(Q)) / 2
        # The solution is q = −Qx, which is then negative. So no term exceeds its value at q = 0.
        kept = np.flatnonzero(exponents > NEGLIGIBLE_EXPONENT)
    if kept.size:
        objective += weight * cp.sum(cp.exp(exponents[kept] + q[kept] / weight))
    _minimise(objective, [])
    return conic.value_of(q)


# ---- The solver


def _minimise(objective: Any, constraints: list[Any]) -> None:
    """Build a model and solve it, which leaves the minimiser in its variables.

    Clarabel aims at `AIM`, and a solution within `conic.STEP_TOLERANCE` is accepted. Refining the
    solutions of its linear systems takes up to two fifths of its time on the thesis's problems, so
    that is switched on only for a second attempt.
    """
    model = cp.Problem(cp.Minimize(objective), constraints)
    accepted = {f"reduced_{name}": conic.STEP_TOLERANCE for name in conic.CLARABEL_TOLERANCES}
    with suppress(SubproblemError):
        conic.solve(model, AIM, iterative_refinement_enable=False, **accepted)
    if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        conic.solve_step(cp.Problem(model.objective, constraints))
