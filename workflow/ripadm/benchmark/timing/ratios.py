"""The ratio of two runs' CPU times, its interval, and what it decides."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import zip_longest
from statistics import median
from typing import Generic, NamedTuple, Self, TypeVar

# Times within this factor are equal. It is about as far as one ratio moves from build to build.
MARGIN = 1.15
FEWEST_ROUNDS, ENOUGH_ROUNDS, MOST_ROUNDS = 3, 12, 40
_DOUBT = (1.5, 1.15, 1.03, 1.02, 1.01)  # after one round, two, and so on

T = TypeVar("T", bound=Hashable)


class Ratio(NamedTuple):
    """One run's time over another's. With no rounds, it comes from the two runs' own jobs."""

    value: float
    low: float
    high: float
    rounds: int = 0

    @classmethod
    def of(cls, ratios: Sequence[float]) -> Self:
        """The median of paired ratios, with the sign test's 95 % interval.

        That test assumes no distribution, so a burst of load spoils one round and no more. It
        needs six rounds; until then the interval is the range, widened by `_DOUBT`.
        """
        ordered, n = sorted(ratios), len(ratios)
        outside = tail = 0
        while (tail := tail + math.comb(n, outside)) <= 0.025 * 2**n:
            outside += 1
        skip, slack = max(outside - 1, 0), 1 if outside else _DOUBT[n - 1]
        return cls(median(ordered), ordered[skip] / slack, ordered[-1 - skip] * slack, n)

    def times(self, factor: float) -> "Ratio":
        return Ratio(self.value * factor, self.low * factor, self.high * factor, self.rounds)

    @property
    def outcome(self) -> str:
        """`faster`, `slower`, `equal` or `unresolved`."""
        if self.high < 1 and self.value < 1 / MARGIN:
            return "faster"
        if self.low > 1 and self.value > MARGIN:
            return "slower"
        close = 1 / MARGIN <= self.value <= MARGIN
        return (
            "equal" if close and self.low > MARGIN**-2 and self.high < MARGIN**2 else "unresolved"
        )

    @property
    def settled(self) -> bool:
        """Whether the interval is clear of both edges of the margin."""
        return not any(self.low <= edge <= self.high for edge in (1 / MARGIN, MARGIN))


class Contest(NamedTuple, Generic[T]):
    """Is `first` faster than `second`, by more than `factor`?"""

    first: T
    second: T
    factor: float = 1.0


def paired(rounds: Iterable[Mapping[T, float]], first: T, second: T) -> Ratio | None:
    ratios = [
        max(times[first], 1e-9) / max(times[second], 1e-9)
        for times in rounds
        if first in times and second in times
    ]
    return Ratio.of(ratios) if ratios else None


def _round(runners: list[T], turns: Callable[[T], Iterable[float]]) -> dict[T, float]:
    """The runners alternate, one turn at a time, until each has had all of its turns."""
    columns = zip(*zip_longest(*map(turns, runners), fillvalue=0.0), strict=True)
    return dict(zip(runners, map(sum, columns), strict=True))


def run_rounds(
    contests: Sequence[Contest[T]],
    turns: Callable[[T], Iterable[float]],
    budget: float,
    fewest: int = FEWEST_ROUNDS,
) -> list[dict[T, float]]:
    """The runners' times in each round. `turns(runner)` runs it once, and yields partial times.

    A contest goes on until it is settled. Once the rounds add up to `budget` seconds, any outcome
    will do, and an unresolved contest ends after `ENOUGH_ROUNDS`.
    """
    rounds: list[dict[T, float]] = []

    def is_open(contest: Contest[T]) -> bool:
        if len(rounds) < fewest or not (ratio := paired(rounds, contest.first, contest.second)):
            return True
        ratio = ratio.times(contest.factor)
        if sum(sum(times.values()) for times in rounds) < budget:
            return not ratio.settled
        return ratio.outcome == "unresolved" and len(rounds) < ENOUGH_ROUNDS

    while (contests := list(filter(is_open, contests))) and len(rounds) < MOST_ROUNDS:
        runners = list(dict.fromkeys(runner for contest in contests for runner in contest[:2]))
        shift = len(rounds) % len(runners)
        rounds.append(_round(runners[shift:] + runners[:shift], turns))
    return rounds
