"""The statistics of paired timing, on made-up times with drift and bursts."""

from collections import Counter
from itertools import count

import numpy as np
import pytest

from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest, Ratio


def machine(seed, costs):
    """Its speed drifts twofold, and one turn in twelve takes up to three times as long."""
    rng, clock = np.random.default_rng(seed), count(seed * 17)

    def turns(runner):
        for _ in range(4):
            drift = 1.5 + 0.5 * np.sin(next(clock) / 40)
            burst = rng.uniform(1, 3) if rng.random() < 1 / 12 else 1
            yield costs[runner] / 4 * drift * burst * rng.lognormal(0, 0.02)

    return turns


def outcomes(ratio, budget=np.inf):
    found = Counter()
    for seed in range(100):
        rounds = ratios.run_rounds([Contest("a", "b")], machine(seed, {"a": ratio, "b": 1}), budget)
        found[ratios.paired(rounds, "a", "b").outcome] += 1
    return found


@pytest.mark.parametrize(
    ("ratio", "right", "wrong"),
    [
        (0.5, "faster", "slower"),
        (0.78, "faster", "slower"),
        (1, "equal", None),
        (1.3, "slower", "faster"),
    ],
)
def test_races_find_the_truth_through_drift_and_bursts(ratio, right, wrong):
    found = outcomes(ratio)
    assert found[right] >= 90 and not found[wrong]


def test_interval_is_the_sign_tests():
    # Binomial table: of 6 values the extremes, of 10 the 2nd and 9th, of 20 the 6th and 15th.
    assert [Ratio.of(range(1, n + 1))[1:3] for n in (6, 10, 20)] == [(1, 6), (2, 9), (6, 15)]


def test_runners_rotate_and_leave_once_their_contests_are_settled():
    order, wobble = [], iter([0.7, 1.3] * 50)

    def turns(runner):
        order.append(runner)
        return [{"a": 1, "slow": 2}.get(runner) or next(wobble)]

    rounds = ratios.run_rounds([Contest("a", "slow"), Contest("a", "close")], turns, np.inf)
    assert order[:9] == ["a", "slow", "close", "slow", "close", "a", "close", "a", "slow"]
    assert (order.count("slow"), len(rounds)) == (3, ratios.MOST_ROUNDS)
    assert ratios.paired(rounds, "close", "a").outcome == "unresolved"
