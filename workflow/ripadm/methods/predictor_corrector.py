"""Predictor-corrector methods (section 1.2.2), whose x- and z-steps are independent."""

import math
from collections.abc import Iterator

from ripadm import distances
from ripadm.distances import DoubleRegularization, LogQuad
from ripadm.errors import InputError
from ripadm.matrices import squared_operator_norm
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable


def pcpm(
    problem: Separable, options: Options, distance: LogQuad | DoubleRegularization | None = None
) -> Iterator[Iterate]:
    """Chen and Teboulle's method, for any A and B; with a distance, EPDM for θ = (ν + μ)/2.

    The proximal terms dominate the linearised coupling if s²(‖A‖²/κ + ‖B‖²) < 1, where κ is the
    constant of Definition 1.4. The penalty lengthens the dual step and shortens the primal ones.
    """
    mu, nu = (distance.mu, distance.nu) if distance else (0.0, 1.0)
    kappa = (nu - mu) / (nu + mu)
    A_squared = 1.0 if problem.A is None else squared_operator_norm(problem.A)
    s = 0.99 / math.sqrt(A_squared / kappa + squared_operator_norm(problem.B) or 1.0)
    dual_step, weight = options.penalty * s, options.penalty / s
    x_step = problem.x_step(0.0, weight / (nu + mu), distance)
    z_step = problem.z_step(0.0, weight)
    x, z, y = problem.start
    residual = problem.residual(x, z)
    while True:
        p = y + dual_step * residual
        x, z = x_step(p, x), z_step(p, z)
        residual = problem.residual(x, z)
        y = y + options.rho * dual_step * residual
        yield Iterate(x, z, y)


def epdm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Auslender and Teboulle's entropic proximal decomposition method."""
    distance = distances.for_box(options.distance, problem.lower, problem.upper)
    if not isinstance(distance, LogQuad | DoubleRegularization) or distance.nu <= distance.mu:
        raise InputError("epdm needs a log-quad distance or double regularisation with nu > mu.")
    return pcpm(problem, options, distance)
