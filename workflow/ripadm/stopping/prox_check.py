"""A test of an operator's prox against its values. A wrong prox would solve for another g.

If the prox takes v to p with the weight w, it claims that s = w(v − p) is a subgradient at p, so

    g(u) ≥ g(p) + <s, u − p>  for every u.

A correct operator of a convex g can never break this. The test takes u among the points that the
prox itself returns, since an indicator may allow itself a tolerance at any other.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, norm

# The inequality may fail by this share of its terms, which allows for a prox that iterates, and by
# its square times the values, which allows for single precision.
INEXACT_SHARE = 1e-3
POWERS = (-3, -1, 0, 1, 3)  # of ten, for the sizes of v and the lengths of the steps that are tried


class Operator(Protocol):
    def __call__(self, z: Array) -> float: ...

    def prox(self, curvature: float, c: Array) -> Array: ...


class _Step(NamedTuple):
    point: Array  # p
    value: float  # g(p)
    slope: Array  # s
    length: float  # ‖v − p‖


def check_prox_on_samples(g: Operator, size: int) -> None:
    """Try the prox on points of many sizes and both signs. This is done once, before a run."""
    irregular = matrices.irregular_vector(size)
    mixed = np.where(np.arange(size) % 2, -irregular, irregular)
    with np.errstate(all="ignore"):
        for scale in (10.0**power for power in POWERS if power >= 0):
            for v in (scale * mixed, -scale * mixed):
                steps = _steps(g, v, weights=(10.0**power / scale for power in POWERS))
                _require_tangents_below(steps)
                _require_an_infinite_value_outside(g, v, steps)


def check_prox_at(g: Operator, v: Array, weight: float) -> None:
    """Try the prox at the step that has just shown a point to be a solution."""
    _require_tangents_below(_steps(g, v, weights=(weight / 2, weight, 2 * weight)))


def _steps(g: Operator, v: Array, weights: Iterable[float]) -> list[_Step]:
    steps = []
    for weight in weights:
        # A run may never come near such a point, so an operator that gives up there is not wrong.
        with suppress(ArithmeticError, RuntimeError, np.linalg.LinAlgError):
            point = g.prox(weight, -weight * v)
            steps.append(_Step(point, g(point), weight * (v - point), norm(v - point)))
    return steps


def _require_tangents_below(steps: list[_Step]) -> None:
    finite = [step for step in steps if math.isfinite(step.value)]
    rounding = INEXACT_SHARE**2 * max((abs(step.value) for step in finite), default=0.0)
    for step in finite:
        # The slope is a difference of two points, and has their rounding times the weight.
        noise = INEXACT_SHARE**4 * norm(step.point) / (step.length or math.inf)
        for other in finite:
            move = other.point - step.point
            below_the_tangent = step.value + step.slope @ move - other.value
            terms = norm(step.slope) * (norm(move) + step.length)
            if step.length and below_the_tangent > (INEXACT_SHARE + noise) * terms + rounding:
                raise InputError(
                    "g.prox does not agree with the values of g. Check that g is convex, and that "
                    "prox(v, tau) minimises g(z) + ‖z − v‖²/(2·tau)."
                )


def _require_an_infinite_value_outside(g: Operator, v: Array, steps: list[_Step]) -> None:
    """If g is finite at v, then staying at v must cost no less than what the prox returns."""
    value = g(v)
    for step in steps:
        cost = step.value + norm(step.slope) * step.length / 2
        is_far = step.length > INEXACT_SHARE * norm(v)
        if is_far and math.isfinite(cost) and cost - value > norm(step.slope) * step.length / 4:
            raise InputError(
                "g.prox moves a point into a set, but g is finite outside that set. It must be ∞ "
                "there. PyProximal's VStack and Sum add an indicator's True and False as 1 and 0, "
                "so give them indicators that return 0 and ∞."
            )
