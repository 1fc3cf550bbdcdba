"""Linearised RIPADM, the thesis's first proposal for future work, (6.21)-(6.23).

Each step of RIPADM minimises a quadratic with some Hessian H, plus a term that is simple on its
own: the distance for x, or the nonsmooth part of g for z. Here a further proximal term replaces H
by ‖H‖·I. That turns each step into one proximal gradient step, with no linear system to solve.

The step length of (6.24) is λ, whatever ‖H‖ is, and with it the iterates diverge. We use 1/‖H‖.
"""

from collections.abc import Iterator

import numpy as np

from ripadm.linalg.arrays import Array
from ripadm.methods.alternating import alternate, x_distance, z_distance
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable
from ripadm.steps.signatures import Step
from ripadm.steps.x_step import XSolver


def linearized_ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """RIPADM with one proximal gradient step in place of each minimisation."""
    return alternate(problem, options, _x_step(problem, options), _z_step(problem, options))


def _x_step(problem: Separable, options: Options) -> Step:
    penalty = options.penalty
    curvature = problem.x_hessian(penalty)
    if np.ndim(curvature) == 2:  # a diagonal Hessian has a closed-form step already
        curvature = float(np.linalg.eigvalsh(curvature)[-1])
    solver = XSolver(curvature, x_distance(problem, options), 1 / (2 * penalty))

    def step(v: Array, x: Array) -> Array:
        gradient = problem.Mx(x) + problem.q + problem.ATy(v + penalty * problem.Ax(x))
        return solver(gradient - curvature * x, x)

    return step


def _z_step(problem: Separable, options: Options) -> Step:
    penalty = options.penalty
    curvature = problem.z_curvature(penalty)
    d2 = z_distance(problem, options)

    if d2 is not None:
        on_box = problem.boxed_z_solver(0.0, curvature, 1 / (2 * penalty), d2)
        return lambda v, z: on_box(z_gradient(problem, penalty, v, z) - curvature * z, z)

    curvature += 1 / penalty  # that of RIPADM's own term ‖z − zᵏ‖²/(2λ)
    prox = problem.nonsmooth_prox()
    return lambda v, z: prox(curvature, z_gradient(problem, penalty, v, z) - curvature * z)


def z_gradient(problem: Separable, penalty: float, v: Array, z: Array) -> Array:
    """Compute (6.25): the gradient of <v, Bz> + ½·penalty·‖Bz‖² plus the smooth part of g."""
    return problem.smooth_gradient(z) + (v + penalty * (problem.B @ z)) @ problem.B
