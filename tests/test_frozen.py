"""Whoever names a method gets the same iterates in every release, and `auto` keeps its route.

The other tests show that the methods are right. This one shows that they have not moved: it holds
each method on each kind of problem against `frozen.json`. After a change that is meant to move
them, write that file again with `python tests/test_frozen.py`, and read its diff.
"""

import json
from functools import cache
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from ripadm import (
    AgentProblem,
    ConstrainedLasso,
    ConvexProgram,
    InputError,
    QuadraticProgram,
    SeparableProblem,
    TwinSvm,
    solve,
)

FROZEN = Path(__file__).with_name("frozen.json")
FIRST_ITERATIONS = 3
MOST_ITERATIONS = 900  # a run that needs more is frozen at this limit
TOLERANCE = 1e-4  # of the KKT rule; loose, so that rounding does not decide a count

SEPARABLE_METHODS = [
    "ripadm",
    "ripadm-kl",
    "ripadm-inexact",
    "ripadm-linearized",
    "ripadm-generalized",
    "adm",
    "gadm",
    "padm",
    "mm",
    "pmm",
    "pcpm",
    "epdm",
    "clarabel",
    "osqp",
    "scs",
    "auto",
]
ADAPTING_METHODS = ["ripadm", "ripadm-kl", "ripadm-generalized", "adm", "gadm", "padm", "mm", "pmm"]


def normal_draws(seed):
    """NumPy promises that this older generator never changes its stream."""
    return np.random.RandomState(seed).standard_normal


def lasso(observations=8, constraints=6, coefficients=12, beta=0.0):
    draw = normal_draws(2)
    D = draw((observations, coefficients))
    d = 3 * draw(observations)
    B = draw((constraints, coefficients))
    b = 0.3 * abs(draw(constraints))
    return ConstrainedLasso(D, d, B, b, gamma=0.5, beta=beta)


def sparse_lasso():
    """An increasing fit, with just enough points for its matrices to stay sparse."""
    size = 210
    signal = np.linspace(-1, 2, size) + 0.02 * normal_draws(3)(size)
    differences = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    return ConstrainedLasso(sparse.eye_array(size), signal, differences, np.zeros(size - 1), 0.3)


def twin_svm():
    draw = normal_draws(4)
    return TwinSvm(1 + 0.6 * draw((9, 2)), -1 + 0.6 * draw((11, 2)))


def quadratic_programme():
    """With an equality, two one-sided rows and two two-sided ones."""
    draw = normal_draws(5)
    root = draw((5, 4))
    lower = [0.2, -np.inf, -0.1, -0.3, -1]
    upper = [0.2, 0.1, np.inf, 0.3, 1]
    return QuadraticProgram(root.T @ root, 3 * draw(4), draw((5, 4)), lower, upper)


def general(g, **options):
    draw = normal_draws(6)
    A = draw((4, 5))
    B = draw((4, 3))
    b = A @ np.full(5, 0.3) + B @ draw(3)
    return SeparableProblem(A, B, b, g, M=np.eye(5), q=abs(draw(5)), **options)


def general_with_a_solver(**options):
    def g_solver(H, c):
        return np.linalg.solve(H + np.eye(3), 1 - c)

    return general(lambda z: np.sum((z - 1) ** 2) / 2, g_solver=g_solver, **options)


def agent(elasticity):
    return AgentProblem([1, 2, 4, 0.5], [3, 1, 1, 2], [1, 1, 2, 3], elasticity)


def least_squares_on_the_orthant():
    draw = normal_draws(7)
    G = draw((12, 4))
    h = draw(12)
    return ConvexProgram(lambda x: np.sum((G @ x - h) ** 2) / 2, lambda x: (G @ x - h) @ G, [1] * 4)


def nearest_semidefinite_matrix():
    C = np.array([[1.0, 2.0], [2.0, 0.5]])
    return ConvexProgram(lambda X: np.sum((X - C) ** 2) / 2, lambda X: X - C, np.eye(2))


SEPARABLE_PROBLEMS = {
    "lasso": lasso,
    "lasso with a cost": lambda: lasso(beta=0.6),
    "sparse lasso": sparse_lasso,
    "twin svm": twin_svm,
    "qp": quadratic_programme,
    "general with an expression": lambda: general(cp.norm1(cp.Variable(3))),
    "general with a solver": general_with_a_solver,
    "general with boxes": lambda: general_with_a_solver(upper=0.5, z_lower=-2, z_upper=0.9),
}
OTHER_PROBLEMS = {
    # `auto` begins with RIPADM only on a dense problem with this many coefficients.
    "large lasso": (lambda: lasso(90, 20, 70), ["auto"]),
    "large lasso with many rows": (lambda: lasso(30, 70, 70), ["auto"]),
    "general with a cone": (lambda: general(cp.norm2(cp.Variable(3))), ["auto"]),
    "ces": (lambda: agent(0.5), ["pdipm", "gp", "agpm", "auto"]),
    "cobb-douglas": (lambda: agent(1), ["pdipm", "gp", "agpm", "auto"]),
    "smooth on the orthant": (least_squares_on_the_orthant, ["ipa", "auto"]),
    "smooth on the cone": (nearest_semidefinite_matrix, ["ipa", "auto"]),
}


def list_cases():
    """For each case's name: the function that makes its problem, and the arguments of `solve`."""
    cases = {}
    for name, make in SEPARABLE_PROBLEMS.items():
        for method in SEPARABLE_METHODS:
            # At λ = ρ = 1, a method that forgot either of them would not show.
            parameters = {} if method == "auto" else {"penalty": 1.7, "rho": 1.2}
            cases[f"{name}: {method}"] = make, {"method": method, **parameters}
        for method in ADAPTING_METHODS:
            cases[f"{name}: {method}, adapted"] = make, {"method": method, "penalty": "auto"}
    for name, (make, methods) in OTHER_PROBLEMS.items():
        for method in methods:
            cases[f"{name}: {method}"] = make, {"method": method}
    return cases


CASES = list_cases()


def weighted_sum(values):
    """One number that changes if any entry does, or if two entries swap."""
    return float(np.sqrt(np.arange(1, values.size + 1)) @ values.ravel())


def behaviour(case):
    make, arguments = CASES[case]
    try:
        whole = solve(make(), tol=TOLERANCE, max_iterations=MOST_ITERATIONS, **arguments)
    except InputError:
        return {"status": "refused"}
    early = solve(make(), tol=TOLERANCE, max_iterations=FIRST_ITERATIONS, **arguments)
    numbers = [*early.trace["objective"], *map(weighted_sum, (early.x, early.z, early.y))]
    return {
        "status": whole.status,
        "iterations": whole.iterations,
        "route": whole.method,
        "first": [float(f"{number:.9g}") for number in numbers],
    }


@cache
def frozen():
    return json.loads(FROZEN.read_text())


@pytest.mark.filterwarnings("ignore:cvxpy solved")
@pytest.mark.parametrize("case", CASES)
def test_method_behaves_as_it_did(case):
    found = behaviour(case)
    expected = dict(frozen()[case])
    assert found.pop("first", []) == pytest.approx(expected.pop("first", []), rel=1e-6, abs=1e-6)
    assert found == expected


if __name__ == "__main__":
    lines = [f"  {json.dumps(case)}: {json.dumps(behaviour(case))}" for case in CASES]
    FROZEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
