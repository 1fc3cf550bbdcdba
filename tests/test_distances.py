"""Each distance's step is held against its formula in section 1.3.3, written out again here."""

import inspect
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest
from scipy.linalg import logm
from scipy.special import kl_div

from ripadm import InputError, solve
from ripadm.distances import (
    Distance,
    DoubleRegularization,
    KullbackLeibler,
    LogDet,
    LogQuad,
    Power,
    VonNeumann,
    parse,
)
from support import lasso_optimum, small_lasso

# A box with every kind of bound. It contains the cube (0, 4)⁵, from which points are drawn.
LOWER = np.array([0, -1, -np.inf, 0, -np.inf])
UPPER = np.array([4, 5, 6, np.inf, np.inf])


class Pair(NamedTuple):
    """A distance d, with what Definition 1.4 needs to call (d, H) a compatible proximal pair."""

    distance: Distance
    gradient: Callable  # of d(u, v), in u
    H: Callable  # the induced distance
    kappa: float = 1


def log_quad(mu, nu):
    def gradient(u, v):
        return mu * (v - v**2 / u) + nu * (u - v)

    def H(u, v):
        return (nu + mu) / 2 * np.sum((u - v) ** 2)

    return Pair(LogQuad(mu, nu), gradient, H, kappa=(nu - mu) / (nu + mu))


def kullback_leibler():
    def gradient(u, v):
        return np.log(u / v)

    def H(u, v):
        return kl_div(u, v).sum()

    return Pair(KullbackLeibler(), gradient, H)


def power(alpha):
    def gradient(u, v):
        return alpha / (1 - alpha) * (v ** (alpha - 1) - u ** (alpha - 1))

    def H(u, v):
        return np.sum(v ** (alpha - 1) * (v + alpha / (1 - alpha) * u) - u**alpha / (1 - alpha))

    return Pair(Power(alpha), gradient, H)


def box(nu):
    def gradient(u, v):
        bound = np.where(u < v, LOWER, UPPER)
        return (u - v) * (1 + (v - u) / (u - bound) + nu)

    def H(u, v):
        return (nu + 1) / 2 * np.sum((u - v) ** 2)

    return Pair(DoubleRegularization(LOWER, UPPER, nu), gradient, H, kappa=(nu - 1) / (nu + 1))


def von_neumann():
    def gradient(u, v):
        return logm(u) - logm(v)

    def H(u, v):
        return np.trace(u @ logm(u) - u @ logm(v) + v - u)

    return Pair(VonNeumann(), gradient, H)


def log_det():
    def gradient(u, v):
        return np.linalg.inv(v) - np.linalg.inv(u)

    def H(u, v):
        ratio = u @ np.linalg.inv(v)
        return np.trace(ratio) - np.log(np.linalg.det(ratio)) - len(u)

    return Pair(LogDet(), gradient, H)


PAIRS = {
    "log-quad": log_quad(1, 2),
    "log-quad 0.3 5": log_quad(0.3, 5),
    "kl": kullback_leibler(),
    "power 0.5": power(0.5),
    "power 0.1": power(0.1),
    "power 0.9": power(0.9),
    "box": box(2),
    "box 1.1": box(1.1),
    "von Neumann": von_neumann(),
    "log-det": log_det(),
}


def interior_point(distance, rng):
    if not distance.on_matrices:
        return rng.uniform(0.01, 3.99, 5)
    root = rng.normal(size=(4, 4))
    return root @ root.T / 4 + 0.2 * np.eye(4)


def step_from(distance, v, a, c, weight):
    """Take a step from the point v, and return the point that it leads to."""
    return distance.point(distance.step(a, c, weight, distance.state(v)))


def random_steps(distance):
    """Yield the arguments a, c, weight and v of some steps, each with its result x."""
    rng = np.random.default_rng(1)
    for _ in range(40):
        v = interior_point(distance, rng)
        c = interior_point(distance, rng) - interior_point(distance, rng)
        a = rng.uniform(0.1, 3)
        weight = rng.uniform(0.5, 3)
        yield a, c, weight, v, step_from(distance, v, a, c, weight)


@pytest.mark.parametrize("name", PAIRS)
def test_step_meets_its_optimality_condition(name):
    pair = PAIRS[name]
    for a, c, weight, v, x in random_steps(pair.distance):
        np.testing.assert_allclose(a * x + c + weight * pair.gradient(x, v), 0, atol=1e-9)


@pytest.mark.parametrize("name", PAIRS)
def test_step_satisfies_the_inequality_of_definition_1_4(name):
    distance, _, H, kappa = PAIRS[name]
    rng = np.random.default_rng(2)
    for a, c, weight, v, x in random_steps(distance):
        gradient = -(a * x + c) / weight
        other = interior_point(distance, rng)
        bound = H(other, v) - H(other, x) - kappa * H(x, v)
        assert np.vdot(other - x, gradient) <= bound + 1e-8


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    "distance", [LogQuad(), KullbackLeibler(), Power(), DoubleRegularization(0, np.inf)], ids=type
)
@pytest.mark.parametrize("penalty", [1e-8, 1, 1e8])
def test_step_stays_finite_and_interior_at_extreme_inputs(distance, penalty):
    sizes = np.array([1e-300, 1e-100, 1e-8, 1, 1e8, 1e100, 1e200])
    v, c = np.meshgrid(sizes, [0, *sizes, *-sizes])
    x = step_from(distance, v.ravel(), a=penalty, c=c.ravel(), weight=1 / (2 * penalty))
    assert np.all(np.isfinite(x))
    assert np.all(x > 0)


def test_log_quad_keeps_the_digits_that_formula_4_8_cancels():
    x = step_from(LogQuad(), np.ones(1), a=1.0, c=np.array([1e12]), weight=0.5)
    # For a large c the root is μ·weight·v²/c, to first order.
    assert x == pytest.approx(0.5e-12, rel=1e-9, abs=0)


def test_kullback_leibler_comes_back_from_below_the_smallest_float():
    distance = KullbackLeibler()
    state = distance.step(1.0, np.array([5000.0]), 1.0, np.zeros(1))  # from 1 to exp(−5000)
    state = distance.step(1.0, np.array([-5001.0]), 1.0, state)
    assert distance.point(state) == pytest.approx(1)


@pytest.mark.parametrize("text", ["logquad", "log-quad:3,1", "power:1", "power:x", "kl:2"])
def test_bad_distance_is_refused(text):
    with pytest.raises(InputError, match="distance"):
        parse(text)


def documented_example():
    """Make the distance that the docstring of `Distance` shows its readers."""
    paragraphs = inspect.getdoc(Distance).split("\n\n")
    (source,) = [text for text in paragraphs if "class MyDistance" in text]
    names = {"Distance": Distance, "np": np}
    exec(textwrap.dedent(source), names)
    return names["MyDistance"]()


@pytest.mark.parametrize("a", [0.0, 2.0, np.array([0, 0.5, 3])], ids=["zero", "number", "vector"])
def test_documented_example_meets_its_optimality_condition(a):
    v = np.array([0.2, 1, 3])
    c = np.array([-2, 0, 1.5])
    x = documented_example().step(a, c, 0.7, v)
    np.testing.assert_allclose(a * x + c + 0.7 * (x - v**2 / x), 0, atol=1e-12)


def test_a_subclass_that_has_only_a_step_solves_a_problem():
    problem = small_lasso(6)
    result = solve(problem, distance=documented_example())
    assert result.status == "converged"
    assert result.objective == pytest.approx(lasso_optimum(problem), rel=2e-5)
