"""How the time for one iteration, and memory, grow with size."""

from functools import partial
from itertools import islice
from statistics import median
from time import process_time
from typing import NamedTuple

import numpy as np

from benchmarks import isolated
from benchmarks.timing import at_most, best_of, show
from ripadm import AgentProblem, ConstrainedLasso, Iterate, TwinSvm, solve
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.lasso import random_lasso
from ripadm.problems.utility import random_market


def goods() -> None:
    sizes, rows = (1_000, 10_000, 100_000), []
    for method in ("pdipm", "agpm", "gp"):
        times = []
        for size in sizes:
            problem = AgentProblem(**random_market(size), elasticity=0.5)
            result = best_of(partial(solve, problem, method, max_iterations=100), 3)[1]
            times.append(result.cpu_seconds / result.iterations)
        exponent = np.polyfit(np.log(sizes), np.log(times), 1)[0]
        rows.append([method, *(f"{1000 * t:.3g}" for t in times), f"{exponent:.2f}"])
    show(
        "CES utility, milliseconds per iteration",
        ["Method", *(f"L={size:,}" for size in sizes), "Fitted exponent"],
        rows,
    )


class Growth(NamedTuple):
    entries: int
    iteration: float  # seconds, with the stopping test
    products: float  # seconds for one product with each dense matrix, and nothing else
    megabytes: float


def _measure(kind: str, factor: int) -> Growth:
    """Runs in a process of its own, so that the peak memory is that of one solve."""
    problem: ConstrainedLasso | TwinSvm
    if kind == "LASSO":
        problem = ConstrainedLasso(**random_lasso(150 * factor, 400 * factor))
        matrices = [problem.D, problem.B]
    else:
        draw = np.random.default_rng(1).normal
        problem = TwinSvm(draw(0.5, 1, (300 * factor, 14)), draw(-0.5, 1, (400 * factor, 14)))
        matrices = [problem.E, problem.B]
    settled, last = list[float](), Iterate(*problem.start)
    start = process_time()
    for k, point in enumerate(islice(ripadm(problem, Options()), 1000)):
        problem.objective(point)
        elapsed = process_time() - start
        if k >= 300 and np.array_equal(np.sign(point.z), np.sign(last.z)):
            settled.append(elapsed)
        if len(settled) == 60:
            break
        last, start = point, process_time()
    products = best_of(lambda: [matrix @ last.z for matrix in matrices], 30)[0]
    return Growth(
        sum(matrix.size for matrix in matrices),
        median(settled),
        products,
        isolated.peak_megabytes(),
    )


def large() -> None:
    rows: list[list[object]] = []
    for kind, sizes in (("LASSO", "150x400 to 1500x4000"), ("Twin SVM", "700 to 7,000 rows")):
        small, big = (isolated.call(_measure, kind, factor) for factor in (1, 10))
        name, growth = f"{kind}, {sizes}", big.entries / small.entries
        rows += [
            [
                name,
                "Settled iteration (ms)",
                f"{1000 * small.iteration:.3g}",
                f"{1000 * big.iteration:.3g}",
                at_most(big.iteration / small.iteration, growth),
            ],
            [
                name,
                "Bare matrix-vector products (ms)",
                f"{1000 * small.products:.3g}",
                f"{1000 * big.products:.3g}",
                f"{big.products / small.products:.3g}",
            ],
            [
                name,
                "Peak memory of the process (MB)",
                f"{small.megabytes:.0f}",
                f"{big.megabytes:.0f}",
                at_most(big.megabytes / small.megabytes, growth),
            ],
        ]
        if kind == "LASSO":
            rows.append([name, "Peak memory (GB)", "", at_most(big.megabytes / 1000, 1.5), ""])
    show(
        "RIPADM at ten times the size, against the growth in matrix entries",
        ["Problem", "Quantity", "Usual", "Large", "Growth"],
        rows,
        2,
    )
