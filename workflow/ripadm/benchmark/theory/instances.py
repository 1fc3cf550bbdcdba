"""The problems on which the theory is checked. All are drawn from seeds, and need no data set."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ripadm.benchmark.theory import pairs, planted, step_errors
from ripadm.benchmark.theory.pairs import Pair
from ripadm.driver import solve
from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.problems.base import Problem
from ripadm.problems.convex import ConvexProgram
from ripadm.problems.lasso import ConstrainedLasso, random_lasso
from ripadm.problems.separable import Separable
from ripadm.problems.twin_svm import TwinSvm

SOLUTION_TOLERANCE = 1e-12  # of the KKT rule; well below `inequality.INEQUALITY_ROUNDING`

# The twin SVM's c. Curvature in g makes the energy fall by more than is guaranteed, and a wrong
# method can hide in that surplus. With the thesis's c = 1, a z-term that is 10 % off goes unseen.
SMALL_REGULARISER = 0.01

ORTHANT_PAIRS = (pairs.LOG_QUAD, pairs.KULLBACK_LEIBLER)  # those of the thesis's experiments


@dataclass(frozen=True)
class Instance:
    """A case of problem (P), with what the statements need to know of it."""

    kind: str  # as a config names it, if one can
    name: str
    problem: Separable
    saddle: Iterate
    shortest_error: step_errors.ShortestError
    pairs: tuple[Pair, ...] = ORTHANT_PAIRS  # the distances for the set of x
    has_x_formula: bool = True  # whether the x-step has a closed form


@dataclass(frozen=True)
class SmoothInstance:
    """A smooth function on the orthant, and its minimiser."""

    kind: str
    name: str
    problem: ConvexProgram
    minimiser: Array


def separable_instances() -> list[Instance]:
    """Make the thesis's smallest LASSO, without and with a cost, and five problems of our own.

    A twin SVM's name gives the points in each class, and their features.
    """
    data = random_lasso(10, 30)
    return [
        _lasso("lasso", "10x30", ConstrainedLasso(**data)),
        _lasso("lasso-cost", "10x30", ConstrainedLasso(**data, beta=1.0)),
        _twin_svm("twsvm", "20x4", _two_clouds(20, 4)),
        _twin_svm("twsvm", "5x12", _two_clouds(5, 12)),
        _planted("orthant", planted.on_the_orthant(), ORTHANT_PAIRS),
        _planted_on_a_box("wide-box", planted.on_a_wide_box()),
        _planted_on_a_box("narrow-box", planted.on_a_narrow_box()),
    ]


def smooth_instances() -> list[SmoothInstance]:
    """Make a ridge regression from the LASSO's observations, and one from an SVM's constraints."""
    lasso = random_lasso(10, 30)
    svm = _two_clouds(20, 4)
    return [
        _nonnegative_ridge("10x30", lasso["D"], lasso["d"]),
        _nonnegative_ridge("20x4", np.asarray(svm.B), svm.b),
    ]


def _two_clouds(points: int, features: int) -> TwinSvm:
    """Draw the two classes from normal distributions whose means are 1 and −1 in each feature."""
    draw = np.random.RandomState(1).normal  # NumPy never changes this generator's stream
    first = draw(1, 1, (points, features))
    second = draw(-1, 1, (points, features))
    return TwinSvm(first, second, c=SMALL_REGULARISER)


def _lasso(kind: str, name: str, problem: ConstrainedLasso) -> Instance:
    shortest_error = partial(step_errors.lasso_error, problem)
    return Instance(kind, name, problem, _solution(problem), shortest_error)


def _twin_svm(kind: str, name: str, problem: TwinSvm) -> Instance:
    shortest_error = partial(step_errors.twin_svm_error, problem)
    return Instance(kind, name, problem, _solution(problem), shortest_error)


def _planted_on_a_box(name: str, programme: planted.Programme) -> Instance:
    pair = pairs.double_regularisation(programme.problem.lower, programme.problem.upper)
    return _planted(name, programme, (pair,))


def _planted(name: str, programme: planted.Programme, distances: tuple[Pair, ...]) -> Instance:
    return Instance(
        kind="planted-qp",
        name=name,
        problem=programme.problem,
        saddle=programme.saddle,
        shortest_error=programme.shortest_error,
        pairs=distances,
        has_x_formula=False,
    )


def _nonnegative_ridge(name: str, G: Array, h: Array) -> SmoothInstance:
    """State min ½‖Gx − h‖² + ½‖x‖² over x ≥ 0. `theorem_1_7.inequality` needs the second term."""

    def f(x: Array) -> float:
        misfit = G @ x - h
        return float(misfit @ misfit + x @ x) / 2

    def gradient(x: Array) -> Array:
        return (G @ x - h) @ G + x

    problem = ConvexProgram(f, gradient, start=np.ones(G.shape[1]))
    return SmoothInstance("nonnegative-ridge", name, problem, _solution(problem).x)


def _solution(problem: Problem) -> Iterate:
    result = solve(problem, tol=SOLUTION_TOLERANCE)
    if result.status != "converged":
        raise SubproblemError(
            f"the theory's checks need a solution to {SOLUTION_TOLERANCE:g}, but `solve` ended "
            f"with {result.status}. Undo any change to the method `auto`."
        )
    return Iterate(result.x, result.z, result.y)
