"""Does the augmented Walrasian method of chapter 5 find prices at which all markets clear?

This study tries it on Scarf's economy and on random ones. It stores no records.
"""

from dataclasses import dataclass
from time import process_time

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.economy.model import Economy, random_economy
from ripadm.economy.reader import read_economy
from ripadm.economy.walrasian import Equilibrium, equilibrium
from ripadm.inputs import files
from ripadm.linalg.arrays import Array


@dataclass(frozen=True)
class _Solved:
    """An economy with the outcome of the method on it."""

    name: str
    economy: Economy
    result: Equilibrium
    cpu_seconds: float


def study(evidence: Evidence) -> Section:
    """Show how the prices and the excess supply of each economy settle."""
    config = evidence.config["studies"]["economies"]
    economies = {"Scarf": read_economy(files.ROOT / "data/scarf_economy.yaml")}
    for size in config["sizes"]:
        goods, agents = size.split("x")
        economies[f"Random {size}"] = random_economy(int(goods), int(agents), config["seed"])
    all_solved = [_solve(name, economy) for name, economy in economies.items()]
    cleared = sum(solved.result.status == "converged" for solved in all_solved)
    return Section(
        title="Walras equilibria",
        finding=f"equilibrium prices are found for {cleared} of {len(economies)} economies.",
        paragraphs=[
            "Does the augmented Walrasian method of chapter 5 find an equilibrium, that is, prices "
            "at which the supply of each good meets the demand? That decides whether the method "
            "is of use in practice. This study tries it on Scarf's economy, a classic test, and on "
            "random ones, named by their numbers of goods and agents.",
            f"It finds such prices for {cleared} of {len(economies)} economies.",
        ],
        figure=_figure(all_solved),
        caption="One line for each good: its price, and its excess supply as a fraction of its "
        "total endowment.",
        figure_notes=["Each search has the default settings of `equilibrium`."],
        tables=[_table(all_solved)],
    )


def _solve(name: str, economy: Economy) -> _Solved:
    start = process_time()
    result = equilibrium(economy)
    return _Solved(name, economy, result, process_time() - start)


def _figure(all_solved: list[_Solved]) -> Figure:
    """Draw a row for each economy, with its prices on the left and excess supply on the right."""
    figure, panels = plotting.panels(2 * len(all_solved), columns=2, height=1.55)
    for solved, left, right in zip(all_solved, panels[::2], panels[1::2], strict=True):
        trace = solved.result.trace
        iterations = range(1, solved.result.iterations + 1)

        _draw_goods(left, iterations, np.array(trace["prices"]))
        plotting.label(left, "Iteration", "Price", title=solved.name)

        excess = np.abs(trace["excess_supply"]) / solved.economy.endowments.sum(axis=0)
        _draw_goods(right, iterations, np.maximum(excess, plotting.ROUNDING_LEVEL))
        right.plot(iterations, 1 / np.array(trace["r"]), "k--", label="1/r")
        plotting.label(right, "Iteration", "|Excess supply|", log="y", title=solved.name)
    return figure


def _draw_goods(panel: Axes, iterations: range, values: Array) -> None:
    """Draw a line for each good. `values` has a row for each iteration."""
    panel.plot(iterations, values, color=looks.BLUE, linewidth=0.7, alpha=0.7)
    panel.locator_params(axis="x", integer=True)


def _table(all_solved: list[_Solved]) -> Table:
    headings = [
        "Economy",
        "Goods",
        "Agents",
        "Status",
        "Iterations",
        "Polish steps",
        "Largest imbalance",
        "CPU seconds",
    ]
    rows = [_row(solved) for solved in all_solved]
    note = (
        "Polish steps are Newton steps that refine the prices at the end. An imbalance is a good's "
        "excess supply or demand."
    )
    return Table.of("Economies solved with closed-form demands", headings, rows, notes=[note])


def _row(solved: _Solved) -> list[object]:
    agents, goods = solved.economy.weights.shape
    result = solved.result
    return [
        solved.name,
        goods,
        agents,
        result.status,
        result.iterations,
        result.polish_steps,
        f"{result.imbalance:.1e}",
        markup.seconds(solved.cpu_seconds),
    ]
