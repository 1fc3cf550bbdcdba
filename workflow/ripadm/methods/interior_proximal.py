"""The interior proximal algorithm of Auslender and Teboulle."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ripadm import distances
from ripadm.errors import InputError
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.convex import ConvexProgram
from ripadm.subproblems import accelerated
from ripadm.subproblems.x_step import DistanceProx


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
