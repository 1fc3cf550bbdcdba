"""The iterations that CVX repeats, and the test of its results against ours.

Both of the thesis's problems have A = I, and everything here is at its λ = ρ = 1. So every step
minimises, over x, z or both, the augmented Lagrangian

    L(x, z, y) = f(x) + g(z) + <y, x + Bz − b> + ½‖x + Bz − b‖²

plus the method's proximal term.
"""

import math
from dataclasses import dataclass
from itertools import chain, islice, pairwise

import numpy as np
from scipy.special import kl_div

from ripadm.benchmark.experiments.plan import CONTROLS
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array, norm
from ripadm.methods.choice import choose
from ripadm.problems.separable import Separable

METHODS = ("ripadm", "adm", "pmm", "ripadm-kl", *CONTROLS)
SAMPLES = 10  # for each run: one from the middle of each tenth of it

# CVX promises a value, not a point: it calls a problem solved at a relative error of 1.5e-8 in the
# gap and the constraints of its conic form. Those errors add up in the step's own objective, which
# is why it is allowed more.
OBJECTIVE_TOLERANCE = 1e-6
# The steps' objectives grow with the square of the distance from their minimisers.
DISTANCE_TOLERANCE = math.sqrt(OBJECTIVE_TOLERANCE)


@dataclass(frozen=True)
class Sample:
    """One iteration of our own run of a method."""

    method: str
    iteration: int  # counted from 1
    before: Iterate
    after: Iterate


def take_samples(problem: Separable, method: str, iterations: int) -> list[Sample]:
    """Run a method with the exact steps, and return iterations that are spread evenly over its run.

    `iterations` is the length of the whole run. A control has the iterates of ADM.
    """
    numbers = [math.ceil((part + 0.5) * iterations / SAMPLES) for part in range(SAMPLES)]
    choice = choose(problem.family, CONTROLS.get(method, method), penalty=1.0, rho=1.0)
    points = chain([Iterate(*problem.start)], choice.iterates(problem, choice.options))
    samples = {}
    for number, (before, after) in enumerate(islice(pairwise(points), max(numbers)), start=1):
        if number in numbers:
            samples[number] = Sample(method, number, before, after)
    return [samples[number] for number in numbers]


def distance(sample: Sample, x: Array, z: Array) -> float:
    """Measure how far CVX's (x, z) is from ours, relative to the norm of ours if that exceeds 1."""
    ours = np.append(sample.after.x, sample.after.z)
    return norm(np.append(x, z) - ours) / max(norm(ours), 1.0)


def objective_error(problem: Separable, sample: Sample, x: Array, z: Array) -> float:
    """Compare the objective of each inner problem at CVX's solution and at our exact one.

    Returns the largest difference, relative to 1 plus the size of our value. A difference of either
    sign counts, so that this also tests our steps.
    """
    last_x, last_z, y, _ = sample.before

    def lagrangian(x: Array, z: Array) -> float:
        residual = problem.residual(x, z)
        return problem.objective(Iterate(x, z, y)) + float(residual @ (y + residual / 2))

    def joint_objective(x: Array, z: Array) -> float:
        return lagrangian(x, z) + (norm(x - last_x) ** 2 + norm(z - last_z) ** 2) / 2

    if sample.method == "pmm":
        ours = joint_objective(sample.after.x, sample.after.z)
        return _relative_difference(joint_objective(x, z), ours)

    z_weight = 0.0 if sample.method in ("adm", *CONTROLS) else 1.0

    def z_objective(z: Array) -> float:
        return lagrangian(x, z) + z_weight * norm(z - last_z) ** 2 / 2

    # CVX's z-step began from its own x, so that is the problem to solve exactly.
    exact_z = problem.z_step(1.0, z_weight)(y + x - problem.b, last_z)
    z_error = _relative_difference(z_objective(z), z_objective(exact_z))
    if sample.method in ("ripadm", *CONTROLS):
        return z_error  # its x comes from a formula

    def x_objective(x: Array) -> float:
        if sample.method == "adm":
            return lagrangian(x, last_z)
        return lagrangian(x, last_z) + float(kl_div(x, last_x).sum()) / 2

    x_error = _relative_difference(x_objective(x), x_objective(sample.after.x))
    return max(x_error, z_error)


def _relative_difference(theirs: float, ours: float) -> float:
    return abs(theirs - ours) / (1 + abs(ours))
