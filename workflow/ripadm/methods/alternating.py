"""Alternating direction methods for problem (P): RIPADM, and ADM, which it is compared with.

    minimise f(x) + g(z)  subject to  Ax + Bz = b,  with x in the orthant or a box.

Each iteration minimises the augmented Lagrangian

    f(x) + g(z) + <y, Ax + Bz − b> + ½λ‖Ax + Bz − b‖²

first in x, then in z, and then adds ρλ(Ax + Bz − b) to the multiplier y. Here λ is the penalty and
ρ the relaxation factor. The methods differ in the proximal terms that they add to the two
minimisations, which keep each new point near the last one, xᵏ or zᵏ.

Two methods also *over-relax*, which is another thing than ρ. After the x-step they put
βAx + (1 − β)(b − Bzᵏ) in the place of Ax. The option `relaxation` is this β, and 1 changes nothing.

Equation numbers are the thesis's.
"""

from collections.abc import Iterator

from ripadm import distances
from ripadm.distances import Distance
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.methods.options import Options
from ripadm.problems.separable import Separable
from ripadm.steps.signatures import Step


def ripadm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """RIPADM, the regularised interior proximal alternating direction method, (3.5)-(3.7).

    The x-step adds d(x, xᵏ)/(2λ). The distance d is infinitely steep at the bounds of x, so x stays
    strictly inside them. One such d is Σ xᵢ·log(xᵢ/xᵏᵢ) − xᵢ + xᵏᵢ, and `distances.py` has more.
    The z-step adds ‖z − zᵏ‖²/(2λ). If z has bounds too, it adds d₂(z, zᵏ)/(2λ) for a second
    distance. `options.weight` is the 1/λ of these terms.

    With over-relaxation this is the thesis's generalised RIPADM, (6.31)-(6.33). Those equations
    have no factor 1/(2λ) on the distances. We keep it, so that β = 1 gives RIPADM itself.
    """
    penalty = options.penalty
    x_step = problem.x_step(penalty, options.weight / 2, x_distance(problem, options))
    d2 = z_distance(problem, options)
    if d2 is None:
        z_step = problem.z_step(penalty, options.weight)  # its default distance is ½‖z − zᵏ‖²
    else:
        z_step = problem.z_step(penalty, options.weight / 2, d2)
    return alternate(problem, options, x_step, z_step)


def adm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """The alternating direction method of multipliers, (3.2)-(3.4), with no proximal term.

    With β ≠ 1 this is the generalised method GADM, (6.28)-(6.30).
    """
    x_step = problem.x_step(options.penalty)
    z_step = problem.z_step(options.penalty)
    return alternate(problem, options, x_step, z_step)


def proximal_adm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """ADM with the terms ‖x − xᵏ‖²/(2λ) and ‖z − zᵏ‖²/(2λ), section 1.2.1."""
    x_step = problem.x_step(options.penalty, options.weight)
    z_step = problem.z_step(options.penalty, options.weight)
    return alternate(problem, options, x_step, z_step)


def alternate(
    problem: Separable, options: Options, x_step: Step, z_step: Step
) -> Iterator[Iterate]:
    """Yield the iterates of the loop (3.5)-(3.7), for the given two steps.

    With z fixed, the terms of the augmented Lagrangian in x are f(x) + <v, Ax> + ½λ‖Ax‖², where
    v = y + λ(Bz − b). So a step needs only this v and its own last iterate. The same goes for z.
    """
    penalty = options.penalty  # λ
    beta = options.relaxation
    b = problem.b
    x, z, y = problem.start
    Bz = problem.Bz(z)
    while True:
        x = x_step(y + penalty * (Bz - b), x)  # (3.5)
        Ax = problem.Ax(x)
        if beta != 1:
            Ax = beta * Ax + (1 - beta) * (b - Bz)  # the over-relaxation of (6.29) and (6.32)
        z = z_step(y + penalty * (Ax - b), z)  # (3.6)
        Bz = problem.Bz(z)
        y = y + options.rho * penalty * (Ax + Bz - b)  # (3.7)
        yield Iterate(x, z, y)


def x_distance(problem: Separable, options: Options) -> Distance:
    """Return d: the chosen distance, or else the thesis's one for the bounds of x."""
    return distances.for_box(options.distance, problem.lower, problem.upper)


def z_distance(problem: Separable, options: Options) -> Distance | None:
    """Return d₂, the distance for the bounds of z, or None if z has no bounds."""
    if problem.z_box is not None:
        return distances.for_box(options.z_distance, *problem.z_box)
    if options.z_distance is not None:
        raise InputError("z_distance needs a box for z. Give the problem z_lower or z_upper.")
    return None
