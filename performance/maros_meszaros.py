"""`auto` on the quadratic programmes of Maros and Mészáros, alone or beside other solvers.

The times of `auto` include building the problem. No solver's own word is taken for its accuracy.
"""

import math
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

from performance import peers
from performance.tables import Row, at_least, at_most, show
from performance.timing import best_of
from ripadm import QuadraticProgram, Result, solve
from ripadm.benchmark.report.tables.markup import seconds
from ripadm.benchmark.studies import rivals
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.thesis_sets import standard_set
from ripadm.linalg.arrays import Array
from ripadm.quadratic.form import QuadraticForm

RIVALS = {"OSQP": rivals.osqp, "PIQP": peers.qp_by_piqp, "Clarabel": rivals.clarabel}
TIME_LIMIT = 10.0
SHIFT_SECONDS = 0.01  # keeps the fastest solves from dominating a geometric mean

# The set has 138 problems. The target applies to a folder that lacks at most one of them.
NEARLY_WHOLE_SET = 137
LEAST_RIGHT = 131
# An answer that violates a row by more than this share of its size gets a second opinion.
SUSPECT_VIOLATION = 1e-11


class _Outcome(NamedTuple):
    """How one run of `auto` went."""

    result: Result
    seconds: float
    is_right: bool

    @property
    def is_false(self) -> bool:
        """Every problem of the set has a solution, so only a right `converged` is a true claim."""
        claims_something = self.result.status in ("converged", "infeasible", "unbounded")
        return claims_something and not self.is_right


def tables(data_dir: str, with_rivals: bool) -> None:
    """Print how many of the problems each solver solves and how fast, and where `auto` does not."""
    paths = standard_set(data_dir)
    if not paths:
        print(f"\nNo folder maros_meszaros in {data_dir}, so its benchmark is left out.")
        return

    with_r = {}
    without_r = {}
    rival_times: dict[str, list[float]] = {name: [] for name in RIVALS if with_rivals}
    for path in paths:
        data = matrix_files.read(path, matrix_files.QP)
        form = QuadraticProgram(**data).quadratic_form
        outcome = _judge_auto(data, form)
        with_r[path.stem] = outcome
        if form.r:
            outcome = _judge_auto({**data, "r": 0.0}, form)
        without_r[path.stem] = outcome
        for name, times in rival_times.items():
            times.append(_judge_rival(RIVALS[name], form))

    _show_statuses({"As in the files": with_r, "With r = 0": without_r})
    our_times = [outcome.seconds if outcome.is_right else math.inf for outcome in with_r.values()]
    _show_times({"auto": our_times, **rival_times})


def _show_statuses(variants: dict[str, dict[str, _Outcome]]) -> None:
    rows: list[Row] = []
    for variant, outcomes in variants.items():
        right = sum(outcome.is_right for outcome in outcomes.values())
        false = sum(outcome.is_false for outcome in outcomes.values())
        others = [
            f"{name} ({outcome.result.status})"
            for name, outcome in outcomes.items()
            if not outcome.is_right
        ]
        shown = at_least(right, LEAST_RIGHT) if len(outcomes) >= NEARLY_WHOLE_SET else right
        rows.append([variant, ", ".join(others), len(outcomes), shown, at_most(false, target=0)])
    show(
        f"auto on the Maros-Mészáros problems, {TIME_LIMIT:g} s each",
        ["Objective", "Not right", "Problems", "Right", "False statuses"],
        rows,
        labels=2,
    )


def _show_times(times: dict[str, list[float]]) -> None:
    """An unsolved problem has an infinite time."""
    means = {name: _shifted_geometric_mean(own_times) for name, own_times in times.items()}
    rows: list[Row] = []
    for name, own_times in times.items():
        solved = sum(math.isfinite(time) for time in own_times)
        over_osqp = ""
        if name == "auto" and "OSQP" in means:
            over_osqp = at_most(means[name] / means["OSQP"], target=1 / 3)
        rows.append([name, solved, seconds(means[name]), over_osqp])
    show(
        f"{len(times['auto'])} quadratic programmes",
        ["Solver", "Solved", "Shifted geometric mean (s)", "Over OSQP's"],
        rows,
    )


def _by_auto(data: dict[str, Any]) -> Result:
    return solve(QuadraticProgram(**data), time_limit=TIME_LIMIT)


def _judge_auto(data: dict[str, Any], form: QuadraticForm) -> _Outcome:
    time, result = best_of(partial(_by_auto, data), repeats=3, budget=0.3)
    is_right = (
        result.status == "converged"
        and rivals.error(form, result.z, result.y) <= rivals.TOLERANCE
        and not _gains_by_violations(form, result.z)
    )
    return _Outcome(result, time, is_right)


def _gains_by_violations(form: QuadraticForm, z: Array) -> bool:
    """Whether PIQP meets the rows better, and finds that this costs more than the tolerance.

    The residuals cannot show this: on a long chain of rows, tiny violations buy a large gain.
    """
    if _violation(form, z) <= SUSPECT_VIOLATION:
        return False
    their_z, their_y = peers.qp_by_piqp(form, TIME_LIMIT)
    is_accurate = rivals.error(form, their_z, their_y) <= rivals.TOLERANCE
    if not is_accurate or _violation(form, their_z) >= _violation(form, z):
        return False
    ours, _ = form.smooth(z)
    theirs, _ = form.smooth(their_z)
    return theirs - ours > rivals.TOLERANCE * max(abs(theirs), 1)


def _violation(form: QuadraticForm, z: Array) -> float:
    """Return the largest violation of a row, over the size of its terms or 1."""
    values = form.C @ z
    sizes = np.maximum(abs(form.C) @ np.abs(z), 1)
    return float(np.max(np.abs(values - values.clip(form.lower, form.upper)) / sizes))


def _judge_rival(solver: rivals.Rival, form: QuadraticForm) -> float:
    """Return the time, which is infinite unless the answer is accurate."""
    time, (z, y) = best_of(partial(solver, form, TIME_LIMIT), repeats=3, budget=1)
    return time if rivals.error(form, z, y) <= rivals.TOLERANCE else math.inf


def _shifted_geometric_mean(times: list[float]) -> float:
    """Return the usual summary of a solver's times. A failure counts as the time limit."""
    shifted = [min(time, TIME_LIMIT) + SHIFT_SECONDS for time in times]
    return geometric_mean(shifted) - SHIFT_SECONDS
