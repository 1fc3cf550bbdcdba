"""The statistics of paired timing, on made-up times."""

from collections import Counter
from itertools import count, cycle

import numpy as np
import pytest

from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest, Ratio

A_AGAINST_B = [Contest("a", "b")]


def noisy_machine(seed, costs):
    """Its speed drifts twofold, and one turn in twelve takes up to three times as long."""
    rng = np.random.default_rng(seed)
    clock = count(seed * 17)

    def turns(contestant):
        for _ in range(4):
            drift = 1.5 + 0.5 * np.sin(next(clock) / 40)
            burst = rng.uniform(1, 3) if rng.random() < 1 / 12 else 1
            yield costs[contestant] / 4 * drift * burst * rng.lognormal(0, 0.02)

    return turns


def scripted_machine(**seconds):
    """Each contestant has one turn in a round, and goes through its list of times in a circle."""
    scripts = {contestant: cycle(times) for contestant, times in seconds.items()}
    return lambda contestant: [next(scripts[contestant])]


@pytest.mark.parametrize(
    ("true_ratio", "right", "wrong"),
    [
        (0.5, "faster", "slower"),
        (0.78, "faster", "slower"),
        (1, "equal", None),
        (1.3, "slower", "faster"),
    ],
)
def test_rounds_find_the_truth_through_drift_and_bursts(true_ratio, right, wrong):
    outcomes = Counter()
    for seed in range(100):
        machine = noisy_machine(seed, {"a": true_ratio, "b": 1})
        rounds = ratios.run_rounds(A_AGAINST_B, machine, np.inf)
        outcomes[ratios.paired(rounds, "a", "b").outcome()] += 1
    assert outcomes[right] >= 90
    assert not outcomes[wrong]


# From a table of the binomial distribution. At 90 %, 8 values would give the 2nd and 7th.
@pytest.mark.parametrize(("size", "ranks"), [(6, (1, 6)), (8, (1, 8)), (10, (2, 9)), (20, (6, 15))])
def test_interval_is_the_sign_tests_at_95_percent(size, ranks):
    ratio = Ratio.of(range(1, size + 1))
    assert (ratio.low, ratio.high) == ranks


def test_few_rounds_widen_the_range_and_a_single_one_widens_it_most():
    estimates = [Ratio.of([1.0] * rounds) for rounds in range(1, 7)]
    highs = [ratio.high for ratio in estimates]
    assert highs == sorted(set(highs), reverse=True)
    assert highs[-1] == 1
    assert [1 / ratio.low for ratio in estimates] == pytest.approx(highs)


def test_one_spoilt_round_does_not_move_the_estimate():
    assert Ratio.of([0.5, 30, 0.5]).value == 0.5


# The margin is 1.15, so equal values lie in [0.870, 1.15], and their intervals in (0.756, 1.323).
@pytest.mark.parametrize(
    ("value", "low", "high", "outcome"),
    [
        (0.86, 0.80, 0.99, "faster"),
        (0.86, 0.80, 1.01, "unresolved"),
        (0.88, 0.87, 0.89, "equal"),
        (1.00, 0.76, 1.32, "equal"),
        (1.00, 0.75, 1.10, "unresolved"),
        (1.00, 0.90, 1.33, "unresolved"),
        (1.14, 1.13, 1.15, "equal"),
        (1.16, 0.99, 1.20, "unresolved"),
        (1.16, 1.01, 1.20, "slower"),
    ],
)
def test_outcome_turns_at_the_margin_and_needs_a_narrow_interval(value, low, high, outcome):
    assert Ratio(value, low, high).outcome() == outcome


@pytest.mark.parametrize(
    ("low", "high", "settled"),
    [(0.5, 0.8, True), (0.8, 0.9, False), (0.9, 1.1, True), (1.1, 1.2, False), (1.2, 2, True)],
)
def test_a_ratio_is_settled_when_its_interval_has_no_edge_of_the_margin(low, high, settled):
    assert Ratio((low + high) / 2, low, high).settled == settled


def test_a_factor_scales_the_ratio_and_its_interval():
    assert Ratio(0.5, 0.25, 1, rounds=7).times(4) == Ratio(2, 1, 4, rounds=7)


def test_a_contest_is_settled_about_its_own_factor():
    # "a" is clearly faster, but whether it is faster by a factor of 2 is on the margin's edge.
    machine = scripted_machine(a=[0.42, 0.45], b=[1])
    plain = ratios.run_rounds([Contest("a", "b")], machine, np.inf)
    twofold = ratios.run_rounds([Contest("a", "b", factor=2)], machine, np.inf)
    assert len(plain) == 3
    assert len(twofold) == 40


@pytest.mark.parametrize(
    ("seconds", "expected_rounds"),
    [
        pytest.param([0.8, 0.9], 3, id="faster, but not settled"),
        pytest.param([0.7, 1.3], 12, id="unresolved"),
    ],
)
def test_a_spent_budget_ends_a_contest_early(seconds, expected_rounds):
    machine = scripted_machine(a=seconds, b=[1])
    assert len(ratios.run_rounds(A_AGAINST_B, machine, budget=2)) == expected_rounds


def test_contestants_rotate_and_leave_once_their_contests_are_settled():
    machine = scripted_machine(a=[0.1], slow=[0.2], close=[0.07, 0.13])
    order = []

    def turns(contestant):
        order.append(contestant)
        return machine(contestant)

    rounds = ratios.run_rounds([Contest("a", "slow"), Contest("a", "close")], turns, np.inf)
    assert order[:9] == ["a", "slow", "close", "slow", "close", "a", "close", "a", "slow"]
    assert order.count("slow") == 3
    assert len(rounds) == ratios.MOST_ROUNDS
    assert ratios.paired(rounds, "close", "a").outcome() == "unresolved"


def test_long_runs_get_the_fewest_rounds_however_close_they_are():
    machine = scripted_machine(a=[70, 130], b=[100])
    assert len(ratios.run_rounds(A_AGAINST_B, machine, np.inf)) == ratios.FEWEST_ROUNDS


def test_turns_alternate_and_all_of_them_count():
    seconds = {"a": [1, 2], "b": [10, 20, 30, 40]}
    order = []

    def turns(contestant):
        for turn in seconds[contestant]:
            order.append(contestant)
            yield turn

    assert ratios.run_rounds(A_AGAINST_B, turns, np.inf, fewest=1) == [{"a": 3, "b": 100}]
    assert order == ["a", "b", "a", "b", "b", "b"]


def test_times_too_short_for_the_clock_have_a_ratio():
    assert ratios.paired([{"a": 0.0, "b": 0.0}], "a", "b").value == 1
