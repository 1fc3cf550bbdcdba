"""The tuned inner solvers against cvxpy's, and against PIQP on the whole problem."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import piqp

from benchmarks.timing import at_least, best_of, show
from ripadm import ConstrainedLasso, TwinSvm, solve
from ripadm.benchmark.report.markup import seconds
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.linalg.arrays import Array
from ripadm.problems.lasso import random_lasso

OTHERS = ("adm", "pmm", "ripadm-kl")
TOLERANCES = [10.0**-k for k in range(1, 13)]


def _ripadm(data: dict[str, Any], **options: Any) -> Array:
    return solve(ConstrainedLasso(**data), "ripadm", **options).z


def by_piqp(data: dict[str, Any], tolerance: float | None = None) -> Array:
    """PIQP's dense solver on z = z⁺ − z⁻, with its own tolerances unless one is given."""
    D, d, B, b = (data[name] for name in "DdBb")
    gram, slope, n = D.T @ D, D.T @ d, D.shape[1]
    solver = piqp.DenseSolver()
    if tolerance:
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
    P, G = np.block([[gram, -gram], [-gram, gram]]), np.hstack([B, -B])
    cost = np.concatenate([1 - slope, 1 + slope])
    solver.setup(np.asfortranarray(P), cost, G=np.asfortranarray(G), h_u=b, x_l=np.zeros(2 * n))
    solver.solve()
    return np.array(solver.result.x[:n] - solver.result.x[n:])


def _lasso_rows(r: int, n: int) -> Iterator[list[object]]:
    data = random_lasso(r, n)
    problem = ConstrainedLasso(**data)
    optimum = problem.optimum()

    def error(z: Array) -> float:
        return max(abs(problem.g(z) - optimum), float((problem.B @ z - problem.b).max()))

    def row(name: str, timed: tuple[float, Array], target: float | None = None) -> list[object]:
        ratio = timed[0] / ours[0]
        return [
            f"{r}x{n}",
            name,
            seconds(timed[0]),
            f"{error(timed[1]):.0e}",
            at_least(ratio, target) if target else f"{ratio:.3g}",
        ]

    def loosest(run: Callable[[float], Array], wanted: float) -> tuple[float, Array]:
        tolerance = next((t for t in TOLERANCES if error(run(t)) <= wanted), TOLERANCES[-1])
        return best_of(partial(run, tolerance))

    thesis = partial(_ripadm, data, stop="thesis", optimum=optimum)
    ours, peer = best_of(thesis), best_of(partial(by_piqp, data))
    yield row("RIPADM", ours)
    yield row("RIPADM, cvxpy inner solver", best_of(partial(thesis, inner="cvxpy")), 100)
    yield row("PIQP", peer, 1)
    yield row("PIQP, to RIPADM's error", loosest(partial(by_piqp, data), error(ours[1])))


def _iteration_costs(name: str, problem: ConstrainedLasso | TwinSvm) -> list[object]:
    """Microseconds per iteration over the first 2,000; no run can stop at the optimum −1."""
    runs = (
        partial(solve, problem, method, stop="thesis", optimum=-1.0, max_iterations=2000)
        for method in ("ripadm", *OTHERS)
    )
    return [name, *(f"{best_of(run, 3)[0] / 2000 * 1e6:.0f}" for run in runs)]


def lasso() -> None:
    sizes = (100, 300), (150, 400)
    headings = ["Size", "Solver", "CPU seconds", "Error", "Time over RIPADM's"]
    show(
        "LASSO, set-up included; error is the larger of objective gap and violation of Bz ≤ b",
        headings,
        [row for size in sizes for row in _lasso_rows(*size)],
        2,
    )
    costs = [_iteration_costs(f"{r}x{n}", ConstrainedLasso(**random_lasso(r, n))) for r, n in sizes]
    show("Microseconds per iteration, over 2,000 iterations", ["Size", "ripadm", *OTHERS], costs)


def twin_svm(data_dir: str) -> None:
    rows, costs = [], []
    for name, entry in THESIS_SETS.items():
        path = Path(data_dir, entry.filename)
        data = sources.benchmark(name, str(path) if path.exists() else None, "offline", 0)
        name += " (substitute)" * data.substitute
        problem = TwinSvm(data.arrays["D1"], data.arrays["D2"])
        run = partial(solve, problem, stop="thesis", optimum=problem.optimum())
        tuned, modelled = best_of(run)[0], best_of(partial(run, inner="cvxpy"))[0]
        rows.append([name, seconds(tuned), seconds(modelled), at_least(modelled / tuned, 20)])
        costs.append(_iteration_costs(name, problem))
    show("Twin SVM by RIPADM, CPU seconds", ["Data", "Tuned", "cvxpy inner solver", "Ratio"], rows)
    show("Microseconds per iteration, over 2,000 iterations", ["Data", "ripadm", *OTHERS], costs)
