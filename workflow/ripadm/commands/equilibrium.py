"""`ripadm equilibrium`."""

import json
from argparse import Namespace

from ripadm.benchmark import console
from ripadm.benchmark.experiments.store import plain
from ripadm.economy.walrasian import Equilibrium, equilibrium


def _table(result: Equilibrium) -> str:
    agents = [f"Agent {i}" for i in range(1, len(result.allocations) + 1)]
    rows = [["Good", "Price", "Excess supply", *agents]]
    for j, price in enumerate(result.prices):
        amounts = (f"{amount:.5g}" for amount in result.allocations[:, j])
        shown = f"{price:.6f}" if price >= 1e-3 else f"{price:.3g}"
        rows.append([str(j + 1), shown, f"{result.excess_supply[j]:.1e}", *amounts])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def run(arguments: Namespace) -> int:
    options = {
        name: getattr(arguments, name) for name in ("demand", "tol", "max_iterations", "polish")
    }
    result = equilibrium(arguments.file, **options)
    if arguments.json:
        print(json.dumps(plain({k: v for k, v in vars(result).items() if k != "trace"})))
    else:
        print(
            f"{result.status}: {result.iterations} iterations and {result.polish_steps} Newton "
            f"polish steps; the largest imbalance is {result.imbalance:.1e} of a good's "
            f"total.\n\n{_table(result)}"
        )
    if result.status == "converged":
        return 0
    console.complain(
        f"The markets did not clear to {arguments.tol:g}. Raise --tol or --max-iterations; "
        "an economy in which some agent lacks a good may have no equilibrium."
    )
    return console.NOT_CONVERGED
