"""`ripadm equilibrium`: find an economy's equilibrium, and print it as a table or as JSON."""

import json
from argparse import Namespace

from ripadm.benchmark import console
from ripadm.benchmark.experiments.store import plain
from ripadm.economy.walrasian import Equilibrium, equilibrium


def run(arguments: Namespace) -> int:
    """Print the result, whether or not the markets cleared, and return the exit code."""
    result = equilibrium(
        arguments.file,
        demand=arguments.demand,
        tol=arguments.tol,
        max_iterations=arguments.max_iterations,
        polish=arguments.polish,
    )
    if arguments.json:
        print(_as_json(result))
    else:
        print(f"{_summary(result)}\n\n{_table(result)}")

    if result.status == "converged":
        return 0
    is_at_the_limit = result.iterations == arguments.max_iterations
    to_raise = "--max-iterations or --tol" if is_at_the_limit else "--tol"
    console.complain(
        f"The markets did not clear to {arguments.tol:g}. Raise {to_raise}; "
        "an economy in which some agent lacks a good may have no equilibrium."
    )
    return console.NOT_CONVERGED


def _as_json(result: Equilibrium) -> str:
    fields = {name: value for name, value in vars(result).items() if name != "trace"}
    return json.dumps(plain(fields))


def _summary(result: Equilibrium) -> str:
    return (
        f"{result.status}: {result.iterations} iterations and {result.polish_steps} Newton "
        f"polish steps; the largest imbalance is {result.imbalance:.1e} of a good's total."
    )


def _table(result: Equilibrium) -> str:
    """Return a line for each good, with its price, its excess supply and each agent's amount."""
    agents = [f"Agent {agent + 1}" for agent in range(len(result.allocations))]
    rows = [["Good", "Price", "Excess supply", *agents]]
    for good, price in enumerate(result.prices):
        excess_supply = f"{result.excess_supply[good]:.1e}"
        amounts = [f"{amount:.5g}" for amount in result.allocations[:, good]]
        rows.append([str(good + 1), _price_text(price), excess_supply, *amounts])
    return _right_aligned(rows)


def _price_text(price: float) -> str:
    """Return six decimals, or three significant digits for a price that those would hide."""
    if price >= 1e-3:
        return f"{price:.6f}"
    return f"{price:.3g}"


def _right_aligned(rows: list[list[str]]) -> str:
    columns = zip(*rows, strict=True)
    widths = [max(len(cell) for cell in column) for column in columns]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(cells))
    return "\n".join(lines)
