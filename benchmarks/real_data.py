"""The default method, `auto`, against general-purpose solvers, mostly on data not in the thesis.

The times of `auto` include building the problem. No solver's own word is taken for its accuracy.
"""

import math
from functools import partial
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks import isolated, peers
from benchmarks.peers import LassoData
from benchmarks.tables import Row, at_least, at_most, show
from benchmarks.timing import best_of
from ripadm import ConstrainedLasso, QuadraticProgram, Result, solve
from ripadm.benchmark.report.markup import seconds
from ripadm.benchmark.studies import rivals
from ripadm.datasets import regressions
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.thesis_sets import standard_set
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso
from ripadm.quadratic.form import QuadraticForm

QP_SOLVERS = {"OSQP": rivals.osqp, "PIQP": peers.qp_by_piqp, "Clarabel": rivals.clarabel}
QP_TIME_LIMIT = 10.0
SHIFT_SECONDS = 0.01  # keeps the fastest solves from dominating a geometric mean

RANDOM_SIZES = ((100, 300), (150, 400))
RANDOM_SEEDS = 10
INCREASING_POINTS = 50_000


def _qp_by_auto(data: dict[str, Any]) -> Result:
    return solve(QuadraticProgram(**data), time_limit=QP_TIME_LIMIT)


def _lasso_by_auto(data: LassoData) -> Result:
    return solve(ConstrainedLasso(**data))


def quadratic_programmes(data_dir: str) -> None:
    """Print how many of the Maros-Mészáros problems each solver solves, and how fast."""
    paths = standard_set(data_dir)
    if not paths:
        print(f"\nNo folder maros_meszaros in {data_dir}, so its benchmark is left out.")
        return

    # An unsolved problem has an infinite time.
    times: dict[str, list[float]] = {name: [] for name in ("auto", *QP_SOLVERS)}
    false_statuses = 0
    for path in paths:
        data = matrix_files.read(path, matrix_files.QP)
        model = QuadraticProgram(**data).quadratic_form
        time, has_false_status = _judge_auto(data, model)
        times["auto"].append(time)
        if has_false_status:
            false_statuses += 1
        for name, solver in QP_SOLVERS.items():
            times[name].append(_judge_rival(solver, model))

    means = {name: _shifted_geometric_mean(own_times) for name, own_times in times.items()}
    rows: list[Row] = []
    for name, own_times in times.items():
        solved = sum(math.isfinite(time) for time in own_times)
        over_osqp = at_most(means[name] / means["OSQP"], target=1 / 3) if name == "auto" else ""
        rows.append([name, solved, seconds(means[name]), over_osqp])
    show(
        f"{len(paths)} quadratic programmes; auto gave {false_statuses} false statuses",
        ["Solver", "Solved", "Shifted geometric mean (s)", "Over OSQP's"],
        rows,
    )


def _judge_auto(data: dict[str, Any], model: QuadraticForm) -> tuple[float, bool]:
    """Return the time, which is infinite unless solved, and whether the status is false."""
    time, result = best_of(partial(_qp_by_auto, data), repeats=3, budget=1)
    if result.status != "converged":
        # Every problem of the set has a solution.
        return math.inf, result.status in ("infeasible", "unbounded")
    if rivals.error(model, result.z, result.y) <= rivals.TOLERANCE:
        return time, False
    return math.inf, True


def _judge_rival(solver: rivals.Rival, model: QuadraticForm) -> float:
    """Return the time, which is infinite unless the answer is accurate."""
    time, (z, y) = best_of(partial(solver, model, QP_TIME_LIMIT), repeats=3, budget=1)
    return time if rivals.error(model, z, y) <= rivals.TOLERANCE else math.inf


def _shifted_geometric_mean(times: list[float]) -> float:
    """Return the usual summary of a solver's times. A failure counts as the time limit."""
    shifted = [min(time, QP_TIME_LIMIT) + SHIFT_SECONDS for time in times]
    return geometric_mean(shifted) - SHIFT_SECONDS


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
