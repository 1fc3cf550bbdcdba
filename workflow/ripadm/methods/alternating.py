"""Alternating directions: ADM, proximal ADM, RIPADM and its variations."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ripadm import distances
from ripadm.arrays import Array
from ripadm.distances import Distance
from ripadm.errors import InputError
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable
from ripadm.subproblems import accelerated
from ripadm.subproblems.form import Step
from ripadm.subproblems.x_step import XSolver


def _alternate(
    problem: Separable, options: Options, x_step: Step, z_step: Step
) -> Iterator[Iterate]:
    """The loop (3.5)-(3.7), with the over-relaxation β of (6.32)-(6.33)."""
    penalty, rho, beta, b = options.penalty, options.rho, options.relaxation, problem.b
    x, z, y = problem.start
    Bz = problem.B @ z
    while True:
        x = x_step(y + penalty * (Bz - b), x)
        Ax = problem.Ax(x)
        if beta != 1:
            Ax = beta * Ax + (1 - beta) * (b - Bz)
        z = z_step(y + penalty * (Ax - b), z)
        Bz = problem.B @ z
        y = y + rho * penalty * (Ax + Bz - b)
        yield Iterate(x, z, y)


def adm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """The alternating direction method of multipliers, (3.2)-(3.4)."""
    penalty = options.penalty
    return _alternate(problem, options, problem.x_step(penalty), problem.z_step(penalty))


def proximal_adm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """ADM with quadratic proximal terms in both steps, section 1.2.1."""
    penalty, weight = options.penalty, options.weight
    x_step, z_step = problem.x_step(penalty, weight), problem.z_step(penalty, weight)
    return _alternate(problem, options, x_step, z_step)


def _z_distance(problem: Separable, options: Options) -> Distance | None:
    """d₂ of (P′), if z has a box. Without one, d₂ is ‖z − zᵏ‖²."""
    if problem.z_box is None and options.z_distance is not None:
        raise InputError("z_distance needs a box for z. Give the problem z_lower or z_upper.")
    return problem.z_box and distances.for_box(options.z_distance, *problem.z_box)


def ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Interior proximal alternating directions, (3.5)-(3.7).

    With β ≠ 1 this is the generalised method (6.31)-(6.33), given the weights on the two
    distances that the thesis leaves out there.
    """
    penalty = options.penalty
    distance = distances.for_box(options.distance, problem.lower, problem.upper)
    x_step, second = (
        problem.x_step(penalty, options.weight / 2, distance),
        _z_distance(problem, options),
    )
    z_step = problem.z_step(penalty, options.weight / 2 if second else options.weight, second)
    return _alternate(problem, options, x_step, z_step)


def _z_gradient(problem: Separable, penalty: float, v: Array, z: Array) -> Array:
    """The gradient of the z-step's quadratic terms, (6.25)."""
    return problem.g_smooth_gradient(z) + (v + penalty * (problem.B @ z)) @ problem.B


def linearized_ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """(6.21)-(6.23), where P and Q turn each step's Hessian H into ‖H‖·I.

    The step λ of (6.24) ignores ‖H‖ and diverges. A diagonal Hessian is left as it is.
    """
    penalty = options.penalty
    distance = distances.for_box(options.distance, problem.lower, problem.upper)
    hessian = problem.x_hessian(penalty)
    diagonal = float(np.linalg.eigvalsh(hessian)[-1]) if np.ndim(hessian) == 2 else hessian
    x_solver, prox = XSolver(diagonal, distance, 1 / (2 * penalty)), problem.g_rough_prox()
    second = _z_distance(problem, options)
    curvature = problem.z_curvature(penalty) + (0 if second else 1 / penalty)
    boxed = second and problem.steps.boxed(problem, 0.0, curvature, 1 / (2 * penalty), second)

    def x_step(v: Array, x: Array) -> Array:
        gradient = problem.Mx(x) + problem.q + problem.ATy(v + penalty * problem.Ax(x))
        return x_solver(gradient - diagonal * x, x)

    def z_step(v: Array, z: Array) -> Array:
        c = _z_gradient(problem, penalty, v, z) - curvature * z
        return boxed(c, z) if boxed else prox(curvature, c)

    return _alternate(problem, options, x_step, z_step)


def inexact_ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """(2.10)-(2.15), with the summable tolerances εₖ = ηₖ = 0.1/k² in both steps."""
    penalty = options.penalty
    distance = distances.for_box(options.distance, problem.lower, problem.upper)
    x_solver = XSolver(problem.x_hessian(penalty), distance, 1 / (2 * penalty))
    prox, curvature = problem.g_rough_prox(), problem.z_curvature(penalty) + 1 / penalty
    notes: dict[str, float] = {}

    def x_step(v: Array, x: Array) -> Array:
        x = x_solver(problem.q + problem.ATy(v), x, notes["tolerance"])
        notes["x_error"] = x_solver.error
        return x

    def z_step(v: Array, z: Array) -> Array:
        def gradient(u: Array) -> Array:
            return _z_gradient(problem, penalty, v, u) + (u - z) / penalty

        new, notes["z_error"], _ = accelerated.minimize(
            gradient, prox, z, curvature, notes["tolerance"]
        )
        return new

    iterates = _alternate(problem, options, x_step, z_step)
    for k in count(1):
        notes["tolerance"] = 0.1 / k**2
        yield next(iterates)._replace(notes=dict(notes))
