"""The theory's checks alone must tell a slightly wrong method from the right one.

Each test puts a wrong function in the place from which the method's name is loaded.
"""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pytest

from ripadm import Iterate
from ripadm.benchmark.theory import checks, instances, results, step_errors
from ripadm.distances import DoubleRegularization, Euclidean, LogQuad
from ripadm.methods import alternating, inexact, interior_proximal
from ripadm.steps import accelerated
from ripadm.steps.x_step import XSolver


@pytest.fixture(scope="module")
def named():
    return {(one.kind, one.name): one for one in instances.separable_instances()}


@pytest.fixture(scope="module")
def separable(named):
    """With the twin SVMs first, which catch the most, so that a search ends early."""
    return sorted(named.values(), key=lambda one: (one.name != "5x12", one.kind != "twsvm"))


@pytest.fixture(scope="module")
def orthant(named):
    return [named["planted-qp", "orthant"]]


@pytest.fixture(scope="module")
def box(named):
    return [named["planted-qp", "wide-box"], named["planted-qp", "narrow-box"]]


@pytest.fixture(scope="module")
def smooth():
    return instances.smooth_instances()


def is_caught(check, problems, statement):
    """Whether a run violates the statement. For Proposition 3.4, it must be one with ρ ≠ 1."""
    rows = (row for instance in problems for row in check(instance) if row.statement == statement)
    if statement == results.PROPOSITION_3_4:
        rows = (row for row in rows if row.rho != 1)
    return any(row.violations for row in rows)


def either_way(parts, share):
    """The faults that make each part too small, and too large, by this share."""
    return [{part: factor} for part in parts for factor in (1 - share, 1 + share)]


WEIGHTS = ["distance", "z_term", "multiplier_step"]
PROPOSITIONS = [results.PROPOSITION_2_5, results.PROPOSITION_3_4]


@dataclass(frozen=True)
class Ripadm:
    """RIPADM, (3.5)-(3.7), with a factor on each of its parts. The defaults are right."""

    distance: float = 1.0
    z_term: float = 1.0
    multiplier_step: float = 1.0
    mu: float = 1.0
    nu: float = 1.0
    penalty: float = 1.0
    over_relaxation: float = 1.0
    rho_exponent: float = 1.0
    uses_the_old_x: bool = False
    ignores_upper_bounds: bool = False

    def __call__(self, problem, options):
        penalty = self.penalty * options.penalty
        distance = alternating.x_distance(problem, options)
        if isinstance(distance, LogQuad):
            distance = LogQuad(self.mu * distance.mu, self.nu * distance.nu)
        if isinstance(distance, DoubleRegularization):
            upper = np.inf if self.ignores_upper_bounds else distance.upper
            distance = DoubleRegularization(distance.lower, upper, self.nu * distance.nu)
        x_step = problem.x_step(penalty, self.distance / (2 * penalty), distance)
        z_step = problem.z_step(penalty, self.z_term / penalty)
        step = self.multiplier_step * options.rho**self.rho_exponent * penalty
        x, z, y = problem.start
        while True:
            old_x = x
            x = x_step(y + penalty * (problem.B @ z - problem.b), x)
            relaxed_Ax = problem.Ax(x) + (self.over_relaxation - 1) * problem.residual(x, z)
            seen_Ax = problem.Ax(old_x) if self.uses_the_old_x else relaxed_Ax
            z = z_step(y + penalty * (seen_Ax - problem.b), z)
            y = y + step * (relaxed_Ax + problem.B @ z - problem.b)
            yield Iterate(x, z, y)


@pytest.mark.parametrize(
    "check", [checks.exact_ripadm, checks.ripadm_with_added_errors, checks.inexact_ripadm]
)
def test_ripadm_of_these_tests_passes_when_nothing_is_wrong(check, separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm())
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm())
    rows = [row for instance in separable for row in check(instance)]
    assert not any(row.violations for row in rows)


@pytest.mark.parametrize(
    "fault",
    [
        {"distance": 0.99},
        {"distance": 1.01},
        {"distance": 0},
        {"z_term": 0.99},
        {"z_term": 1.01},
        {"z_term": 0},
        {"multiplier_step": 0.99},
        {"multiplier_step": 1.01},
        {"penalty": 0.99},
        {"penalty": 1.01},
        {"over_relaxation": 0.99},
        {"over_relaxation": 1.01},
        {"nu": 0.9},
        {"nu": 1.1},
        {"mu": 0.9},
        {"mu": 1.1},
        {"uses_the_old_x": True},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_proposition_2_5_catches_a_wrong_ripadm(fault, separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(**fault))
    assert is_caught(checks.exact_ripadm, separable, results.PROPOSITION_2_5)


@pytest.mark.parametrize("exponent", [0, 0.9, 1.1])
def test_proposition_3_4_catches_a_fault_that_vanishes_at_rho_1(exponent, separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(rho_exponent=exponent))
    assert is_caught(checks.exact_ripadm, separable, results.PROPOSITION_3_4)


# ---- An x-step with no closed form, and a box


@pytest.mark.parametrize("fault", either_way(WEIGHTS, 0.1), ids=str)
def test_wrong_weight_is_caught_without_a_formula_for_x(fault, orthant, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(**fault))
    assert is_caught(checks.exact_ripadm, orthant, results.PROPOSITION_2_5)


@pytest.mark.parametrize(
    "fault",
    [*either_way(WEIGHTS, 0.1), *either_way(["nu"], 0.2), {"ignores_upper_bounds": True}],
    ids=str,
)
def test_wrong_method_is_caught_on_the_box(fault, box, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(**fault))
    assert is_caught(checks.exact_ripadm, box, results.PROPOSITION_2_5)


def test_ignored_rho_is_caught_on_the_box(box, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(rho_exponent=0))
    assert is_caught(checks.exact_ripadm, box, results.PROPOSITION_3_4)


def test_clipping_to_the_box_is_caught_only_by_the_error_limits(box, monkeypatch):
    """The proximal term 1.5‖x − xᵏ‖² on the closed box is another method that obeys (2.28)."""

    def step(self, a, c, weight, state):
        return Euclidean(self.lower, self.upper).step(a, c, 3 * weight, state)

    monkeypatch.setattr(DoubleRegularization, "step", step)
    assert not is_caught(checks.exact_ripadm, box, results.PROPOSITION_2_5)
    assert is_caught(checks.inexact_ripadm, box, results.ERROR_LIMITS)


# ---- Inexact steps


@pytest.mark.parametrize("statement", PROPOSITIONS)
@pytest.mark.parametrize("fault", [*either_way(WEIGHTS, 0.1), {"uses_the_old_x": True}], ids=str)
def test_added_errors_do_not_hide_a_wrong_ripadm(fault, statement, separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(**fault))
    assert is_caught(checks.ripadm_with_added_errors, separable, statement)


@pytest.mark.parametrize("fault", either_way(WEIGHTS, 0.1), ids=str)
def test_recovered_errors_do_not_excuse_a_wrong_weight(fault, separable, monkeypatch):
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(**fault))
    assert is_caught(checks.inexact_ripadm, separable, results.PROPOSITION_2_5)


@pytest.mark.parametrize("fault", either_way(["distance", "z_term"], 0.5), ids=str)
def test_recovered_errors_do_not_excuse_a_wrong_step_with_relaxation(fault, separable, monkeypatch):
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(**fault))
    assert is_caught(checks.inexact_ripadm, separable, results.PROPOSITION_3_4)


@pytest.mark.parametrize("check", [checks.ripadm_with_added_errors, checks.inexact_ripadm])
def test_ignored_rho_is_caught_with_inexact_steps(check, separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm(rho_exponent=0))
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(rho_exponent=0))
    assert is_caught(check, separable, results.PROPOSITION_3_4)


def random_points(problem, options):
    """Yield random x and z, with the right multiplier step."""
    draw = np.random.default_rng(0)
    x, z, y = problem.start
    while True:
        x = draw.lognormal(size=len(x))
        z = draw.normal(size=len(z))
        y = y + options.rho * options.penalty * problem.residual(x, z)
        yield Iterate(x, z, y)


@pytest.mark.parametrize("statement", PROPOSITIONS)
def test_random_points_are_caught_because_errors_are_held_to_their_limits(
    statement, orthant, monkeypatch
):
    monkeypatch.setattr(inexact, "inexact_ripadm", random_points)
    assert is_caught(checks.inexact_ripadm, orthant, statement)

    monkeypatch.setattr(step_errors, "within_limits", lambda run, errors: errors)
    assert not is_caught(checks.inexact_ripadm, orthant, statement)


@pytest.mark.parametrize("fault", either_way(["distance", "z_term", "nu"], 0.01), ids=str)
def test_wrong_step_breaks_the_error_limits(fault, separable, monkeypatch):
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(**fault))
    assert is_caught(checks.inexact_ripadm, separable, results.ERROR_LIMITS)


@pytest.mark.parametrize("problems", ["orthant", "box"])
def test_x_solve_that_stops_too_soon_is_caught(problems, request, monkeypatch):
    solve = XSolver.__call__

    def careless(self, c, anchor, tolerance):
        return solve(self, c, anchor, 1.05 * tolerance)

    monkeypatch.setattr(XSolver, "__call__", careless)
    assert is_caught(checks.inexact_ripadm, request.getfixturevalue(problems), results.ERROR_LIMITS)


@pytest.mark.parametrize(
    "loosened",
    [lambda tolerance: 1.01 * tolerance, lambda tolerance: max(tolerance, 1e-3)],
    ids=["by 1 %", "to a fixed tolerance"],
)
def test_inner_solves_that_stop_too_soon_are_caught(loosened, separable, monkeypatch):
    minimize = accelerated.minimize

    def careless(gradient, prox, start, lipschitz, tolerance):
        return minimize(gradient, prox, start, lipschitz, loosened(tolerance))

    monkeypatch.setattr(accelerated, "minimize", careless)
    assert is_caught(checks.inexact_ripadm, separable, results.ERROR_LIMITS)


# ---- The interior proximal algorithm


def scale_the_steps_of_ipa(factor, monkeypatch):
    ipa = interior_proximal.ipa

    def scaled(problem, options):
        return ipa(problem, replace(options, penalty=factor * options.penalty))

    monkeypatch.setattr(interior_proximal, "ipa", scaled)


def test_theorem_1_7_catches_steps_of_less_than_half_the_length(smooth, monkeypatch):
    scale_the_steps_of_ipa(0.45, monkeypatch)
    assert is_caught(checks.ipa, smooth, results.THEOREM_1_7)


def test_theorem_1_7_catches_steps_that_do_not_grow(smooth, monkeypatch):
    ipa = interior_proximal.ipa

    def first_step_again_and_again(problem, options):
        for _ in count():
            point = next(ipa(problem, options))
            yield point
            problem = problem.starting_at(point)

    monkeypatch.setattr(interior_proximal, "ipa", first_step_again_and_again)
    assert is_caught(checks.ipa, smooth, results.THEOREM_1_7)


@pytest.mark.parametrize("factor", [0.55, 2, 10])
def test_theorem_1_7_cannot_catch_steps_of_more_than_half_the_length(factor, smooth, monkeypatch):
    """Longer steps obey a stronger bound, and our runs use only half of the bound."""
    scale_the_steps_of_ipa(factor, monkeypatch)
    assert not is_caught(checks.ipa, smooth, results.THEOREM_1_7)
