"""The theory's checks alone must tell a slightly wrong method from the right one.

Each test puts a wrong function in the place from which the method's name is loaded.
"""

from dataclasses import dataclass, replace
from itertools import count

import pytest

from ripadm import Iterate
from ripadm.benchmark.theory import checks, instances, results
from ripadm.distances import LogQuad
from ripadm.methods import alternating, inexact, interior_proximal
from ripadm.steps import accelerated


@pytest.fixture(scope="module")
def separable():
    """With the twin SVMs first, which catch the most, so that a search ends early."""
    return instances.separable_instances()[::-1]


@pytest.fixture(scope="module")
def smooth():
    return instances.smooth_instances()


def is_caught(check, problems, statement):
    rows = (row for instance in problems for row in check(instance))
    return any(row.violations for row in rows if row.statement == statement)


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

    def __call__(self, problem, options):
        penalty = self.penalty * options.penalty
        distance = options.distance
        if isinstance(distance, LogQuad):
            distance = LogQuad(self.mu * distance.mu, self.nu * distance.nu)
        x_step = problem.x_step(penalty, self.distance / (2 * penalty), distance)
        z_step = problem.z_step(penalty, self.z_term / penalty)
        step = self.multiplier_step * options.rho**self.rho_exponent * penalty
        x, z, y = problem.start
        while True:
            old_x = x
            x = x_step(y + penalty * (problem.B @ z - problem.b), x)
            relaxed_x = x + (self.over_relaxation - 1) * problem.residual(x, z)
            seen_x = old_x if self.uses_the_old_x else relaxed_x
            z = z_step(y + penalty * (seen_x - problem.b), z)
            y = y + step * problem.residual(relaxed_x, z)
            yield Iterate(x, z, y)


def test_ripadm_of_these_tests_passes_when_nothing_is_wrong(separable, monkeypatch):
    monkeypatch.setattr(alternating, "ripadm", Ripadm())
    rows = [row for instance in separable for row in checks.exact_ripadm(instance)]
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


@pytest.mark.parametrize(
    "fault",
    [{"distance": 0.9}, {"distance": 1.1}, {"z_term": 0.9}, {"z_term": 1.1}, {"nu": 1.1}],
    ids=str,
)
def test_wrong_step_passes_with_error_terms_but_its_errors_are_too_large(
    fault, separable, monkeypatch
):
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(**fault))
    assert not is_caught(checks.inexact_ripadm, separable, results.PROPOSITION_2_5)
    assert is_caught(checks.inexact_ripadm, separable, results.ERROR_LIMITS)


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_error_terms_do_not_excuse_a_wrong_multiplier_step(factor, separable, monkeypatch):
    monkeypatch.setattr(inexact, "inexact_ripadm", Ripadm(multiplier_step=factor))
    assert is_caught(checks.inexact_ripadm, separable, results.PROPOSITION_2_5)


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
