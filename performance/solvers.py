"""RIPADM on the thesis's problems, against slower ways to take its steps and against PIQP.

Each step of RIPADM is a small optimisation problem. The package's exact inner solvers exploit its
structure, and `inner="cvxpy"` hands it to a general solver. PIQP takes the whole problem at once.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from performance.peers import LassoData, lasso_by_piqp, lasso_error
from performance.tables import Row, at_least, show
from performance.timing import Timed, best_of
from ripadm import ConstrainedLasso, TwinSvm, solve
from ripadm.benchmark.report.tables.markup import seconds
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.linalg.arrays import Array
from ripadm.problems.lasso import random_lasso

LASSO_SIZES = ((100, 300), (150, 400))
PIQP_TOLERANCES = [10.0**-k for k in range(1, 13)]  # loosest first

# The cost of an iteration is compared among these methods, over this many iterations.
METHODS = ("ripadm", "adm", "pmm", "ripadm-kl")
ITERATIONS = 2000


def lasso() -> None:
    """Print each solver's time and error on the random LASSO, and the cost of an iteration."""
    rows: list[Row] = []
    for r, n in LASSO_SIZES:
        rows += _lasso_rows(r, n)
    show(
        "LASSO, set-up included; error is the larger of objective gap and violation of Bz ≤ b",
        ["Size", "Solver", "CPU seconds", "Error", "Time over RIPADM's"],
        rows,
        labels=2,
    )
    problems = {f"{r}x{n}": ConstrainedLasso(**random_lasso(r, n)) for r, n in LASSO_SIZES}
    _show_iteration_costs("Size", problems)


def _lasso_rows(r: int, n: int) -> Iterator[Row]:
    data = random_lasso(r, n)
    problem = ConstrainedLasso(**data)
    optimum = problem.optimum()
    error = partial(lasso_error, problem, optimum=optimum)

    by_ripadm = partial(_lasso_by_ripadm, data, stop="thesis", optimum=optimum)
    ours = best_of(by_ripadm)
    piqp = best_of(partial(lasso_by_piqp, data))

    def row(solver: str, timed: Timed[Array], target: float | None = None) -> Row:
        ratio = timed.seconds / ours.seconds
        shown = f"{ratio:.3g}" if target is None else at_least(ratio, target)
        return [f"{r}x{n}", solver, seconds(timed.seconds), f"{error(timed.result):.0e}", shown]

    yield row("RIPADM", ours)
    yield row("RIPADM, cvxpy inner solver", best_of(partial(by_ripadm, inner="cvxpy")), target=100)
    yield row("PIQP", piqp, target=1)

    # PIQP is far more accurate by default, so it is also timed at the loosest tolerance that makes
    # it as accurate as RIPADM. If none does, the loop ends at the tightest.
    for tolerance in PIQP_TOLERANCES:
        if error(lasso_by_piqp(data, tolerance)) <= error(ours.result):
            break
    yield row("PIQP, to RIPADM's error", best_of(partial(lasso_by_piqp, data, tolerance)))


def _lasso_by_ripadm(data: LassoData, **options: Any) -> Array:
    """Return z. The problem is built here, so that a timing includes the set-up."""
    return solve(ConstrainedLasso(**data), "ripadm", **options).z


def twin_svm(data_dir: str) -> None:
    """Print the times with both inner solvers on the thesis's data, and an iteration's cost."""
    problems = _twin_svms(data_dir)
    rows: list[Row] = []
    for name, problem in problems.items():
        run = partial(solve, problem, stop="thesis", optimum=problem.optimum())
        exact = best_of(run).seconds
        by_cvxpy = best_of(partial(run, inner="cvxpy")).seconds
        ratio = at_least(by_cvxpy / exact, target=20)
        rows.append([name, seconds(exact), seconds(by_cvxpy), ratio])
    show("Twin SVM by RIPADM, CPU seconds", ["Data", "Exact", "cvxpy inner solver", "Ratio"], rows)
    _show_iteration_costs("Data", problems)


def _twin_svms(data_dir: str) -> dict[str, TwinSvm]:
    """Return the problem on each of the thesis's data sets, without downloading any."""
    problems = {}
    for name, entry in THESIS_SETS.items():
        path = Path(data_dir, entry.filename)
        file = str(path) if path.exists() else None
        data = sources.benchmark(name, file, "offline", 0)
        label = f"{name} (substitute)" if data.substitute else name
        problems[label] = TwinSvm(data.arrays["D1"], data.arrays["D2"])
    return problems


def _show_iteration_costs(heading: str, problems: Mapping[str, ConstrainedLasso | TwinSvm]) -> None:
    rows: list[Row] = []
    for name, problem in problems.items():
        costs = [_iteration_microseconds(problem, method) for method in METHODS]
        rows.append([name, *(f"{cost:.0f}" for cost in costs)])
    show(f"Microseconds per iteration, over {ITERATIONS:,} iterations", [heading, *METHODS], rows)


def _iteration_microseconds(problem: ConstrainedLasso | TwinSvm, method: str) -> float:
    # The objective is never negative, so no run can stop before its limit.
    run = partial(solve, problem, method, stop="thesis", optimum=-1.0, max_iterations=ITERATIONS)
    return best_of(run, repeats=3).seconds / ITERATIONS * 1e6
