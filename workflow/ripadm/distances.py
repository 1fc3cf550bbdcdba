"""Proximal distances (section 1.3.3), each with its closed-form or scalar proximal step."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ripadm import clock
from ripadm.inputs.checks import positive, real_array
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg.arrays import Array

__all__ = ["DoubleRegularization", "KullbackLeibler", "LogDet", "LogQuad", "Power", "VonNeumann"]

# Iterates stay this far inside the orthant: the square is still a normal floating-point number.
_FLOOR = 1e-150
_LOG_FLOOR = float(np.log(_FLOOR))


class Distance(ABC):
    """A proximal distance d on the open set lower < x < upper.

    `step` works on a *state*, which is the point itself unless the distance needs coordinates
    that cannot underflow.
    """

    lower: Array | float = 0.0
    upper: Array | float = np.inf
    on_matrices = False

    @abstractmethod
    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        """The state of argmin ½<a x, x> + <c, x> + weight·d(x, v), given that of v; a ≥ 0."""

    def state(self, x: Array) -> Array:
        return x

    def point(self, state: Array) -> Array:
        return state


class Euclidean(Distance):
    """½‖u − v‖² on a closed box: the step is a projection, and allows weight 0."""

    mu, nu = 0.0, 1.0

    def __init__(self, lower: Array | float = 0.0, upper: Array | float = np.inf) -> None:
        self.lower, self.upper = lower, upper

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return np.minimum(np.maximum((weight * state - c) / (a + weight), self.lower), self.upper)


def _positive_root(a: Array | float, b: Array, s: Array | float) -> Array:
    """The positive root of a x² + b x − s² = 0.

    Formula (4.8) cancels when b > 0, so the conjugate form is used there.
    """
    half = 0.5 * b
    total = half * half + (a * s * s + 1e-305)
    # `hypot` cannot overflow, but costs more than all the rest of the step.
    total = np.sqrt(total) if total.max() < np.inf else np.hypot(half, a**0.5 * s)
    total += np.abs(half)
    root = np.where(b < 0, total / a, s * (s / total))
    return np.maximum(root, _FLOOR, out=root)


class LogQuad(Distance):
    """The logarithmic-quadratic distance (1.38), for ν ≥ μ > 0.

    Parameters
    ----------
    mu, nu : float
        The weights of the logarithmic and the quadratic term.
    """

    def __init__(self, mu: float = 1.0, nu: float = 2.0) -> None:
        self.mu, self.nu = positive("mu", mu), positive("nu", nu)
        if self.nu < self.mu:
            raise InputError(f"the log-quad distance needs nu >= mu, not mu={mu:g}, nu={nu:g}.")

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        mu, nu = weight * self.mu, weight * self.nu
        return _positive_root(a + nu, c + (mu - nu) * state, mu**0.5 * state)


class DoubleRegularization(Distance):
    """A double regularisation (1.39) of a box: log-quad towards the bound that x moves to.

    The derivative of dᵢ is the lower limit of section 1.3.3 for u < v and the upper limit for
    u > v.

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
        slope = a * state + c
        side = np.where(slope > 0, 1.0, -1.0)
        bound = np.where(slope > 0, self.lower, self.upper)
        finite = np.isfinite(bound)
        gap = np.where(finite, np.maximum(side * (state - bound), _FLOOR), 1.0)
        curvature = a + weight * self.nu
        # The length t of the move solves |slope| = curvature·t + weight·t·gap/(gap − t). Solving
        # for t, not for the new gap, keeps full precision when the bound is far away.
        pull = np.abs(slope) / gap
        root = np.hypot(pull + weight - curvature, 2 * np.sqrt(weight * curvature))
        barrier = 2 * np.abs(slope) / (pull + curvature + weight + root)
        x = state - side * np.where(finite, barrier, np.abs(slope) / (curvature + weight))
        return np.clip(x, np.nextafter(self.lower, np.inf), np.nextafter(self.upper, -np.inf))


class _Pinned(DoubleRegularization):
    """For a box that fixes some entries, as the equality rows of a quadratic programme do."""

    def __init__(self, lower: Array | float, upper: Array | float) -> None:
        self.fixed = np.equal(lower, upper)
        super().__init__(lower, np.where(self.fixed, np.inf, upper))

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return np.where(self.fixed, self.lower, super().step(a, c, weight, state))


class KullbackLeibler(Distance):
    """The Kullback-Leibler distance (1.31).

    The state is log x. Carried as x, a component underflows to 0 and can never come back.
    """

    def __init__(self) -> None:
        self._omega = clock.library("scipy.special").wrightomega

    def state(self, x: Array) -> Array:
        return np.log(x)

    def point(self, state: Array) -> Array:
        return np.exp(np.maximum(state, _LOG_FLOOR))

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # ω = a·x/weight solves ω + log ω = log v − c/weight + log(a/weight).
        target = state - c / weight
        shift = np.log(a / weight + 1e-300)
        omega = self._omega(np.maximum(target + shift, -100))  # below that, ω is under rounding
        # target − ω cancels when ω is large.
        return np.where(omega > 1, np.log(omega) - shift, target - omega)


class Power(Distance):
    """The Bregman distance of h(u) = Σ (αuᵢ − uᵢ^α)/(1 − α), for 0 < α < 1.

    Parameters
    ----------
    alpha : float
    """

    def __init__(self, alpha: float = 0.5) -> None:
        self.alpha = positive("alpha", alpha)
        if self.alpha >= 1:
            raise InputError(f"the power distance needs 0 < alpha < 1, not {alpha:g}.")

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        # Solve a·x + t⁺ = k·x^−e + t⁻. In u = log x, the logarithm of the ratio of the two sides
        # is increasing and at most mildly curved, so Newton's method needs few steps.
        e = 1 - self.alpha
        k = weight * self.alpha / e
        t = c + k * state**-e
        above, below = np.maximum(t, 0), np.maximum(-t, 0)
        a = np.maximum(a, _FLOOR)
        u = np.log(state)
        low, high = np.full_like(u, _LOG_FLOOR), np.full_like(u, -_LOG_FLOOR)
        for _ in range(100):
            linear, barrier = a * np.exp(u), k * np.exp(-e * u)
            left, right = linear + above, barrier + below
            excess = np.log(left) - np.log(right)
            low, high = np.where(excess <= 0, u, low), np.where(excess >= 0, u, high)
            newton = u - excess / (linear / left + e * barrier / right)
            last, u = u, np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
            if np.abs(u - last).max() < 1e-11:
                break
        return np.exp(u)


def _spectral(function: Callable[[Array], Array], symmetric: Array) -> Array:
    values, vectors = np.linalg.eigh((symmetric + symmetric.T) / 2)
    return (vectors * function(values)) @ vectors.T


class VonNeumann(Distance):
    """The distance (1.32) on positive definite matrices. The state is log X."""

    on_matrices = True

    def __init__(self) -> None:
        self._scalar = KullbackLeibler()

    def state(self, x: Array) -> Array:
        return _spectral(np.log, x)

    def point(self, state: Array) -> Array:
        return _spectral(self._scalar.point, state)

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return _spectral(lambda t: self._scalar.step(a, 0 * t, weight, t), state - c / weight)


class LogDet(Distance):
    """The distance (1.33)-(1.34) on positive definite matrices. The state is X⁻¹."""

    on_matrices = True

    def state(self, x: Array) -> Array:
        return _spectral(np.reciprocal, x)

    def point(self, state: Array) -> Array:
        return self.state(state)

    def step(self, a: Array | float, c: Array, weight: float, state: Array) -> Array:
        return _spectral(lambda t: 1 / _positive_root(a, t, weight**0.5), c + weight * state)


_NAMED: dict[str, Callable[..., Distance]] = {
    "log-quad": LogQuad,
    "kl": KullbackLeibler,
    "power": Power,
}


def parse(text: str) -> Distance:
    """The distance written as `log-quad`, `log-quad:MU,NU`, `kl`, `power` or `power:ALPHA`."""
    name, _, arguments = text.partition(":")
    if name not in _NAMED:
        raise unknown("distance", name, _NAMED)
    try:
        return _NAMED[name](*(float(part) for part in arguments.split(",") if arguments))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"cannot read the distance {text!r}. Write log-quad:MU,NU, kl or power:ALPHA."
        ) from None


def for_box(chosen: Distance | None, lower: Array | float, upper: Array | float) -> Distance:
    """`chosen` if its domain is this box; by default, the thesis's distance for the box."""
    if chosen is None:
        orthant = np.all(lower == 0) and np.all(upper == np.inf)
        on_box = _Pinned if np.any(lower == upper) else DoubleRegularization
        return LogQuad() if orthant else on_box(lower, upper)
    fits = all(
        np.size(own) in (1, np.size(bound)) and np.all(own == bound)
        for own, bound in ((chosen.lower, lower), (chosen.upper, upper))
    )
    if chosen.on_matrices or not fits:
        raise InputError(
            f"the domain of {type(chosen).__name__} is not its variable's set. Leave the "
            "distance out, to get one that fits the problem's bounds."
        )
    return chosen
