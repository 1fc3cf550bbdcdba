"""Printing results as Markdown tables, in which a figure stands beside its target."""

from collections.abc import Iterable, Sequence

from ripadm.benchmark.report.tables.markup import Table, to_markdown

Row = Sequence[object]


def at_least(value: float, target: float) -> str:
    verdict = "meets" if value >= target else "MISSES"
    return f"{value:.3g} ({verdict} ≥ {target:.3g})"


def at_most(value: float, target: float) -> str:
    verdict = "meets" if value <= target else "MISSES"
    return f"{value:.3g} ({verdict} ≤ {target:.3g})"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.3g}"


def show(title: str, headings: Sequence[str], rows: Iterable[Row], labels: int = 1) -> None:
    """Print a table at once. Its first `labels` columns hold text, and the others numbers."""
    table = Table.of(title, headings, rows, labels)
    print("\n" + to_markdown(table), end="", flush=True)
