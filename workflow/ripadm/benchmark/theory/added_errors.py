"""RIPADM with errors that we draw before the run, and add to its exact steps.

A step of `ripadm` receives a vector v, which enters its optimality condition as Aᵀv or Bᵀv. If it
receives v − s in place of v, it misses the true condition, (2.10) or (2.12), by exactly Aᵀs or Bᵀs.
So the errors are known without a look at the iterates, and cannot excuse a wrong step. They can
also be far larger than those of `ripadm-inexact`, which lets the error terms decide the outcome.
"""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ripadm.benchmark.theory import runs
from ripadm.benchmark.theory.pairs import Pair
from ripadm.benchmark.theory.runs import Run
from ripadm.benchmark.theory.step_errors import StepErrors
from ripadm.linalg.arrays import Array
from ripadm.problems.separable import Separable
from ripadm.steps.signatures import Step

# The errors of iteration k have these norms, divided by k to the power DECAY. Any DECAY above 1
# gives them a finite sum (2.15), and one near 1 keeps them large to the end of a run.
X_ERROR_NORM = 10.0
Z_ERROR_NORM = 100.0
DECAY = 1.1


def record(
    problem: Separable, pair: Pair, penalty: float, rho: float, iterations: int
) -> tuple[Run, StepErrors]:
    """Run `ripadm` with errors in random directions, and return the run and those errors.

    Only every second z-step has an error. The extra term of (3.11) matters most where the error in
    z grows from one step to the next, and a steadily shrinking error would seldom need it.
    """
    k = np.arange(1, iterations + 1)
    x_norms = X_ERROR_NORM / k**DECAY
    z_norms = np.where(k % 2 == 0, Z_ERROR_NORM / k**DECAY, 0.0)

    draw = np.random.RandomState(1).standard_normal  # NumPy never changes this generator's stream
    x_directions, z_directions = np.swapaxes(draw((iterations, 2, len(problem.b))), 0, 1)
    x_shifts = x_directions * _scales(problem.ATy(x_directions.T).T, x_norms)
    z_shifts = z_directions * _scales(z_directions @ problem.B, z_norms)
    errors = StepErrors(a=problem.ATy(x_shifts.T).T, b=z_shifts @ problem.B)

    shifted = cast(Separable, _ShiftedProblem(problem, x_shifts, z_shifts))
    run = runs.record(shifted, "ripadm", pair, penalty, rho, iterations)
    return replace(run, problem=problem), errors


def _scales(rows: Array, norms: Array) -> Array:
    """Return the column of factors that give the rows these norms."""
    factors = norms / np.linalg.norm(rows, axis=1)
    return factors[:, None]


class _ShiftedProblem:
    """Acts as the given problem, except that each call of a step subtracts a shift from its v."""

    def __init__(self, problem: Separable, x_shifts: Array, z_shifts: Array) -> None:
        self._problem = problem
        self._x_shifts = x_shifts
        self._z_shifts = z_shifts

    def __getattr__(self, name: str) -> Any:
        return getattr(self._problem, name)

    def x_step(self, *arguments: Any) -> Step:
        return _shifted(self._problem.x_step(*arguments), self._x_shifts)

    def z_step(self, *arguments: Any) -> Step:
        return _shifted(self._problem.z_step(*arguments), self._z_shifts)


def _shifted(step: Step, shifts: Array) -> Step:
    remaining = iter(shifts)
    return lambda v, last: step(v - next(remaining), last)
