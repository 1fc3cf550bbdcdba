"""How the time of one iteration, and the memory of a solve, grow with the problem's size."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import median
from time import process_time
from typing import NamedTuple

import numpy as np

from performance import isolated
from performance.tables import Row, at_most, milliseconds, show
from performance.timing import best_of
from ripadm import AgentProblem, ConstrainedLasso, Iterate, TwinSvm, solve
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.lasso import random_lasso
from ripadm.problems.utility import random_market

GOODS = (1_000, 10_000, 100_000)
AGENT_METHODS = ("pdipm", "agpm", "gp")

# The usual sizes, which `large` compares with those ten times as great.
LASSO_SIZE = (150, 400)
CLASS_ROWS = (300, 400)
FEATURES = 14
FACTOR = 10

# An iteration is settled if it comes late enough and changes no sign of z. The others also pay
# for finding the new signs.
SETTLED_FROM = 300
SETTLED_SAMPLE = 60
MOST_ITERATIONS = 1000

Size = tuple[int, int]
# A problem, and the dense matrices that each iteration multiplies by.
Built = tuple[ConstrainedLasso | TwinSvm, list[Matrix]]


def goods() -> None:
    """Print the cost of an iteration on the agent's problem, and the power of L that fits it."""
    rows: list[Row] = []
    for method in AGENT_METHODS:
        times = [_agent_iteration_seconds(method, size) for size in GOODS]
        exponent, _ = np.polyfit(np.log(GOODS), np.log(times), deg=1)
        rows.append([method, *map(milliseconds, times), f"{exponent:.2f}"])
    headings = ["Method", *(f"L={size:,}" for size in GOODS), "Fitted exponent"]
    show("CES utility, milliseconds per iteration", headings, rows)


def _agent_iteration_seconds(method: str, size: int) -> float:
    problem = AgentProblem(**random_market(size), elasticity=0.5)
    result = best_of(partial(solve, problem, method, max_iterations=100), repeats=3).result
    return result.cpu_seconds / result.iterations


class Costs(NamedTuple):
    """What RIPADM takes on one problem."""

    entries: int  # of the dense matrices
    iteration: float  # seconds for a settled one, with the stopping test
    products: float  # seconds for one product with each dense matrix, and nothing else
    megabytes: float


def large() -> None:
    """Print how RIPADM's costs grow. The target is no faster than the number of matrix entries."""
    r, n = LASSO_SIZE
    lasso = f"LASSO, {r}x{n} to {FACTOR * r}x{FACTOR * n}"
    usual, big = _at_both_sizes(_lasso, LASSO_SIZE)
    rows = _growth_rows(lasso, usual, big)
    rows.append([lasso, "Peak memory (GB)", "", at_most(big.megabytes / 1000, target=1.5), ""])

    svm = f"Twin SVM, {sum(CLASS_ROWS):,} to {FACTOR * sum(CLASS_ROWS):,} rows"
    usual, big = _at_both_sizes(_twin_svm, CLASS_ROWS)
    rows += _growth_rows(svm, usual, big)
    show(
        "RIPADM at ten times the size, against the growth in matrix entries",
        ["Problem", "Quantity", "Usual", "Large", "Growth"],
        rows,
        labels=2,
    )


def _lasso(size: Size) -> Built:
    problem = ConstrainedLasso(**random_lasso(*size))
    return problem, [problem.D, problem.B]


def _twin_svm(class_rows: Size) -> Built:
    normal = np.random.default_rng(1).normal
    D1 = normal(0.5, 1, (class_rows[0], FEATURES))
    D2 = normal(-0.5, 1, (class_rows[1], FEATURES))
    problem = TwinSvm(D1, D2)
    return problem, [problem.E, problem.B]


def _at_both_sizes(build: Callable[[Size], Built], size: Size) -> tuple[Costs, Costs]:
    """Measure each size in a process of its own, so that the peak memory is that of one solve."""
    usual = isolated.call(_measure, build, size)
    big = isolated.call(_measure, build, (FACTOR * size[0], FACTOR * size[1]))
    return usual, big


def _measure(build: Callable[[Size], Built], size: Size) -> Costs:
    problem, matrices = build(size)
    iteration, z = _settled_iteration(problem)
    products = best_of(lambda: [matrix @ z for matrix in matrices], repeats=30)
    return Costs(
        entries=sum(matrix.size for matrix in matrices),
        iteration=iteration,
        products=products.seconds,
        megabytes=isolated.peak_megabytes(),
    )


def _settled_iteration(problem: ConstrainedLasso | TwinSvm) -> tuple[float, Array]:
    """Return the median CPU seconds of a settled iteration, and a z from the end of the run."""
    times = []
    previous = Iterate(*problem.start)
    start = process_time()
    for k, point in enumerate(islice(ripadm(problem, Options()), MOST_ITERATIONS)):
        problem.objective(point)  # the work of the thesis's stopping rule
        elapsed = process_time() - start
        if k >= SETTLED_FROM and np.array_equal(np.sign(point.z), np.sign(previous.z)):
            times.append(elapsed)
        if len(times) == SETTLED_SAMPLE:
            break
        previous = point
        start = process_time()
    return median(times), previous.z


def _growth_rows(name: str, usual: Costs, big: Costs) -> list[Row]:
    """Return the table's rows. The bare products show how much of the growth is the machine's."""
    growth_in_entries = big.entries / usual.entries
    iteration = [
        name,
        "Settled iteration (ms)",
        milliseconds(usual.iteration),
        milliseconds(big.iteration),
        at_most(big.iteration / usual.iteration, target=growth_in_entries),
    ]
    products = [
        name,
        "Bare matrix-vector products (ms)",
        milliseconds(usual.products),
        milliseconds(big.products),
        f"{big.products / usual.products:.3g}",
    ]
    memory = [
        name,
        "Peak memory of the process (MB)",
        f"{usual.megabytes:.0f}",
        f"{big.megabytes:.0f}",
        at_most(big.megabytes / usual.megabytes, target=growth_in_entries),
    ]
    return [iteration, products, memory]
