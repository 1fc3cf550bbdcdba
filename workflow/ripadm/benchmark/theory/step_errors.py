"""The errors a and b of inexact RIPADM, (2.10) and (2.12), and their limits (2.11) and (2.13).

A step's error is the vector by which it misses its optimality condition. The errors are computed
here from the iterates, and not taken from what the method says of itself. But any x and z solve the
steps with some errors, and with those, (2.28) and (3.11) hold even for random points. So these
inequalities are given the errors only up to their limits; see `within_limits`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.runs import Run
from ripadm.linalg.arrays import Array
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.twin_svm import TwinSvm

# `ripadm-inexact` promises the summable tolerance 0.1/k² for all four limits of iteration k.
FIRST_TOLERANCE = 0.1

# An entry of x is known only to within this share of itself, plus an amount that covers the
# methods' rounding of tiny entries up to 1e-150. Next to a bound, ∇₁d varies widely within that.
RELATIVE_RESOLUTION = 1e-14
UNDERFLOW = 1e-140

# A row attains the max norm if it comes this near. The z-step meets its constraints to 1e-11.
TIE = 1e-10

# Given z and a vector v, this returns the shortest vector in ∂g(z) + v.
ShortestError = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class StepErrors:
    """Row k of each matrix is the error of the step from iterate k to iterate k + 1."""

    a: Array  # of the x-step
    b: Array  # of the z-step


def recover(run: Run, shortest_error: ShortestError) -> StepErrors:
    """Compute the errors with which the iterates satisfy (2.10) and (2.12)."""
    return StepErrors(a=_x_errors(run), b=_z_errors(run, shortest_error))


def _x_errors(run: Run) -> Array:
    """Evaluate (2.10), with the ∇₁d that gives the least error among those that rounding allows.

    Here f is smooth, so its only subgradient is Mx + q.
    """
    problem = run.problem
    f_gradient = problem.Mx(run.x[1:].T).T + problem.q
    multiplier = run.y[:-1] + run.penalty * (run.Ax[1:] + run.Bz[:-1] - problem.b)
    other_terms = f_gradient + problem.ATy(multiplier.T).T
    least, greatest = _gradient_range(run)
    proximal = np.clip(-other_terms, least / (2 * run.penalty), greatest / (2 * run.penalty))
    return other_terms + proximal


def _gradient_range(run: Run) -> tuple[Array, Array]:
    """Bound ∇₁d(u, xᵏ) over the u that round to xᵏ⁺¹. Each of its entries rises with that of u."""
    new_x = run.x[1:]
    old_x = run.x[:-1]
    resolution = RELATIVE_RESOLUTION * np.abs(new_x) + UNDERFLOW
    below = new_x - resolution
    above = new_x + resolution
    with np.errstate(all="ignore"):  # beyond a bound, the formula's value is not used
        least = np.where(below > run.problem.lower, run.pair.gradient(below, old_x), -np.inf)
        greatest = np.where(above < run.problem.upper, run.pair.gradient(above, old_x), np.inf)
    return least, greatest


def _z_errors(run: Run, shortest_error: ShortestError) -> Array:
    """Evaluate (2.12). It allows any subgradient of g, so we take the one with the least error."""
    multiplier = run.y[:-1] + run.penalty * (run.Ax[1:] + run.Bz[1:] - run.problem.b)
    proximal = (run.z[1:] - run.z[:-1]) / run.penalty
    other_terms = multiplier @ run.problem.B + proximal
    return np.array([shortest_error(z, v) for z, v in zip(run.z[1:], other_terms, strict=True)])


def lasso_error(problem: ConstrainedLasso, z: Array, v: Array) -> Array:
    """Find the shortest vector in ∂g(z) + v, for g(z) = ½‖Dz − d‖² + γ‖z‖₁."""
    smooth = (problem.D @ z - problem.d) @ problem.D + v
    best_at_zero = np.clip(-smooth, -problem.gamma, problem.gamma)
    return smooth + np.where(z == 0, best_at_zero, problem.gamma * np.sign(z))


def twin_svm_error(problem: TwinSvm, z: Array, v: Array) -> Array:
    """Find the shortest vector in ∂g(z) + v, for g(z) = ‖Ez‖∞ + ½c‖z‖².

    The subdifferential of the max norm is the convex hull of the rows of ±E that attain it.
    """
    rows = np.vstack([problem.E, -problem.E])
    heights = rows @ z
    corners = rows[heights >= heights.max() - TIE] + problem.c * z + v
    # Minimise ‖Σwᵢ·cornerᵢ‖² + (Σwᵢ − 1)² over w ≥ 0. Scaled to a sum of 1, that w is the best one.
    system = np.vstack([corners.T, np.ones(len(corners))])
    weights, _ = nnls(system, np.append(np.zeros(len(z)), 1.0))
    return weights @ corners / weights.sum()


def inequality(run: Run, errors: StepErrors) -> Inequality:
    """Evaluate (2.11) and (2.13): ‖a‖, ‖a‖‖x‖, ‖b‖ and ‖b‖‖z‖ are all within the tolerance."""
    largest = np.maximum(_sizes(errors.a, run.x[1:]), _sizes(errors.b, run.z[1:]))
    return Inequality(lesser=largest, greater=_tolerances(run), scale=FIRST_TOLERANCE)


def within_limits(run: Run, errors: StepErrors) -> StepErrors:
    """Shorten each error that breaks (2.11) or (2.13) until it meets them, and keep the others.

    A method that keeps its tolerance loses nothing. A wrong one cannot excuse its steps as errors.
    """
    tolerances = _tolerances(run)

    def shortened(vectors: Array, points: Array) -> Array:
        excess = np.maximum(_sizes(vectors, points) / tolerances, 1.0)
        return vectors / excess[:, None]

    return StepErrors(a=shortened(errors.a, run.x[1:]), b=shortened(errors.b, run.z[1:]))


def _sizes(errors: Array, points: Array) -> Array:
    """Compute the larger of ‖error‖ and ‖error‖‖point‖, for each row."""
    return np.linalg.norm(errors, axis=1) * np.maximum(np.linalg.norm(points, axis=1), 1.0)


def _tolerances(run: Run) -> Array:
    k = np.arange(1, len(run.x))
    return FIRST_TOLERANCE / k**2
