"""Timing calls, and printing the results as Markdown tables."""

from collections.abc import Callable, Iterable, Sequence
from time import process_time
from typing import TypeVar

from ripadm.benchmark.report.markup import Table, to_markdown

T = TypeVar("T")


def best_of(call: Callable[[], T], repeats: int = 7, budget: float = 3.0) -> tuple[float, T]:
    """The least CPU time of up to `repeats` calls, and the call's result."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        start = process_time()
        result = call()
        times.append(process_time() - start)
    return min(times), result


def at_least(ratio: float, target: float) -> str:
    return f"{ratio:.3g} ({'meets' if ratio >= target else 'MISSES'} ≥ {target:.3g})"


def at_most(ratio: float, target: float) -> str:
    return f"{ratio:.3g} ({'meets' if ratio <= target else 'MISSES'} ≤ {target:.3g})"


def show(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[object]], labels: int = 1
) -> None:
    print("\n" + to_markdown(Table.of(title, headings, rows, labels)), end="", flush=True)
