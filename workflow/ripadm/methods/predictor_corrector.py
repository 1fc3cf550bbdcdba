"""Predictor-corrector methods for problem (P), section 1.2.2.

With the residual r = Ax + Bz − b and a step length s, an iteration is

    p = y + s·r                                  the predicted multiplier,
    x = argmin f(x) + <p, Ax> + d(x, xᵏ)/(2θs),
    z = argmin g(z) + <p, Bz> + ‖z − zᵏ‖²/(2s),
    y = y + s·r                                  the correction, with r at the new x and z.

The two minimisations have no term ‖r‖², so neither depends on the other. The price is that s must
be short beside ‖A‖ and ‖B‖. The distance d is log-quad, with weights ν > μ ≥ 0:

    d(x, v) = Σ μ·(vᵢ²·log(vᵢ/xᵢ) + xᵢvᵢ − vᵢ²) + ½ν·(xᵢ − vᵢ)².

It acts like θ‖x − v‖² in the convergence proof, for θ = (ν + μ)/2, so dividing by θ weighs x and z
alike. PCPM is the case μ = 0 and ν = 1, in which d(x, v)/θ is ‖x − v‖² itself.
"""

import math
from collections.abc import Iterator

from ripadm import distances
from ripadm.distances import DoubleRegularization, LogQuad
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.linalg.matrices import squared_operator_norm
from ripadm.methods.options import Options
from ripadm.problems.separable import Separable

STEP_SHARE = 0.99  # of the longest step that is safe; the bound is a strict one


def pcpm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Chen and Teboulle's predictor-corrector proximal multiplier method, for any A and B."""
    return _predict_and_correct(problem, options, distance=None)


def epdm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Auslender and Teboulle's entropic proximal decomposition method.

    It is PCPM with a log-quad distance in the x-step.
    """
    distance = distances.for_box(options.distance, problem.lower, problem.upper)
    if not isinstance(distance, LogQuad | DoubleRegularization) or distance.nu <= distance.mu:
        raise InputError("epdm needs a log-quad distance or double regularisation with nu > mu.")
    return _predict_and_correct(problem, options, distance)


def _predict_and_correct(
    problem: Separable, options: Options, distance: LogQuad | DoubleRegularization | None
) -> Iterator[Iterate]:
    if distance is None:
        mu, nu = 0.0, 1.0  # log-quad with these weights is ½‖x − xᵏ‖²
    else:
        mu, nu = distance.mu, distance.nu
    step_length = _step_length(problem, kappa=(nu - mu) / (nu + mu))
    # A larger penalty lengthens the dual step and shortens the primal ones, by the same factor.
    dual_step = options.penalty * step_length
    proximal_weight = options.penalty / step_length
    x_step = problem.x_step(0.0, proximal_weight / (nu + mu), distance)
    z_step = problem.z_step(0.0, proximal_weight)

    x, z, y = problem.start
    residual = problem.residual(x, z)
    while True:
        predicted_y = y + dual_step * residual
        x = x_step(predicted_y, x)
        z = z_step(predicted_y, z)
        residual = problem.residual(x, z)
        y = y + options.rho * dual_step * residual
        yield Iterate(x, z, y)


def _step_length(problem: Separable, kappa: float) -> float:
    """Return an s with s²(‖A‖²/κ + ‖B‖²) < 1.

    The proximal terms then outweigh the coupling between x and z that the steps leave out. Of the
    x-step's term, only the share κ = (ν − μ)/(ν + μ) can be counted on for that (Definition 1.4).
    """
    A_squared = 1.0 if problem.A is None else squared_operator_norm(problem.A)
    coupling = A_squared / kappa + squared_operator_norm(problem.B)
    if coupling == 0:
        return STEP_SHARE
    return STEP_SHARE / math.sqrt(coupling)
