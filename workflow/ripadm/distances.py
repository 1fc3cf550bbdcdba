"""Proximal distances, which keep the iterates of an interior method inside their set.

A classical proximal method adds ½‖x − v‖² to each subproblem, where v is the last iterate. An
interior one adds a distance d(x, v) that becomes infinitely steep at the boundary of the set, so
that the subproblem needs no constraint (Definition 1.2 of the thesis). The distances here are the
examples of its section 1.3.3:

- on the orthant x > 0: `LogQuad`, `KullbackLeibler` and `Power`;
- on a box: `DoubleRegularization`;
- on the positive definite matrices: `VonNeumann` and `LogDet`.

A method never evaluates d. It needs only the minimiser of a simple quadratic plus d, which is the
distance's `step`. To add a distance of your own, subclass `Distance`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ripadm import clock
from ripadm.inputs.checks import positive, real_array
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg.arrays import HAIR, Array

__all__ = [
    "Distance",
    "DoubleRegularization",
    "KullbackLeibler",
    "LogDet",
    "LogQuad",
    "Power",
    "VonNeumann",
]

_LOG_HAIR = float(np.log(HAIR))
# Each of these is added to a number that may be 0, and is too small to change any other result.
_LEAST_DISCRIMINANT = 1e-305
_LEAST_CURVATURE = 1e-300
_LOWEST_OMEGA_ARGUMENT = -100  # below this ω(t) is about eᵗ, which is lost in rounding
_MOST_NEWTON_STEPS = 100  # in a step of the power distance
_NEWTON_TOLERANCE = 1e-11  # on their change in log x


class Distance(ABC):
    """A proximal distance d(x, v). Subclass it and write `step` to make one of your own.

    `step(a, c, weight, state)` returns the x that minimises

        ½ Σ aᵢxᵢ² + <c, x> + weight·d(x, v),

    which is the solution of a·x + c + weight·∇ₓd(x, v) = 0. Its arguments are:

    - `a`: a number, or a vector like x. It is never negative, but it or any entry may be 0.
    - `c`: a vector like x, with entries of either sign.
    - `weight`: a positive number.
    - `state`: the point v, usually the last iterate. It lies strictly between the bounds.

    The result must be a new array, strictly between the bounds too. `step` must not change its
    arguments, since it may be called many times with the same `state`.

    For example, if ∇ₓd(x, v) = x − v²/x, each entry solves (a + weight)·x² + c·x − weight·v² = 0:

        class MyDistance(Distance):
            def step(self, a, c, weight, state):
                curvature = a + weight
                root = np.sqrt(c**2 + 4 * curvature * weight * state**2)
                x = (root - c) / (2 * curvature)
                return np.maximum(x, 1e-150)  # rounding must not put x on the bound

    Pass it as `solve(problem, distance=MyDistance())`. The rest is optional:

    - `lower` and `upper` are the bounds of the box on which d is defined, as numbers or vectors.
      By default they are 0 and ∞. They must equal the bounds of the problem's variable.
    - `state(x)` and `point(state)` convert a point to other coordinates and back, such as log x if
      x itself would underflow. Write both or neither. `step` then gets the state of v, and returns
      the state of the minimiser; `a` and `c` still refer to x. By default a state is the point.
    - `on_matrices` is True for a distance on the positive definite matrices. Then x and `c` are
      symmetric matrices, and `a` is a number.
    """

    lower: Array | float = 0.0
    upper: Array | float = np.inf
    on_matrices = False

    @abstractmethod
    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        """Return the state of argmin ½<a·x, x> + <c, x> + weight·d(x, v), given the state of v."""

    def state(self, x: Array) -> Array:
        """Convert a point to the coordinates that `step` works in."""
        return x

    def point(self, state: Array) -> Array:
        """Convert a state back to its point."""
        return state


# ---- Distances on the orthant


class LogQuad(Distance):
    """The logarithmic-quadratic distance (1.38), which is the default on the orthant.

        d(x, v) = Σ μ·(vᵢ² log(vᵢ/xᵢ) + xᵢvᵢ − vᵢ²) + ½ν·(xᵢ − vᵢ)²

    Parameters
    ----------
    mu, nu : float
        The weights of the logarithmic and the quadratic term, with ν ≥ μ > 0.
    """

    def __init__(self, mu: float = 1.0, nu: float = 2.0) -> None:
        self.mu = positive("mu", mu)
        self.nu = positive("nu", nu)
        if self.nu < self.mu:
            raise InputError(f"the log-quad distance needs nu >= mu, not mu={mu:g}, nu={nu:g}.")

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # Times x, the optimality condition is a quadratic equation in each entry (Remark 4.1).
        mu = weight * self.mu
        nu = weight * self.nu
        return _positive_root(a + nu, c + (mu - nu) * state, mu**0.5 * state)


def _positive_root(a: Array | float, b: Array, s: Array | float) -> Array:
    """Return the positive root of a·x² + b·x − s² = 0 in each entry, but at least HAIR.

    With q = |b|/2 + √(b²/4 + a·s²), the root is q/a if b < 0 and s²/q otherwise. The usual formula
    (4.8) is the same in exact arithmetic, but it cancels when b > 0.
    """
    half_b = 0.5 * b
    discriminant = half_b * half_b + (a * s * s + _LEAST_DISCRIMINANT)
    # `hypot` cannot overflow, but costs more than all the rest of the step.
    is_finite = discriminant.max() < np.inf
    q = np.sqrt(discriminant) if is_finite else np.hypot(half_b, a**0.5 * s)
    q += np.abs(half_b)
    root = np.where(b < 0, q / a, s * (s / q))
    return np.maximum(root, HAIR, out=root)


class KullbackLeibler(Distance):
    """The Kullback-Leibler distance (1.31): d(x, v) = Σ xᵢ log(xᵢ/vᵢ) + vᵢ − xᵢ.

    The state is log x. A step multiplies each entry of x by a factor, so an entry that had
    underflowed to 0 could never come back.
    """

    def __init__(self) -> None:
        self._wright_omega = clock.library("scipy.special").wrightomega

    def state(self, x: Array) -> Array:
        return np.log(x)

    def point(self, state: Array) -> Array:
        return np.exp(np.maximum(state, _LOG_HAIR))

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # With ω = a·x/weight, the optimality condition is ω + log x = target. Adding log(a/weight)
        # to both sides gives ω + log ω on the left, whose inverse is the Wright omega function.
        target = state - c / weight
        shift = np.log(a / weight + _LEAST_CURVATURE)
        omega = self._wright_omega(np.maximum(target + shift, _LOWEST_OMEGA_ARGUMENT))
        # Both expressions are log x, but the second cancels when ω is large.
        return np.where(omega > 1, np.log(omega) - shift, target - omega)


class Power(Distance):
    """The Bregman distance of h(x) = Σ (α·xᵢ − xᵢ^α)/(1 − α), from section 1.3.3.

    Parameters
    ----------
    alpha : float
        The exponent, strictly between 0 and 1.
    """

    def __init__(self, alpha: float = 0.5) -> None:
        self.alpha = positive("alpha", alpha)
        if self.alpha >= 1:
            raise InputError(f"the power distance needs 0 < alpha < 1, not {alpha:g}.")

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # The optimality condition is a·x + t = k/x^e. With t split into its positive and negative
        # parts, both sides of a·x + t⁺ = k/x^e + t⁻ are positive. The logarithm of their ratio is
        # increasing and only mildly curved in u = log x, so Newton's method needs few steps on it.
        e = 1 - self.alpha
        k = weight * self.alpha / e
        t = c + k * state**-e
        t_plus = np.maximum(t, 0)
        t_minus = np.maximum(-t, 0)
        a = np.maximum(a, HAIR)  # keeps the left side positive

        u = np.log(state)
        low = np.full_like(u, _LOG_HAIR)
        high = np.full_like(u, -_LOG_HAIR)
        for _ in range(_MOST_NEWTON_STEPS):
            linear = a * np.exp(u)
            barrier = k * np.exp(-e * u)
            left = linear + t_plus
            right = barrier + t_minus
            log_ratio = np.log(left) - np.log(right)
            newton = u - log_ratio / (linear / left + e * barrier / right)

            # The root lies between `low` and `high`. A step that leaves them becomes a bisection.
            low = np.where(log_ratio <= 0, u, low)
            high = np.where(log_ratio >= 0, u, high)
            previous = u
            u = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
            if np.abs(u - previous).max() < _NEWTON_TOLERANCE:
                break
        return np.exp(u)


# ---- Distances on a box


class DoubleRegularization(Distance):
    """A double regularisation (1.39), which is the default on a box.

    In each entry it is the log-quad distance with μ = 1, measured from the bound that x moves
    towards. Section 1.3.3 allows any dᵢ whose derivative lies between two limits. This one has the
    lower limit for xᵢ < vᵢ, and the upper limit for xᵢ > vᵢ.

    Parameters
    ----------
    lower, upper : number or vector
        The box. Bounds may be infinite.
    nu : float, at least 1
        The weight of the quadratic term.
    """

    mu = 1.0

    def __init__(self, lower: Any, upper: Any, nu: float = 2.0) -> None:
        self.lower = real_array("lower", lower, infinite=True)
        self.upper = real_array("upper", upper, infinite=True)
        self.nu = positive("nu", nu)
        if self.nu < 1 or np.any(self.lower >= self.upper):
            raise InputError("a double regularisation needs nu >= 1 and lower < upper.")

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # The distance is flat at v, so each entry moves against the slope of the quadratic there.
        slope = a * state + c
        steepness = np.abs(slope)
        moves_down = slope > 0
        uphill = np.where(moves_down, 1.0, -1.0)
        bound = np.where(moves_down, self.lower, self.upper)
        is_bounded = np.isfinite(bound)
        gap = np.where(is_bounded, np.maximum(uphill * (state - bound), HAIR), 1.0)

        # The length t of the move solves |slope| = curvature·t + weight·t·gap/(gap − t). Solving
        # for t, and not for the new gap, keeps full precision when the bound is far away.
        curvature = a + weight * self.nu
        pull = steepness / gap
        root = np.hypot(pull + weight - curvature, 2 * np.sqrt(weight * curvature))
        bounded_length = 2 * steepness / (pull + curvature + weight + root)
        unbounded_length = steepness / (curvature + weight)  # the limit for an infinite gap

        x = state - uphill * np.where(is_bounded, bounded_length, unbounded_length)
        # Rounding can put x on the bound.
        return np.clip(x, np.nextafter(self.lower, np.inf), np.nextafter(self.upper, -np.inf))


class _Pinned(DoubleRegularization):
    """A double regularisation for a box in which some entries have two equal bounds.

    The equality rows of a quadratic programme give such a box. Those entries have no interior to
    move in, and stay on their bounds.
    """

    def __init__(self, lower: Array | float, upper: Array | float) -> None:
        self.is_fixed = np.equal(lower, upper)
        super().__init__(lower, np.where(self.is_fixed, np.inf, upper))

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return np.where(self.is_fixed, self.lower, super().step(a, c, weight, state))


class Euclidean(Distance):
    """½‖x − v‖² on a closed box, which gives the classical methods their x-step.

    It is not an interior distance: the step clips x to the box. The weight may be 0 where a > 0.
    """

    def __init__(self, lower: Array | float = 0.0, upper: Array | float = np.inf) -> None:
        self.lower = lower
        self.upper = upper
        self._has_lower = bool(np.any(lower > -np.inf))
        self._has_upper = bool(np.any(upper < np.inf))

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        x = (weight * state - c) / (a + weight) if weight else -c / a
        if self._has_lower:
            x = np.maximum(x, self.lower)
        if self._has_upper:
            x = np.minimum(x, self.upper)
        return x


# ---- Distances on the positive definite matrices
# Each optimality condition sets a function of X equal to a known symmetric matrix. So X has the
# eigenvectors of that matrix, and each eigenvalue of X solves a scalar equation.


class VonNeumann(Distance):
    """The distance (1.32) on positive definite matrices: d(X, V) = tr(X log X − X log V + V − X).

    It is the Kullback-Leibler distance for matrices. The state is log X.
    """

    on_matrices = True

    def __init__(self) -> None:
        self._scalar = KullbackLeibler()

    def state(self, x: Array) -> Array:
        return _on_eigenvalues(np.log, x)

    def point(self, state: Array) -> Array:
        return _on_eigenvalues(self._scalar.point, state)

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # a·X/weight + log X = log V − c/weight
        def log_eigenvalues(targets: Array) -> Array:
            return self._scalar.step(a, np.zeros_like(targets), weight, targets)

        return _on_eigenvalues(log_eigenvalues, state - c / weight)


class LogDet(Distance):
    """The distance (1.34) on positive definite matrices: d(X, V) = tr(XV⁻¹) − log det(XV⁻¹) − n.

    The state is X⁻¹.
    """

    on_matrices = True

    def state(self, x: Array) -> Array:
        return _on_eigenvalues(np.reciprocal, x)

    def point(self, state: Array) -> Array:
        return _on_eigenvalues(np.reciprocal, state)

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # weight·X⁻¹ − a·X = c + weight·V⁻¹
        def inverse_eigenvalues(targets: Array) -> Array:
            return 1 / _positive_root(a, targets, weight**0.5)

        return _on_eigenvalues(inverse_eigenvalues, c + weight * state)


def _on_eigenvalues(function: Callable[[Array], Array], matrix: Array) -> Array:
    """Apply a function to the eigenvalues of a matrix that is symmetric up to rounding."""
    eigenvalues, eigenvectors = np.linalg.eigh((matrix + matrix.T) / 2)
    return (eigenvectors * function(eigenvalues)) @ eigenvectors.T


# ---- Choosing a distance

_NAMED: dict[str, Callable[..., Distance]] = {
    "log-quad": LogQuad,
    "kl": KullbackLeibler,
    "power": Power,
}


def parse(text: str) -> Distance:
    """Make the distance written as `log-quad`, `log-quad:MU,NU`, `kl`, `power` or `power:ALPHA`."""
    name, _, arguments = text.partition(":")
    if name not in _NAMED:
        raise unknown("distance", name, _NAMED)
    parts = arguments.split(",") if arguments else []
    try:
        return _NAMED[name](*map(float, parts))
    except InputError:
        raise  # a value is out of range, and the message says which
    except (TypeError, ValueError):  # there are too many parts, or one is not a number
        raise InputError(
            f"cannot read the distance {text!r}. Write log-quad:MU,NU, kl or power:ALPHA."
        ) from None


def for_box(chosen: Distance | None, lower: Array | float, upper: Array | float) -> Distance:
    """Return the distance for a variable with these bounds: `chosen`, or else the default.

    A chosen distance is refused unless it is defined on exactly this box.
    """
    if chosen is None:
        return _default_for_box(lower, upper)
    if not fits_box(chosen, lower, upper):
        raise InputError(
            f"the domain of {type(chosen).__name__} is not its variable's set. Leave that "
            "distance out, to get one that fits the problem's bounds."
        )
    return chosen


def fits_box(distance: Distance, lower: Array | float, upper: Array | float) -> bool:
    """Whether the distance is defined on exactly the box with these bounds."""
    if distance.on_matrices:
        return False
    return _is_same_bound(distance.lower, lower) and _is_same_bound(distance.upper, upper)


def _default_for_box(lower: Array | float, upper: Array | float) -> Distance:
    if np.all(lower == 0) and np.all(upper == np.inf):
        return LogQuad()
    if np.any(lower == upper):
        return _Pinned(lower, upper)
    return DoubleRegularization(lower, upper)


def _is_same_bound(own: Array | float, wanted: Array | float) -> bool:
    """Compare a distance's bound with a variable's. A single number stands for every entry."""
    return np.size(own) in (1, np.size(wanted)) and bool(np.all(own == wanted))
