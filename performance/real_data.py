"""The default method, `auto`, against general-purpose solvers, mostly on data not in the thesis.

The times of `auto` include building the problem. No solver's own word is taken for its accuracy.
"""

from functools import partial
from statistics import geometric_mean, median

import numpy as np
from scipy import sparse

from performance import isolated, peers
from performance.peers import LassoData
from performance.tables import Row, at_least, at_most, show
from performance.timing import best_of
from ripadm import ConstrainedLasso, QuadraticProgram, Result, solve
from ripadm.benchmark.report.tables.markup import seconds
from ripadm.benchmark.studies import rivals
from ripadm.datasets import regressions
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso

RANDOM_SIZES = ((100, 300), (150, 400))
RANDOM_SEEDS = 10
INCREASING_POINTS = 50_000


def _lasso_by_auto(data: LassoData) -> Result:
    return solve(ConstrainedLasso(**data))


def raw_regressions() -> None:
    """Print how `auto` and cvxpy do on constrained LASSO fits to unscaled real data."""
    our_times = []
    their_times = []
    we_solved = 0
    they_solved = 0
    for name, D, d in regressions.raw_sets():
        for _, data in regressions.lassos(name, D, d):
            ours = best_of(partial(_lasso_by_auto, data), repeats=3)
            theirs = best_of(partial(peers.lasso_by_cvxpy, data), repeats=3, budget=0.3)
            our_times.append(ours.seconds)
            their_times.append(theirs.seconds)

            optimum = peers.lasso_reference(data)
            if ours.result.status == "converged" and _is_optimal(ours.result.objective, optimum):
                we_solved += 1
            if _is_optimal(theirs.result, optimum):
                they_solved += 1

    our_mean = geometric_mean(our_times)
    their_mean = geometric_mean(their_times)
    show(
        f"{len(our_times)} regressions on raw data",
        ["Solver", "Solved to 1e-5", "Geometric mean (s)", "Over cvxpy's"],
        [
            ["auto", we_solved, seconds(our_mean), at_most(our_mean / their_mean, target=1)],
            ["cvxpy with Clarabel", they_solved, seconds(their_mean), ""],
        ],
    )


def _is_optimal(objective: float, optimum: float) -> bool:
    return abs(objective / optimum - 1) <= 1e-5


def random_lassos() -> None:
    """Print the error of `auto`, and its speed beside PIQP's, on several random LASSO problems."""
    rows: list[Row] = []
    for r, n in RANDOM_SIZES:
        speed_ups = []
        errors = []
        for seed in range(1, RANDOM_SEEDS + 1):
            data = random_lasso(r, n, seed)
            ours = best_of(partial(_lasso_by_auto, data), repeats=3)
            theirs = best_of(partial(peers.lasso_by_piqp, data), repeats=3)
            speed_ups.append(theirs.seconds / ours.seconds)

            problem = ConstrainedLasso(**data)
            optimum = problem.g(peers.lasso_by_piqp(data, tolerance=1e-11))
            errors.append(peers.lasso_error(problem, ours.result.z, optimum))
        largest_error = at_most(max(errors), target=1e-8)
        least_speed_up = at_least(min(speed_ups), target=3)
        rows.append([f"{r}x{n}", largest_error, least_speed_up, f"{median(speed_ups):.3g}"])
    show(
        f"auto on the random LASSO, seeds 1 to {RANDOM_SEEDS}",
        ["Size", "Largest error", "Least of PIQP's time over ours", "Median"],
        rows,
    )


def increasing_data(points: int) -> LassoData:
    """Return a large sparse problem: fitting an increasing sequence to a noisy straight line."""
    noise = np.random.default_rng(1).normal(size=points)
    return {
        "D": sparse.eye_array(points, format="csr"),
        "d": np.linspace(-1, 3, points) + noise,
        "B": NAMED["increasing"](points),
        "b": np.zeros(points - 1),
        "gamma": 0.1,
    }


def increasing_fit() -> None:
    """Print the time and memory of `auto` on that problem, beside Clarabel's time."""
    ours, status, megabytes = isolated.call(_increasing_fit_by_auto, INCREASING_POINTS)
    model = _increasing_fit_as_qp(INCREASING_POINTS).quadratic_form
    time_limit = 100
    theirs = best_of(partial(rivals.clarabel, model, time_limit), repeats=2).seconds
    ratio = at_most(ours / theirs, target=10)
    gigabytes = at_most(megabytes / 1000, target=1)
    show(
        f"An increasing LASSO fit of {INCREASING_POINTS:,} points",
        ["Status", "auto (s)", "Clarabel, called directly (s)", "Ratio", "Peak memory (GB)"],
        [[status, seconds(ours), seconds(theirs), ratio, gigabytes]],
    )


def _increasing_fit_by_auto(points: int) -> tuple[float, str, float]:
    """Return the CPU seconds, the status and the process's peak memory in megabytes."""
    time, result = best_of(partial(_lasso_by_auto, increasing_data(points)), repeats=2)
    return time, result.status, isolated.peak_megabytes()


def _increasing_fit_as_qp(points: int) -> QuadraticProgram:
    """Return the problem in the variables (z, t), where −t ≤ z ≤ t and Σt is the 1-norm."""
    data = increasing_data(points)
    identity = sparse.eye_array(points, format="csr")
    P = sparse.diags_array(np.append(np.ones(points), np.zeros(points)))
    q = np.append(-data["d"], np.full(points, data["gamma"]))
    A = sparse.block_array([[data["B"], None], [identity, -identity], [-identity, -identity]])
    return QuadraticProgram(P, q, A, upper=0)
