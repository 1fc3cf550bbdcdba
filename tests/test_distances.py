"""Each distance's step is held against its formula in section 1.3.3, written out again here."""

import numpy as np
import pytest
from scipy.linalg import logm
from scipy.special import kl_div

from ripadm import InputError
from ripadm.distances import (
    DoubleRegularization,
    KullbackLeibler,
    LogDet,
    LogQuad,
    Power,
    VonNeumann,
    parse,
)

LOWER, UPPER = np.array([0, -1, -np.inf, 0, -np.inf]), np.array([4, 5, 6, np.inf, np.inf])


def squares(factor):
    return lambda u, v: factor * np.sum((u - v) ** 2)


def log_quad(mu, nu):
    def gradient(u, v):
        return mu * (v - v**2 / u) + nu * (u - v)

    return LogQuad(mu, nu), gradient, squares((nu + mu) / 2), (nu - mu) / (nu + mu)


def power(alpha):
    def value(u, v):
        return np.sum(v ** (alpha - 1) * (v + alpha / (1 - alpha) * u) - u**alpha / (1 - alpha))

    return (
        Power(alpha),
        lambda u, v: alpha / (1 - alpha) * (v ** (alpha - 1) - u ** (alpha - 1)),
        value,
        1,
    )


def box(nu):
    def gradient(u, v):
        bound = np.where(u < v, LOWER, UPPER)
        return (u - v) * (1 + (v - u) / (u - bound) + nu)

    return (
        DoubleRegularization(LOWER, UPPER, nu),
        gradient,
        squares((nu + 1) / 2),
        (nu - 1) / (nu + 1),
    )


def von_neumann(u, v):
    return np.trace(u @ logm(u) - u @ logm(v) + v - u)


def log_det(u, v):
    ratio = u @ np.linalg.inv(v)
    return np.trace(ratio) - np.log(np.linalg.det(ratio)) - len(u)


# The distance, its gradient in the first argument, the induced distance H, and kappa.
PAIRS = {
    "log-quad": log_quad(1, 2),
    "log-quad 0.3 5": log_quad(0.3, 5),
    "kl": (KullbackLeibler(), lambda u, v: np.log(u / v), lambda u, v: kl_div(u, v).sum(), 1),
    "power 0.5": power(0.5),
    "power 0.1": power(0.1),
    "power 0.9": power(0.9),
    "box": box(2),
    "box 1.1": box(1.1),
    "von Neumann": (VonNeumann(), lambda u, v: logm(u) - logm(v), von_neumann, 1),
    "log-det": (LogDet(), lambda u, v: np.linalg.inv(v) - np.linalg.inv(u), log_det, 1),
}


def interior_point(distance, rng):
    if not distance.on_matrices:
        return rng.uniform(0.01, 3.99, 5)
    root = rng.normal(size=(4, 4))
    return root @ root.T / 4 + 0.2 * np.eye(4)


def steps(distance, count=40):
    rng = np.random.default_rng(1)
    for _ in range(count):
        v, c = (
            interior_point(distance, rng),
            interior_point(distance, rng) - interior_point(distance, rng),
        )
        a, weight = rng.uniform(0.1, 3), rng.uniform(0.5, 3)
        yield a, c, weight, v, distance.point(distance.step(a, c, weight, distance.state(v)))


@pytest.mark.parametrize("name", PAIRS)
def test_step_meets_its_optimality_condition(name):
    distance, gradient, *_ = PAIRS[name]
    for a, c, weight, v, x in steps(distance):
        np.testing.assert_allclose(a * x + c + weight * gradient(x, v), 0, atol=1e-9)


@pytest.mark.parametrize("name", PAIRS)
def test_step_satisfies_the_inequality_of_definition_1_4(name):
    distance, _, H, kappa = PAIRS[name]
    rng = np.random.default_rng(2)
    for a, c, weight, v, x in steps(distance):
        gradient, other = -(a * x + c) / weight, interior_point(distance, rng)
        assert np.vdot(other - x, gradient) <= H(other, v) - H(other, x) - kappa * H(x, v) + 1e-8


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    "distance", [LogQuad(), KullbackLeibler(), Power(), DoubleRegularization(0, np.inf)], ids=type
)
@pytest.mark.parametrize("penalty", [1e-8, 1, 1e8])
def test_step_stays_finite_and_interior_at_extreme_inputs(distance, penalty):
    sizes = np.array([1e-300, 1e-100, 1e-8, 1, 1e8, 1e100, 1e200])
    v, c = (grid.ravel() for grid in np.meshgrid(sizes, [0, *sizes, *-sizes]))
    x = distance.point(distance.step(penalty, c, 1 / (2 * penalty), distance.state(v)))
    assert np.all(np.isfinite(x)) and np.all(x > 0)


def test_log_quad_keeps_the_digits_that_formula_4_8_cancels():
    # For a large c the root is mu·weight·v²/c, to first order.
    assert LogQuad().step(1.0, np.array([1e12]), 0.5, np.ones(1)) == pytest.approx(
        0.5e-12, rel=1e-9, abs=0
    )


def test_kullback_leibler_comes_back_from_below_the_smallest_float():
    distance = KullbackLeibler()
    state = distance.step(1.0, np.array([5000.0]), 1.0, np.zeros(1))
    assert distance.point(distance.step(1.0, np.array([-5001.0]), 1.0, state)) == pytest.approx(1)


@pytest.mark.parametrize("text", ["logquad", "log-quad:3,1", "power:1", "power:x", "kl:2"])
def test_bad_distance_is_refused(text):
    with pytest.raises(InputError, match="distance"):
        parse(text)
