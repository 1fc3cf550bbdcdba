"""The errors a and b of inexact RIPADM, (2.10) and (2.12), and their limits (2.11) and (2.13).

A step's error is the vector by which it misses its optimality condition. Any x and z solve the
steps with some errors, so (2.28) with its error terms tells us little unless they are small. They
are computed here from the iterates, and not taken from what the method says of itself.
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

# The methods round an entry of x up to 1e-150. Near that, the iterates no longer determine ∇₁d.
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
    """Evaluate (2.10). Here f is smooth, so its only subgradient is Mx + q."""
    problem = run.problem
    new_x = run.x[1:]
    old_x = run.x[:-1]
    f_gradient = problem.Mx(new_x.T).T + problem.q
    multiplier = run.y[:-1] + run.penalty * (run.Ax[1:] + run.Bz[:-1] - problem.b)
    proximal = run.pair.gradient(new_x, old_x) / (2 * run.penalty)
    errors = f_gradient + problem.ATy(multiplier) + proximal
    return np.where(np.minimum(new_x, old_x) < UNDERFLOW, 0.0, errors)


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
    a = np.linalg.norm(errors.a, axis=1)
    b = np.linalg.norm(errors.b, axis=1)
    x = np.linalg.norm(run.x[1:], axis=1)
    z = np.linalg.norm(run.z[1:], axis=1)
    largest = np.max([a, a * x, b, b * z], axis=0)
    k = np.arange(1, len(largest) + 1)
    return Inequality(lesser=largest, greater=FIRST_TOLERANCE / k**2, scale=FIRST_TOLERANCE)
