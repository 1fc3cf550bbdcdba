"""`auto` against general-purpose solvers, on data that the thesis never used."""

import math
import warnings
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from benchmarks import isolated
from benchmarks.solvers import by_piqp
from benchmarks.timing import at_least, at_most, best_of, show
from ripadm import ConstrainedLasso, QuadraticProgram, solve
from ripadm.benchmark.report.markup import seconds
from ripadm.benchmark.studies import rivals
from ripadm.datasets import regressions
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.thesis_sets import standard_set
from ripadm.linalg.arrays import Array
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso
from ripadm.quadratic.form import QuadraticForm

LIMIT, SHIFT = 10.0, 0.01


def _piqp(model: QuadraticForm, _: float) -> tuple[Array, Array]:
    equal, C = model.lower == model.upper, sparse.csr_array(model.C)
    other = ~equal & (np.isfinite(model.lower) | np.isfinite(model.upper))
    P, A, G = map(sparse.csc_matrix, (model.P, C[equal], C[other]))
    solver, y = piqp.SparseSolver(), np.zeros(len(equal))
    solver.setup(P, model.q, A, model.upper[equal], G, model.lower[other], model.upper[other])
    solver.solve()
    y[equal], y[other] = solver.result.y, solver.result.z_u - solver.result.z_l
    return np.array(solver.result.x), y


def _auto(data: dict[str, Any]) -> Any:
    return solve(QuadraticProgram(**data), time_limit=LIMIT)


def quadratic_programmes(data_dir: str) -> None:
    if not (paths := standard_set(data_dir)):
        return print(f"\nNo folder maros_meszaros in {data_dir}, so its benchmark is left out.")
    solvers = {"OSQP": rivals.osqp, "PIQP": _piqp, "Clarabel": rivals.clarabel}
    times: dict[str, list[float]] = {name: [] for name in ("auto", *solvers)}
    false = 0
    for data in (matrix_files.read(path, matrix_files.QP) for path in paths):
        model, (time, result) = (
            QuadraticProgram(**data).quadratic_form,
            best_of(partial(_auto, data), 3, 1),
        )
        right = rivals.error(model, result.z, result.y) <= rivals.TOLERANCE
        false += result.status in ("infeasible", "unbounded") or (
            result.status == "converged" and not right
        )
        times["auto"].append(time if right and result.status == "converged" else math.inf)
        for name, run in solvers.items():
            time, answer = best_of(partial(run, model, LIMIT), 3, 1)
            times[name].append(
                time if rivals.error(model, *answer) <= rivals.TOLERANCE else math.inf
            )
    means = {
        n: geometric_mean(min(t, LIMIT) + SHIFT for t in own) - SHIFT for n, own in times.items()
    }
    rows = [[n, sum(t < math.inf for t in own), seconds(means[n]), ""] for n, own in times.items()]
    rows[0][-1] = at_most(means["auto"] / means["OSQP"], 1 / 3)
    show(
        f"{len(paths)} quadratic programmes; auto gave {false} false statuses",
        ["Solver", "Solved", "Shifted geometric mean (s)", "Over OSQP's"],
        rows,
    )


def _cvxpy(D: Any, d: Array, B: Any, b: Array, gamma: Any, **tolerances: float) -> float:
    import cvxpy as cp

    z = cp.Variable(D.shape[1])
    fit = cp.sum_squares(D @ z - d) / 2 + cp.norm1(cp.multiply(gamma, z))
    try:
        with warnings.catch_warnings(action="ignore"):
            return cp.Problem(cp.Minimize(fit), [B @ z <= b]).solve(
                "CLARABEL", max_threads=1, **tolerances
            )
    except cp.SolverError:
        return math.nan


def _reference(D: Array, d: Array, B: Array, b: Array, gamma: float) -> float:
    """Clarabel's optimum with columns, rows and response of length 1, for b = 0."""
    lengths, size = np.linalg.norm(D, axis=0), float(np.linalg.norm(d))
    lengths[lengths == 0] = 1
    rows = B / lengths / np.linalg.norm(B / lengths, axis=1, keepdims=True)
    tight = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-11)
    return size**2 * _cvxpy(D / lengths, d / size, rows, b, gamma / lengths / size, **tight)


def _lasso(data: dict[str, Any]) -> Any:
    return solve(ConstrainedLasso(**data))


def raw_regressions() -> None:
    times, solved = [], [0, 0]
    for _, data in (case for raw in regressions.raw_sets() for case in regressions.lassos(*raw)):
        (ours, result), (theirs, value) = (
            best_of(partial(_lasso, data), 3),
            best_of(partial(_cvxpy, **data), 3, 0.3),
        )
        best = _reference(**data)
        solved[0] += result.status == "converged" and abs(result.objective / best - 1) <= 1e-5
        solved[1] += abs(value / best - 1) <= 1e-5
        times.append((ours, theirs))
    ours, theirs = map(geometric_mean, zip(*times, strict=True))
    show(
        f"{len(times)} regressions on raw data",
        ["Solver", "Solved to 1e-5", "Geometric mean (s)", "Over cvxpy's"],
        [
            ["auto", solved[0], seconds(ours), at_most(ours / theirs, 1)],
            ["cvxpy with Clarabel", solved[1], seconds(theirs), ""],
        ],
    )


def random_lassos() -> None:
    rows = []
    for size in (100, 300), (150, 400):
        ratios, errors = [], []
        for data in (random_lasso(*size, seed) for seed in range(1, 11)):
            ours, result = best_of(partial(_lasso, data), 3)
            ratios.append(best_of(partial(by_piqp, data), 3)[0] / ours)
            gap = result.objective - ConstrainedLasso(**data).g(by_piqp(data, 1e-11))
            errors.append(max(abs(gap), float((data["B"] @ result.z - data["b"]).max())))
        rows.append(
            [
                "{}x{}".format(*size),
                at_most(max(errors), 1e-8),
                at_least(min(ratios), 3),
                f"{np.median(ratios):.3g}",
            ]
        )
    show(
        "auto on the random LASSO, seeds 1 to 10",
        ["Size", "Largest error", "Least of PIQP's time over ours", "Median"],
        rows,
    )


def increasing_data(n: int = 50_000) -> dict[str, Any]:
    d = np.linspace(-1, 3, n) + np.random.default_rng(1).normal(size=n)
    B = NAMED["increasing"](n)
    return {
        "D": sparse.eye_array(n, format="csr"),
        "d": d,
        "B": B,
        "b": np.zeros(n - 1),
        "gamma": 0.1,
    }


def _increasing_fit() -> tuple[float, str, float]:
    time, result = best_of(partial(_lasso, increasing_data()), 2)
    return time, result.status, isolated.peak_megabytes()


def increasing_fit() -> None:
    data, (ours, status, megabytes) = increasing_data(), isolated.call(_increasing_fit)
    identity, ones = data["D"], np.ones(len(data["d"]))
    A = sparse.block_array([[data["B"], None], [identity, -identity], [-identity, -identity]])
    P, q = (
        sparse.diags_array(np.append(ones, 0 * ones)),
        np.append(-data["d"], data["gamma"] * ones),
    )
    theirs = best_of(
        partial(rivals.clarabel, QuadraticProgram(P, q, A, upper=0).quadratic_form, 100), 2
    )[0]
    show(
        "An increasing LASSO fit of 50,000 points",
        ["Status", "auto (s)", "Clarabel, called directly (s)", "Ratio", "Peak memory (GB)"],
        [
            [
                status,
                seconds(ours),
                seconds(theirs),
                at_most(ours / theirs, 10),
                at_most(megabytes / 1000, 1),
            ]
        ],
    )
