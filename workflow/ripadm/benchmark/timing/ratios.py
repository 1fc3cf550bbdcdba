"""The statistics of paired timing: the ratio of two runs' CPU times, and what it decides.

Each round gives one ratio, the first run's time over the second's. The estimate is their median,
and its interval is that of the sign test. The test assumes no distribution, so a burst of load on
the machine spoils one round and no more. The outcome of a contest is then

    faster, slower   if the median is beyond the margin, and the interval excludes 1;
    equal            if the median is within the margin, and the interval within the margin squared;
    unresolved       otherwise.

Nothing here reads a clock: the caller of `run_rounds` says how to repeat and time a run.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import zip_longest
from statistics import median
from typing import Generic, NamedTuple, Self, TypeVar

# Times within this factor are equal. It is about as far as one ratio moves from build to build,
# which an interval from a single process does not show.
MARGIN = 1.15
NO_MARGIN = 1.0  # with which the ratio alone decides, as it does in the thesis
# The factor by which a ratio of times from separate jobs on one model of CPU may be wrong. Runs
# that differ by more need one round at most. It is empirical.
UNPAIRED_DOUBT = 3.0
# The chance that the true median lies beyond one given end of the interval, for a 95 % interval.
TAIL_PROBABILITY = 0.025
# The sign test needs six rounds for such an interval. Until then, the range of the ratios stands in
# for it, widened by these empirical factors.
WIDENING_BY_ROUNDS = {1: 1.5, 2: 1.15, 3: 1.03, 4: 1.02, 5: 1.01}

FEWEST_ROUNDS = 3  # with three, the median can ignore one spoilt round
ENOUGH_ROUNDS = 12  # for an unresolved contest, once the budget is spent
MOST_ROUNDS = 40  # for any contest
LONG_SECONDS = 60.0  # once the rounds add up to this, `FEWEST_ROUNDS` will do for any contest

# A coarse clock can read zero, so no time counts as shorter than this.
SHORTEST_SECONDS = 1e-9

T = TypeVar("T", bound=Hashable)  # whatever names a run: the `Run`, its id, or its method


class Contest(NamedTuple, Generic[T]):
    """The question whether `first` is faster than `second`, by more than `factor`."""

    first: T
    second: T
    factor: float = 1.0


class Ratio(NamedTuple):
    """One run's time over another's, with an interval from `low` to `high`.

    A ratio with no rounds comes from the two runs' own jobs; see `races.unpaired`.
    """

    value: float
    low: float
    high: float
    rounds: int = 0

    @classmethod
    def of(cls, ratios: Sequence[float]) -> Self:
        """Estimate the ratio from its value in each round."""
        ordered = sorted(ratios)
        rounds = len(ordered)
        if rounds in WIDENING_BY_ROUNDS:
            low = ordered[0] / WIDENING_BY_ROUNDS[rounds]
            high = ordered[-1] * WIDENING_BY_ROUNDS[rounds]
        else:
            rank = _sign_test_rank(rounds)
            low = ordered[rank - 1]
            high = ordered[-rank]
        return cls(median(ordered), low, high, rounds)

    @classmethod
    def exact(cls, value: float) -> Self:
        """Take a ratio at its face value, as one of two printed times must be."""
        return cls(value, low=value, high=value)

    def times(self, factor: float) -> "Ratio":
        """Multiply the ratio and its interval, to ask whether a run is `factor` times faster."""
        return Ratio(self.value * factor, self.low * factor, self.high * factor, self.rounds)

    def outcome(self, margin: float = MARGIN) -> str:
        """Say what the first run is: `faster`, `slower`, `equal` or `unresolved`.

        This is the project's one comparison of two times.
        """
        if self.value < 1 / margin and self.high < 1:
            return "faster"
        if self.value > margin and self.low > 1:
            return "slower"
        is_close = 1 / margin <= self.value <= margin
        is_precise = self.low >= margin**-2 and self.high <= margin**2
        if is_close and is_precise:
            return "equal"
        return "unresolved"

    @property
    def settled(self) -> bool:
        """Whether the interval is clear of both edges of the margin, so that rounds may stop."""
        return not any(self.low <= edge <= self.high for edge in (1 / MARGIN, MARGIN))


def _sign_test_rank(count: int) -> int:
    """Return the largest k for which the kth smallest and kth largest values bound the median.

    The number of values below the true median is binomial, with `count` trials and p = 1/2. The
    kth smallest value is too high if that number is less than k.
    """
    allowed_ways = TAIL_PROBABILITY * 2**count
    ways = 0
    rank = 0
    while ways + math.comb(count, rank) <= allowed_ways:
        ways += math.comb(count, rank)
        rank += 1
    return rank


def quotient(first_seconds: float, second_seconds: float) -> float:
    """Divide one time by another, either of which may be zero."""
    return max(first_seconds, SHORTEST_SECONDS) / max(second_seconds, SHORTEST_SECONDS)


def paired(rounds: Iterable[Mapping[T, float]], first: T, second: T) -> Ratio | None:
    """Return the ratio of `first` to `second` over the rounds that have both, or None."""
    ratios = [
        quotient(seconds[first], seconds[second])
        for seconds in rounds
        if first in seconds and second in seconds
    ]
    if not ratios:
        return None
    return Ratio.of(ratios)


def relative_times(rounds: Sequence[Mapping[T, float]]) -> dict[T, float]:
    """Return each run's time over that of one run, which is in every round."""
    if not rounds:
        return {}
    in_every_round = min(rounds[-1], key=str)
    found = {run: paired(rounds, run, in_every_round) for seconds in rounds for run in seconds}
    return {run: ratio.value for run, ratio in found.items() if ratio is not None}


def run_rounds(
    contests: Sequence[Contest[T]],
    turns: Callable[[T], Iterable[float]],
    budget: float,
    fewest: int = FEWEST_ROUNDS,
) -> list[dict[T, float]]:
    """Run rounds until no contest needs another, and return each round's seconds by run.

    `turns(run)` repeats it once, in parts, and yields the seconds of each part. Every contest
    gets `fewest` rounds, and then more until it is settled. Once the rounds add up to `budget`
    seconds, any outcome will do, a lopsided contest ends at once, and an unresolved one after
    `ENOUGH_ROUNDS`. A run drops out when all of its contests have ended.
    """
    rounds: list[dict[T, float]] = []
    while len(rounds) < MOST_ROUNDS:
        spent = sum(sum(seconds.values()) for seconds in rounds)
        if len(rounds) >= FEWEST_ROUNDS and spent >= LONG_SECONDS:
            break
        is_spent = spent >= budget
        if rounds and is_spent:
            contests = [c for c in contests if not _is_lopsided(c, rounds)]
        if len(rounds) >= fewest:
            contests = [c for c in contests if _needs_another_round(c, rounds, is_spent)]
        if not contests:
            break
        runs = runs_in(contests)
        # The order rotates, so that no run always goes first.
        shift = len(rounds) % len(runs)
        order = runs[shift:] + runs[:shift]
        rounds.append(_run_round(order, turns))
    return rounds


def most_seconds(round_seconds: float) -> float:
    """Bound the time of `run_rounds`, if a round of all runs takes so long."""
    until_it_is_long = min(MOST_ROUNDS * round_seconds, LONG_SECONDS + round_seconds)
    return max(FEWEST_ROUNDS * round_seconds, until_it_is_long)


def _is_lopsided(contest: Contest[T], rounds: list[dict[T, float]]) -> bool:
    ratio = paired(rounds, contest.first, contest.second)
    assert ratio is not None
    return not 1 / UNPAIRED_DOUBT <= ratio.value * contest.factor <= UNPAIRED_DOUBT


def _needs_another_round(contest: Contest[T], rounds: list[dict[T, float]], is_spent: bool) -> bool:
    ratio = paired(rounds, contest.first, contest.second)
    if ratio is None:
        return True
    ratio = ratio.times(contest.factor)
    if not is_spent:
        return not ratio.settled
    return ratio.outcome() == "unresolved" and len(rounds) < ENOUGH_ROUNDS


def runs_in(contests: Iterable[Contest[T]]) -> list[T]:
    """List each run once, in order of first appearance."""
    named = []
    for contest in contests:
        named += [contest.first, contest.second]
    return list(dict.fromkeys(named))


def _run_round(order: list[T], turns: Callable[[T], Iterable[float]]) -> dict[T, float]:
    """Give each run one turn at a time until all are done, and return their seconds."""
    running = [turns(run) for run in order]
    totals = dict.fromkeys(order, 0.0)
    for one_turn_each in zip_longest(*running, fillvalue=0.0):
        for run, seconds in zip(order, one_turn_each, strict=True):
            totals[run] += seconds
    return totals
