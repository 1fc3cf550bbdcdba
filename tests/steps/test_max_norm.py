"""The twin SVM's z-step, on data whose rows tie in the max norm."""

import cvxpy as cp
import numpy as np
import pytest

from ripadm import TwinSvm, solve
from ripadm.steps.max_norm import MaxNormSolver
from support import minimum


@pytest.mark.parametrize("seed", range(8))
def test_max_norm_solver_is_exact_with_ties_and_uneven_scales(seed):
    rng = np.random.default_rng(seed)
    features = rng.integers(0, 3, (40, 4))  # with so few values, rows repeat
    scales = 10.0 ** rng.integers(-2, 3, 4)
    E = np.column_stack([features * scales, np.ones(40)])
    H = np.eye(5)
    if seed % 2:
        H += E.T @ E
    solver = MaxNormSolver(H, E)

    z = cp.Variable(5)
    costs = [rng.normal(size=5) * 30, np.zeros(5), np.array([0, 0, 0, 0, 9.0]), rng.normal(size=5)]
    for c in costs:
        objective = cp.norm_inf(E @ z) + cp.quad_form(z, H) / 2 + c @ z
        best = minimum(objective)
        z.value = solver(c)
        assert objective.value <= best + 1e-8 * (1 + abs(best))


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm"])
@pytest.mark.parametrize("seed", range(4))
def test_overlapping_classes_of_uneven_scale_give_the_trivial_plane(seed, method):
    classes = np.random.default_rng(seed).normal(size=(2, 200, 8)) * np.logspace(-3, 3, 8)
    result = solve(TwinSvm(*classes), method)
    assert result.status == "converged"
    # At w = 0 and t = −1 every row ties in the max norm, and the objective is 1 + c/2.
    assert result.objective == pytest.approx(1.5, abs=1e-5)
