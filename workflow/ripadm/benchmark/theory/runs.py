"""The iterates of a run as matrices, so that a formula is evaluated at all iterations at once.

Row k of `x` is xᵏ, and row 0 is the start. So where the thesis writes xᵏ⁺¹ and xᵏ, the statements
have `x[1:]` and `x[:-1]`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ripadm.benchmark.theory.pairs import Pair
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.methods.choice import choose
from ripadm.problems.base import Problem
from ripadm.problems.convex import ConvexProgram
from ripadm.problems.separable import Separable


@dataclass(frozen=True)
class Run:
    """The iterates of a method for problem (P), and the parameters that it was asked to use."""

    problem: Separable
    pair: Pair
    penalty: float  # λ
    rho: float
    x: Array
    z: Array
    y: Array

    @property
    def Ax(self) -> Array:
        return self.problem.Ax(self.x.T).T

    @property
    def Bz(self) -> Array:
        return self.z @ self.problem.B.T


def record(
    problem: Separable, method: str, pair: Pair, penalty: float, rho: float, iterations: int
) -> Run:
    """Run a method for problem (P) from the problem's own start, with no stopping rule."""
    start = Iterate(*problem.start)
    points = [start, *islice(_iterates(problem, method, pair, penalty, rho), iterations)]
    x = np.array([point.x for point in points])
    z = np.array([point.z for point in points])
    y = np.array([point.y for point in points])
    return Run(problem, pair, penalty, rho, x, z, y)


def record_ipa(problem: ConvexProgram, pair: Pair, penalty: float, iterations: int) -> Array:
    """Run the interior proximal algorithm, and return its matrix x."""
    points = islice(_iterates(problem, "ipa", pair, penalty), iterations)
    return np.array([problem.start, *(point.x for point in points)])


def _iterates(
    problem: Problem, method: str, pair: Pair, penalty: float, rho: float | None = None
) -> Iterator[Iterate]:
    """Start the method by its name, as `solve` does."""
    choice = choose(problem.family, method, distance=pair.option, penalty=penalty, rho=rho)
    return choice.iterates(problem, choice.options)
