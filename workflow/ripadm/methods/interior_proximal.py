"""The interior proximal algorithm of Auslender and Teboulle."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from ripadm import distances
from ripadm.inputs.errors import InputError
from ripadm.linalg import arrays
from ripadm.linalg.arrays import Array, norm
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.convex import ConvexProgram
from ripadm.steps import accelerated
from ripadm.steps.x_step import DistanceProx


def ipa(problem: ConvexProgram, options: Options) -> Iterator[Iterate]:
    """(1.21)-(1.22) with λₖ = k·penalty, each step solved to a summable error.

    Theorem 1.7 bounds the gap by 1/Σλₖ. Growing steps matter for the power and log-det
    distances, under which the iterates approach the boundary no faster than that.
    """
    if problem.on_matrices:
        distance = options.distance or distances.VonNeumann()
        if not distance.on_matrices:
            raise InputError("a matrix variable needs the distance VonNeumann() or LogDet().")
    else:
        distance = distances.for_box(options.distance, problem.lower, problem.upper)
    prox = DistanceProx(distance, 1 / options.penalty)
    x, lipschitz, none = problem.start, 1.0, np.empty(0)
    for k in count(1):
        prox.weight, tolerance = 1 / (k * options.penalty), 1e-3 / k**3
        prox.centre(x)
        guess = max(lipschitz / 2, 1e-8)
        x, error, lipschitz = accelerated.minimize(problem.gradient, prox, x, guess, tolerance)
        yield Iterate(x, none, none, {"x_error": error, "tolerance": tolerance})


def _units(problem: ConvexProgram, x: Array) -> Array:
    """Lengths in which f has a curvature, or else a slope, of about 1 along each axis."""
    gradient, sizes = problem.gradient(x), np.abs(x) + np.abs(problem.start)
    sizes[sizes == 0] = 1
    if problem.on_matrices:
        change = norm(problem.gradient(1.001 * x) - gradient) / 1e-3
        return np.full(x.shape, (norm(sizes) / (change or norm(gradient) or 1.0)) ** 0.5)
    room = np.stack([problem.lower - x, problem.upper - x]) / 2
    steps = np.where(room[1] > -room[0], 1e-3 * sizes, -1e-3 * sizes).clip(*room)
    # With many variables, several share each probe.
    probes = np.arange(len(x)) % 200
    curvatures = np.zeros(len(x))
    for probe in range(min(len(x), 200)):
        own = probes == probe
        curvatures[own] = np.abs((problem.gradient(x + steps * own) - gradient) / steps)[own]
    curvatures = np.maximum(curvatures, 1e-3 * np.abs(gradient) / sizes)
    return 1 / np.sqrt(np.where((curvatures > 0) & (curvatures < np.inf), curvatures, sizes**-2))


def scaled_ipa(problem: ConvexProgram, options: Options) -> Iterator[Iterate]:
    """IPA in units that follow f's curvature, with steps that grow tenfold."""
    x, none = problem.start, np.empty(0)
    for k in count():
        units = _units(problem, x)
        if problem.on_matrices:
            distance: distances.Distance = distances.LogDet()
            weight = 0.1 ** min(k, 12) * norm(x / units) ** 2
            start = x / units
        else:
            lower, upper = problem.lower / units, problem.upper / units
            distance, weight = distances.for_box(None, lower, upper), 0.1 ** min(k, 14)
            start = arrays.inside(x / units, lower, upper, 1e-150)
        prox = DistanceProx(distance, weight)
        prox.centre(start)
        gradient = partial(_scaled_gradient, problem, units)
        x = units * accelerated.minimize(gradient, prox, start, 1.0, steps=100 + 20 * k)[0]
        x = x if problem.on_matrices else arrays.inside(x, problem.lower, problem.upper, 1e-300)
        yield Iterate(x, none, none)
        if k == 20 and problem.certified_status(Iterate(x, none, none)):
            return


def _scaled_gradient(problem: ConvexProgram, units: Array, u: Array) -> Array:
    return units * problem.gradient(units * u)
