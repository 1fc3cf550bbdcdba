"""Auslender and Teboulle's interior proximal algorithm (IPA), section 1.3.1.

It minimises a smooth convex function f on a box, or on the positive semidefinite cone, by the steps

    xᵏ = argmin f(x) + d(x, xᵏ⁻¹)/λₖ.    (1.20)-(1.22)

The proximal distance d (see `distances.py`) is infinitely steep at the boundary of the set, so the
iterates stay inside it and no step needs a constraint. A step has no closed form, and is solved by
an accelerated proximal gradient method.

`ipa` is the algorithm on the problem as given. `scaled_ipa`, which is what `auto` runs, chooses the
units of x and the step lengths λₖ by itself.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from ripadm import distances
from ripadm.distances import Distance
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import HAIR, Array, inside, norm
from ripadm.methods.options import Options
from ripadm.problems.convex import ConvexProgram
from ripadm.steps import accelerated
from ripadm.steps.x_step import DistanceProx

# ---- Settings of `ipa`
FIRST_TOLERANCE = 1e-3  # step k may err by this over k³, which is summable even when times λₖ
LOWEST_LIPSCHITZ = 1e-8  # keeps the inner solver's steps finite where f is linear

# ---- Settings of `scaled_ipa`, all of them empirical
# Each iteration cuts the weight 1/λₖ of the distance by this factor, up to a number of times.
WEIGHT_FACTOR = 0.1
MOST_CUTS_ON_A_BOX = 14
MOST_CUTS_ON_THE_CONE = 12
FIRST_INNER_STEPS = 100  # the inner solver's limit in the first iteration
EXTRA_INNER_STEPS = 20  # added to that limit with each iteration
DOUBT_AFTER = 20  # iterations, after which the problem is tested for being unbounded
LEAST_MARGIN = 1e-300  # by which x is kept off a bound, in the problem's own units
PROBE_LENGTH = 1e-3  # of a finite difference of the gradient, relative to the size of x
MOST_PROBES = 200  # gradients spent on measuring the curvatures; further variables share them
SLOPE_SHARE = 1e-3  # a curvature counts as at least this share of slope/size


def ipa(problem: ConvexProgram, options: Options) -> Iterator[Iterate]:
    """Run IPA with λₖ = k·penalty. The notes hold each step's error and its tolerance.

    By Theorem 1.7, f(xᵏ) exceeds the optimum by O(1/Σλₖ). Growing steps matter for the power and
    log-det distances, under which the iterates approach the boundary no faster than that.
    """
    prox = DistanceProx(_chosen_distance(problem, options), 1 / options.penalty)
    x = problem.start
    lipschitz = 1.0
    for k in count(1):
        prox.weight = 1 / (k * options.penalty)
        prox.centre(x)
        tolerance = FIRST_TOLERANCE / k**3
        # The inner solver only ever raises its estimate, so each step starts it lower.
        guess = max(lipschitz / 2, LOWEST_LIPSCHITZ)
        x, error, lipschitz, _ = accelerated.minimize(problem.gradient, prox, x, guess, tolerance)
        yield _iterate(x, {"x_error": error, "tolerance": tolerance})


def _chosen_distance(problem: ConvexProgram, options: Options) -> Distance:
    """Return the caller's distance if it fits the problem's set, or the default for that set."""
    if not problem.on_matrices:
        return distances.for_box(options.distance, problem.lower, problem.upper)
    if options.distance is None:
        return distances.VonNeumann()
    if not options.distance.on_matrices:
        raise InputError("a matrix variable needs the distance VonNeumann() or LogDet().")
    return options.distance


def scaled_ipa(problem: ConvexProgram, options: Options) -> Iterator[Iterate]:
    """Run IPA with steps λₖ that grow tenfold, in units that are chosen anew for each step.

    In those units f has a curvature of about 1, so one schedule of λₖ suits data of any scale.
    """
    x = problem.start
    for k in count():
        if problem.on_matrices:
            x = _scaled_step_on_the_cone(problem, x, k)
        else:
            x = _scaled_step_on_a_box(problem, x, k)
        yield _iterate(x)
        if k == DOUBT_AFTER and problem.certified_status(_iterate(x)):
            return  # the driver reports that status


def _scaled_step_on_a_box(problem: ConvexProgram, x: Array, k: int) -> Array:
    units = _units_on_a_box(problem, x)
    lower = problem.lower / units
    upper = problem.upper / units
    weight = WEIGHT_FACTOR ** min(k, MOST_CUTS_ON_A_BOX)
    prox = DistanceProx(distances.for_box(None, lower, upper), weight)
    # Rounding in either change of units can put a point on a bound, so it is moved just inside.
    start = inside(x / units, lower, upper, HAIR)
    x = _step_in_units(problem, units, prox, start, k)
    return inside(x, problem.lower, problem.upper, LEAST_MARGIN)


def _scaled_step_on_the_cone(problem: ConvexProgram, x: Array, k: int) -> Array:
    units = _units_on_the_cone(problem, x)
    start = x / units
    # Unlike f, the log-det distance does not grow with the size of X, so its weight must.
    weight = WEIGHT_FACTOR ** min(k, MOST_CUTS_ON_THE_CONE) * norm(start) ** 2
    return _step_in_units(problem, units, DistanceProx(distances.LogDet(), weight), start, k)


def _step_in_units(
    problem: ConvexProgram, units: Array, prox: DistanceProx, start: Array, k: int
) -> Array:
    """Take one step of IPA in the variable u = x/units, from u = `start`, and return the new x."""
    prox.centre(start)
    gradient = partial(_gradient_in_units, problem, units)
    steps = FIRST_INNER_STEPS + EXTRA_INNER_STEPS * k
    return units * accelerated.minimize(gradient, prox, start, lipschitz=1.0, steps=steps).point


def _gradient_in_units(problem: ConvexProgram, units: Array, u: Array) -> Array:
    return units * problem.gradient(units * u)


def _units_on_a_box(problem: ConvexProgram, x: Array) -> Array:
    """Choose a unit for each variable, in which f has a curvature of about 1 at x.

    Where f is nearly linear its slope decides, and where it is flat the size of the variable does.
    """
    gradient = problem.gradient(x)
    sizes = _sizes(problem, x)
    curvatures = _probed_curvatures(problem, x, gradient, sizes)
    curvatures = np.maximum(curvatures, SLOPE_SHARE * np.abs(gradient) / sizes)
    is_usable = (curvatures > 0) & (curvatures < np.inf)
    return 1 / np.sqrt(np.where(is_usable, curvatures, sizes**-2))


def _probed_curvatures(problem: ConvexProgram, x: Array, gradient: Array, sizes: Array) -> Array:
    """Estimate the diagonal of the Hessian by finite differences of the gradient."""
    # Each variable moves towards its farther bound, and at most half of the way there.
    lowest_move = (problem.lower - x) / 2
    highest_move = (problem.upper - x) / 2
    lengths = PROBE_LENGTH * sizes
    moves = np.where(highest_move > -lowest_move, lengths, -lengths).clip(lowest_move, highest_move)

    probe_of = np.arange(len(x)) % MOST_PROBES
    curvatures = np.zeros(len(x))
    for probe in range(min(len(x), MOST_PROBES)):
        is_moved = probe_of == probe
        change = problem.gradient(x + moves * is_moved) - gradient
        curvatures[is_moved] = np.abs(change / moves)[is_moved]
    return curvatures


def _units_on_the_cone(problem: ConvexProgram, X: Array) -> Array:
    """Choose one unit for all entries, in which f has a curvature of about 1 along the ray of X.

    If f is linear along that ray, its slope decides.
    """
    gradient = problem.gradient(X)
    change = norm(problem.gradient((1 + PROBE_LENGTH) * X) - gradient) / PROBE_LENGTH
    if change == 0:
        change = norm(gradient) or 1.0
    return np.full(X.shape, (norm(_sizes(problem, X)) / change) ** 0.5)


def _sizes(problem: ConvexProgram, x: Array) -> Array:
    """Give each entry a positive typical size, which does not vanish as the entry nears 0."""
    sizes = np.abs(x) + np.abs(problem.start)
    sizes[sizes == 0] = 1
    return sizes


def _iterate(x: Array, notes: dict[str, float] | None = None) -> Iterate:
    """Wrap x as an iterate. The problem has neither a second variable nor a multiplier."""
    return Iterate(x, z=np.empty(0), y=np.empty(0), notes=notes)
