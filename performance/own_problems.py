"""Problems of a user's own: the five of examples/, a large image, an operator, and a baseline.

Each rival gets its problem as its users would state it. A time includes building the problem.
"""

import math
import runpy
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

import cvxpy as cp
import numpy as np
import pyproximal
from pyproximal.optimization.primal import ADMM
from scipy import sparse

from performance import isolated
from performance.tables import Row, at_most, milliseconds, show
from performance.timing import best_in_turns, best_of
from ripadm import Result, SeparableProblem, solve
from ripadm.inputs.files import ROOT
from ripadm.linalg.arrays import Array

INSTANCES = {
    "image_denoising": "32",
    "poisson_regression": "200x50",
    "logistic_lasso": "200x50",
    "group_lasso": "200x50",
    "square_root_lasso": "200x50",
}
LARGE_IMAGE = "128"
GROWING_IMAGES = ("64", "128")
TIMED_ITERATIONS = 10
OPERATOR_VARIABLES = 10_000
OPERATOR_ROUNDS = 50  # in which the two take turns, since a run is short and the load drifts
SAMPLES = 300
BASELINE = 1e4


def all_tables() -> None:
    five_problems()
    large_image()
    growth()
    proximal_operator()
    baseline()


def _example(name: str) -> dict[str, Any]:
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def _by_auto(example: dict[str, Any], instance: str) -> float:
    result = solve(example["problem"](instance, 1))
    assert result.status == "converged", result
    return result.objective


def _by_cvxpy(name: str, example: dict[str, Any], instance: str) -> float:
    """Return the optimal value, without the constant that the example leaves out."""
    D, d = example["data"](instance, 1)
    x = cp.Variable(D.shape[1], nonneg=True)
    weight = example.get("WEIGHT")
    if name == "image_denoising":
        objective = (cp.sum_squares(x - d) - d @ d) / 2 + weight * cp.norm1(D @ x)
    elif name == "poisson_regression":
        objective = cp.sum(D @ x) - d[d > 0] @ cp.log(D[d > 0] @ x)
    elif name == "logistic_lasso":
        objective = cp.sum(cp.logistic(-cp.multiply(d, D @ x))) + weight * cp.sum(x)
    elif name == "group_lasso":
        groups = cp.reshape(x, (example["GROUP"], -1), order="F")
        objective = (cp.sum_squares(D @ x - d) - d @ d) / 2 + weight * cp.sum(
            cp.norm(groups, axis=0)
        )
    else:
        objective = cp.norm(D @ x - d) + weight * cp.sum(x)
    return float(cp.Problem(cp.Minimize(objective)).solve(solver=cp.CLARABEL, max_threads=1))


def _against_cvxpy(name: str, instance: str) -> tuple[Row, float]:
    example = _example(name)
    ours = best_of(partial(_by_auto, example, instance))
    theirs = best_of(partial(_by_cvxpy, name, example, instance))
    ratio = ours.seconds / theirs.seconds
    difference = f"{abs(ours.result / theirs.result - 1):.0e}"
    times = milliseconds(ours.seconds), milliseconds(theirs.seconds)
    return [f"{name} {instance}", *times, difference], ratio


_HEADINGS = ["Problem", "auto (ms)", "cvxpy with Clarabel (ms)", "Objectives differ by", "Ratio"]


def five_problems() -> None:
    """Print the time of `auto` on each example, over that of cvxpy."""
    measured = [_against_cvxpy(name, instance) for name, instance in INSTANCES.items()]
    rows: list[Row] = [[*row, f"{ratio:.2f}"] for row, ratio in measured]
    mean = geometric_mean(ratio for _, ratio in measured)
    rows.append(["Geometric mean", "", "", "", at_most(mean, target=3)])
    show("Five standard problems, with g as a cvxpy expression", _HEADINGS, rows)


def large_image() -> None:
    """Print the same for a large image, and the peak memory of a process that solves it."""
    row, ratio = _against_cvxpy("image_denoising", LARGE_IMAGE)
    megabytes = isolated.call(_peak_of_auto)
    measures = [at_most(ratio, target=3), at_most(megabytes, target=700)]
    show("A large image", [*_HEADINGS, "Peak memory (MB)"], [[*row, *measures]])


def _peak_of_auto() -> float:
    _by_auto(_example("image_denoising"), LARGE_IMAGE)
    return isolated.peak_megabytes()


def growth() -> None:
    """Print how an iteration's time and a run's memory grow with four times the pixels."""
    build = _example("image_denoising")["problem"]
    rows: list[Row] = []
    for by_operator in (True, False):
        for method in ("ripadm", "adm"):
            problems = [build(side, 1, by_operator) for side in GROWING_IMAGES]
            small, large = (_iteration_seconds(problem, method) for problem in problems)
            small_bytes, large_bytes = (_bytes_of_a_run(problem, method) for problem in problems)
            rows.append(
                [
                    f"{method}, with g as an {'operator' if by_operator else 'expression'}",
                    milliseconds(small),
                    milliseconds(large),
                    at_most(large / small, target=8),
                    at_most(large_bytes / small_bytes, target=5),
                ]
            )
    sizes = [f"{side}x{side} (ms)" for side in GROWING_IMAGES]
    show("An iteration on an image", ["Method", *sizes, "Time grows", "Memory grows"], rows)


def _run(problem: SeparableProblem, method: str, iterations: int) -> float:
    """Return the CPU seconds of the first iterations."""
    return solve(problem, method, max_iterations=iterations).cpu_seconds


def _iteration_seconds(problem: SeparableProblem, method: str) -> float:
    return _run(problem, method, TIMED_ITERATIONS) / TIMED_ITERATIONS


def _bytes_of_a_run(problem: SeparableProblem, method: str) -> int:
    """Return the peak of the memory that Python and NumPy take for a short run."""
    tracemalloc.start()
    _run(problem, method, iterations=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def proximal_operator() -> None:
    """Print the time of an iteration of ADM beside PyProximal's, on min ½‖x − s‖² + ‖x‖₁."""
    s = 2 * np.random.default_rng(1).normal(size=OPERATOR_VARIABLES)
    g = pyproximal.L1()
    identity = sparse.eye_array(len(s))
    zeros = np.zeros(len(s))
    problem = SeparableProblem(identity, -identity, zeros, g, M=identity, q=-s, lower=-np.inf)
    result = solve(problem, "adm", penalty=0.1)
    assert result.status == "converged", result
    iterations = result.iterations
    run: Callable[[], Any] = partial(ADMM, pyproximal.L2(b=s), g, zeros, tau=10.0, niter=iterations)
    ours = theirs = math.inf
    for _ in range(OPERATOR_ROUNDS):
        ours = min(ours, solve(problem, "adm", penalty=0.1).cpu_seconds / iterations)
        theirs = min(theirs, best_of(run, repeats=1).seconds / iterations)
    show(
        f"An iteration of ADM with a proximal operator, on {OPERATOR_VARIABLES:,} variables",
        ["Iterations", "Ours, with the stopping rule (ms)", "PyProximal's (ms)", "Ratio"],
        [[iterations, milliseconds(ours), milliseconds(theirs), at_most(ours / theirs, target=3)]],
        labels=0,
    )


def baseline() -> None:
    """Print the error and the time of `auto` in denoising a signal, on a baseline and without."""
    rng = np.random.default_rng(1)
    signal = np.repeat(rng.normal(size=6), SAMPLES // 6) + 0.3 * rng.normal(size=SAMPLES)
    x = cp.Variable(SAMPLES)
    model = cp.Problem(cp.Minimize(cp.sum_squares(x - signal) / 2 + cp.norm1(cp.diff(x))))
    model.solve(solver=cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12)

    rows: list[Row] = []
    forms = {"operator": pyproximal.L1(), "expression": cp.norm1(cp.Variable(SAMPLES - 1))}
    for form, g in forms.items():
        calls = partial(_denoised, signal, g), partial(_denoised, signal + BASELINE, g)
        plain, raised = best_in_turns(*calls)
        error = np.abs(raised.result.x - BASELINE - x.value).max()
        times = milliseconds(plain.seconds), milliseconds(raised.seconds)
        ratio = at_most(raised.seconds / plain.seconds, target=2)
        rows.append([form, *times, ratio, at_most(error, target=1e-5)])
    headings = ["g as an", "Without (ms)", "With (ms)", "Ratio", "Error"]
    show(f"Denoising {SAMPLES} samples on a baseline of {BASELINE:,.0f}", headings, rows)


def _denoised(signal: Array, g: Any) -> Result:
    identity = sparse.eye_array(SAMPLES, format="csr")
    differences = identity[1:] - identity[:-1]
    B = -sparse.eye_array(SAMPLES - 1)
    data = {"M": identity, "q": -signal, "lower": -np.inf}
    result = solve(SeparableProblem(differences, B, np.zeros(SAMPLES - 1), g, **data))
    assert result.status == "converged", result
    return result
