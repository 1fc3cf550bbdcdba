"""Whether `method_seconds` is a method's own time, and an outside solver's.

A method's run is held against a bare loop over the same iterations. An outside solver's is held
against a direct call at the same accuracy, which is written here by hand and shares no code with
the package. Each pair takes turns, so that a drifting load meets both.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from statistics import median
from time import process_time
from typing import Any, NamedTuple
from unittest.mock import patch

import clarabel
import numpy as np
import osqp
import scs
from scipy import sparse

from performance.tables import Row, at_most, milliseconds, show
from ripadm import ConstrainedLasso, TwinSvm, methods, solve, stopping
from ripadm.benchmark.experiments import instances
from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import BUILT_IN, Instance, Run, Settings
from ripadm.benchmark.timing import measure, racing
from ripadm.benchmark.timing.accuracy import loosest
from ripadm.benchmark.timing.races import Entries
from ripadm.benchmark.timing.ratios import Contest
from ripadm.benchmark.timing.times import on_one_scale
from ripadm.datasets import sources
from ripadm.driver import Result
from ripadm.linalg.arrays import Array
from ripadm.methods import baselines
from ripadm.methods.options import Options
from ripadm.problems.lasso import random_lasso
from ripadm.problems.separable import Separable

METHODS = ("ripadm", "adm", "pmm")
ROUNDS = 15
BUILDS = 7  # times that the methods are run and raced
BARE_LOOPS = 3  # after each of these
MOST_DEVIATION = 0.15  # of `method_seconds` from the bare loop's time
MOST_OVER_DIRECT = 1.3
NO_ITERATION_LIMIT = 10**9


class Qp(NamedTuple):
    """min ½<Pu, u> + <q, u> subject to Au ≤ b, in the storage that the solvers take."""

    P: Any
    q: Array
    A: Any
    b: Array


def tables() -> None:
    """Print both comparisons, on the LASSO 50x100 and on the twin SVM of WBC."""
    lasso = random_lasso(50, 100)
    classes = sources.benchmark("WBC", None, "offline", 0).arrays
    D1, D2 = classes["D1"], classes["D2"]
    cases = {
        "LASSO 50x100": (ConstrainedLasso(**lasso), _lasso_qp(**lasso)),
        "WBC": (TwinSvm(D1, D2), _twin_svm_qp(D1, D2)),
    }
    method_rows: list[Row] = []
    solver_rows: list[Row] = []
    for name, (problem, qp) in cases.items():
        method_rows += _method_rows(name, problem)
        solver_rows += _solver_rows(name, problem, qp)
    show(
        "method_seconds under the KKT rule, against a bare loop; medians, in milliseconds",
        [
            *("Problem", "Method", "Iterations", "Method's time", "Bare loop"),
            *("Ratio", "Deviation", "Ratio without a rival"),
        ],
        method_rows,
        labels=2,
    )
    show(
        "Outside solvers at their loosest accuracy, against direct calls; medians, in milliseconds",
        ["Problem", "Solver", "Rule", "Accuracy", "Method's time", "Direct call", "Ratio"],
        solver_rows,
        labels=3,
    )


def _our_seconds(run: Callable[[], Result]) -> float:
    """Return the time that the package reports for a run, which must converge."""
    result = run()
    assert result.status == "converged", result
    return result.method_seconds


def _in_turns(ours: Callable[[], Result], theirs: Callable[[], float]) -> tuple[float, ...]:
    """Return the medians of our seconds, of theirs, and of the ratio within a round."""
    rounds = [(_our_seconds(ours), theirs()) for _ in range(ROUNDS)]
    our_seconds, their_seconds = np.transpose(rounds)
    return median(our_seconds), median(their_seconds), median(our_seconds / their_seconds)


# ---- The methods


def _method_rows(name: str, problem: Separable) -> Iterator[Row]:
    """Do what the jobs `solve` and `paired_timing` do, in turns with the bare loops."""
    runs = [Run(Instance("lasso", name), method, Settings(stop="kkt")) for method in METHODS]
    about = {"optimum": problem.optimum(), "source": "", "substitute": False, "fingerprint": ""}
    measured: dict[str, list[tuple[float, float, float]]] = {run.id: [] for run in runs}
    for _ in range(BUILDS):
        found = {run.id: measure.measure(run, problem, about, repeats=5) for run in runs}
        shown = _after_a_race(found, problem)
        for run, record in found.items():
            loop = partial(_bare_seconds, problem, record.run.method, record.iterations)
            bare = median(loop() for _ in range(BARE_LOOPS))
            measured[run].append((shown[run], record.own_seconds(METHOD_SECONDS), bare))

    for run, record in found.items():
        in_tables, in_its_job, bare_loops = np.transpose(measured[run])
        ratio = median(in_tables / bare_loops)
        times = milliseconds(median(in_tables)), milliseconds(median(bare_loops))
        deviation = at_most(abs(ratio - 1), MOST_DEVIATION)
        alone = f"{median(in_its_job / bare_loops):.3g}"
        label = methods.label(record.run.method)
        yield [name, label, record.iterations, *times, f"{ratio:.3g}", deviation, alone]


def _after_a_race(found: dict[str, Record], problem: Separable) -> dict[str, float]:
    contests = [Contest(*pair) for pair in combinations(found, 2)]
    entries = Entries(METHOD_SECONDS, [], [], dict.fromkeys(found, BUILT_IN))
    with patch.object(instances, "load", return_value=(problem, {})):  # it has no file here
        rounds = racing.race(contests, found, "", entries)
    return on_one_scale(rounds, found, METHOD_SECONDS)


def _bare_seconds(problem: Separable, method: str, iterations: int) -> float:
    iterates = methods.METHODS[method].load()
    cold = problem.current()
    start = process_time()
    for _ in islice(iterates(cold, Options()), iterations):
        pass
    return process_time() - start


# ---- The outside solvers


def _solver_rows(name: str, problem: Separable, qp: Qp) -> Iterator[Row]:
    optimum = problem.optimum()
    for solver, call in DIRECT_CALLS.items():
        for stop, rule in stopping.RULES.items():
            solve_with: Callable[..., Result] = partial(
                solve, problem, stop=stop, optimum=optimum, max_iterations=1
            )
            accuracy, _ = loosest(solver, rule.default_tol, solve_with)
            run = partial(solve_with, baselines.at_accuracy(solver, accuracy))
            ours, direct, ratio = _in_turns(run, partial(_direct_seconds, call, qp, accuracy))
            times = milliseconds(ours), milliseconds(direct)
            verdict = at_most(ratio, MOST_OVER_DIRECT)
            yield [name, methods.label(solver), stop, f"{accuracy:.0e}", *times, verdict]


def _direct_seconds(call: Callable[[Qp, float], None], qp: Qp, accuracy: float) -> float:
    start = process_time()
    call(qp, accuracy)
    return process_time() - start


def _lasso_qp(D: Array, d: Array, B: Array, b: Array) -> Qp:
    """In u = (z, t): min ½‖Dz − d‖² + Σtⱼ subject to Bz ≤ b and −t ≤ z ≤ t."""
    n = D.shape[1]
    identity = np.eye(n)
    P = np.pad(D.T @ D, (0, n))
    A = np.block([[B, np.zeros_like(B)], [identity, -identity], [-identity, -identity]])
    q = np.append(-D.T @ d, np.ones(n))
    return Qp(sparse.csc_matrix(np.triu(P)), q, sparse.csc_matrix(A), np.pad(b, (0, 2 * n)))


def _twin_svm_qp(D1: Array, D2: Array) -> Qp:
    """In u = (w, t, s): min s + ½‖(w, t)‖² subject to D₂w + t ≤ −1 and −s ≤ D₁w + t ≤ s."""
    n = D1.shape[1] + 1
    ones1 = np.ones((len(D1), 1))
    ones2 = np.ones((len(D2), 1))
    P = np.pad(np.eye(n), (0, 1))
    A = np.block([[D2, ones2, 0 * ones2], [D1, ones1, -ones1], [-D1, -ones1, -ones1]])
    b = np.append(-ones2, np.zeros(2 * len(D1)))
    return Qp(sparse.csc_matrix(P), np.append(np.zeros(n), 1), sparse.csc_matrix(A), b)


def _osqp(qp: Qp, accuracy: float) -> None:
    lower = np.full(len(qp.b), -np.inf)
    settings = {"eps_abs": accuracy, "eps_rel": accuracy, "max_iter": NO_ITERATION_LIMIT}
    solver = osqp.OSQP()
    solver.setup(qp.P, qp.q, qp.A, lower, qp.b, verbose=False, **settings)
    solver.solve(raise_error=True)


def _clarabel(qp: Qp, accuracy: float) -> None:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = accuracy
    clarabel.DefaultSolver(*qp, [clarabel.NonnegativeConeT(len(qp.b))], settings).solve()


def _scs(qp: Qp, accuracy: float) -> None:
    data = {"P": qp.P, "c": qp.q, "A": qp.A, "b": qp.b}
    scs.SCS(data, {"l": len(qp.b)}, verbose=False, eps_abs=accuracy, eps_rel=accuracy).solve()


DIRECT_CALLS = {"osqp": _osqp, "clarabel": _clarabel, "scs": _scs}
