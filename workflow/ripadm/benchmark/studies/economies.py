"""The augmented Walrasian method on Scarf's economy and on random ones."""

from time import process_time

import numpy as np

from ripadm.benchmark.report import markup, plotting
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.economy.model import random_economy
from ripadm.economy.reader import read_economy
from ripadm.economy.walrasian import equilibrium
from ripadm.inputs import files


def study(evidence: Evidence) -> Section:
    config = evidence.results.plan.config["studies"]["economies"]
    economies = {"Scarf": read_economy(files.ROOT / "data/scarf_economy.yaml")}
    for size in config["sizes"]:
        goods, agents = map(int, size.split("x"))
        economies[f"Random {size}"] = random_economy(goods, agents, config["seed"])
    figure, axes = plotting.panels(2 * len(economies), columns=2, height=1.55)
    rows, cleared = [], 0
    for i, (name, economy) in enumerate(economies.items()):
        start = process_time()
        result = equilibrium(economy)
        seconds, cleared = process_time() - start, cleared + (result.status == "converged")
        rows.append(
            [
                name,
                *economy.weights.shape[::-1],
                result.status,
                result.iterations,
                result.polish_steps,
                f"{result.imbalance:.1e}",
                markup.seconds(seconds),
            ]
        )
        rounds = np.arange(1, result.iterations + 1)
        excess = np.abs(result.trace["excess_supply"]) / economy.endowments.sum(axis=0)
        for panel, values in zip(
            axes[2 * i :], (result.trace["prices"], np.maximum(excess, 1e-16)), strict=False
        ):
            panel.plot(rounds, values, color="#0072B2", linewidth=0.7, alpha=0.7)
            panel.locator_params(axis="x", integer=True)
        axes[2 * i + 1].plot(rounds, 1 / np.array(result.trace["r"]), "k--", label="1/r")
        plotting.label(axes[2 * i], "Iteration", "Price", title=name)
        plotting.label(axes[2 * i + 1], "Iteration", "|Excess supply|", log="y", title=name)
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
    return Section(
        "Walras equilibria",
        [
            f"The augmented Walrasian method of chapter 5 clears the markets of {cleared} of "
            f"{len(economies)} economies."
        ],
        figure,
        "One line for each good: its price, and its excess supply as a fraction of its total "
        "endowment.",
        [Table.of("Economies solved with closed-form demands", headings, rows)],
    )
