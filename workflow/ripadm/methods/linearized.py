"""Linearised RIPADM, the thesis's first proposal for future work, (6.21)-(6.23).

Each step of RIPADM minimises a quadratic Q plus a term h that is simple on its own. For x, Q is
f(x) = ½<Mx, x> + <q, x> plus the terms of the constraint, and h is the distance. For z, Q is the
smooth part of g plus those terms, and h is the rest of g. Here Q is replaced, at the last iterate
uᵏ, by

    <∇Q(uᵏ), u> + ½a‖u − uᵏ‖²,

where the `curvature` a is the largest eigenvalue of Q's Hessian. That leaves no linear system to
solve. The solvers below all minimise ½a‖u‖² + <c, u> + h(u), so they are given c = ∇Q(uᵏ) − a·uᵏ.

The thesis's (6.24) takes a = 1/λ whatever the Hessian is. It leaves λ free, and at the λ = 1 that
we infer for its experiments, that step diverges on its LASSO.
"""

from collections.abc import Iterator

import numpy as np

from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.methods.alternating import alternate, x_distance, z_distance
from ripadm.methods.options import Options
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
        curvature = matrices.largest_eigenvalue(curvature)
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
