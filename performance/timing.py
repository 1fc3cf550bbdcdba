"""Timing a call in CPU seconds, and a command in wall seconds."""

import subprocess
from collections.abc import Callable, Mapping, Sequence
from time import perf_counter, process_time
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Timed(NamedTuple, Generic[T]):
    seconds: float
    result: T


def best_of(call: Callable[[], T], repeats: int = 7, budget: float = 3.0) -> Timed[T]:
    """Return the least CPU time of up to `repeats` calls, with what the last call returned.

    Other work on the machine only ever adds time, so the least is the steadiest measure. No further
    call starts once `budget` seconds have been spent.
    """
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        start = process_time()
        result = call()
        times.append(process_time() - start)
    return Timed(min(times), result)


def best_in_turns(*calls: Callable[[], T], rounds: int = 7) -> list[Timed[T]]:
    """Return the least time of each call. They take turns, so that a drifting load meets all."""
    timed = [[best_of(call, repeats=1) for call in calls] for _ in range(rounds)]
    return [min(own, key=lambda one: one.seconds) for own in zip(*timed, strict=True)]


def wall_seconds(
    command: Sequence[str], folder: str, environment: Mapping[str, str] | None = None
) -> float:
    """Run a command in `folder`, require it to succeed, and return how long it took."""
    start = perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return perf_counter() - start
