"""Inexact RIPADM, (2.10)-(2.15): each step is solved only to within a tolerance.

A step's error is the vector by which its optimality condition is missed. The thesis proves
convergence if the tolerances on these errors are summable. Here both steps are solved by an
accelerated proximal gradient method, which stops as soon as its error is small enough. It sees a
step as a smooth part, given by its gradient, plus a simple term; `linearized.py` has that split.
"""

from collections.abc import Iterator
from itertools import count

from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.methods.alternating import alternate, x_distance
from ripadm.methods.linearized import z_gradient
from ripadm.methods.options import Options
from ripadm.problems.separable import Separable
from ripadm.steps import accelerated
from ripadm.steps.x_step import XSolver

# In iteration k, the norm of each error, and that norm times the new point's, are both at most
# FIRST_TOLERANCE/k². These are the thesis's εₖ and ηₖ, and their sum over k is finite.
FIRST_TOLERANCE = 0.1


def inexact_ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """RIPADM with inexact steps. Each iterate's notes hold the tolerance and both errors' norms."""
    penalty = options.penalty
    x_solver = XSolver(problem.x_hessian(penalty), x_distance(problem, options), 1 / (2 * penalty))
    z_prox = problem.nonsmooth_prox()
    z_curvature = problem.z_curvature(penalty) + 1 / penalty
    notes: dict[str, float] = {}  # the steps read the tolerance here, and leave their errors

    def x_step(v: Array, last_x: Array) -> Array:
        x = x_solver(problem.q + problem.ATy(v), last_x, notes["tolerance"])
        notes["x_error"] = x_solver.error
        return x

    def z_step(v: Array, last_z: Array) -> Array:
        def gradient(z: Array) -> Array:
            return z_gradient(problem, penalty, v, z) + (z - last_z) / penalty

        minimiser = accelerated.minimize(gradient, z_prox, last_z, z_curvature, notes["tolerance"])
        notes["z_error"] = minimiser.error
        return minimiser.point

    iterates = alternate(problem, options, x_step, z_step)
    for k in count(1):
        notes["tolerance"] = FIRST_TOLERANCE / k**2
        point = next(iterates)
        yield point._replace(notes=dict(notes))
