"""The LASSO's active-set solver, against the optimality conditions of its problem."""

import numpy as np
import pytest

from ripadm.steps.l1 import L1Solver


# The last two shapes give supports that are large enough for the factor to be updated.
@pytest.mark.parametrize(("rows", "size"), [(40, 20), (8, 30), (300, 160), (90, 160)])
@pytest.mark.parametrize("gamma", [0.0, 0.05, 3.0])
def test_l1_solver_is_exact_along_a_sequence_of_singular_and_regular_problems(rows, size, gamma):
    rng = np.random.default_rng(rows)
    G = rng.random((rows, size))
    G[:, 1] = G[:, 0]  # a repeated column
    G[:, 2] = 0  # and an empty one
    solver = L1Solver(G.T @ G, np.zeros(size), gamma)

    target = np.zeros(rows)
    for change in (5, 1, 0.01, 0.01, 5, 0):
        target = target + change * rng.normal(size=rows)
        z = solver(-target @ G)  # minimises ½‖Gz − target‖² + γ‖z‖₁
        gradient = (G @ z - target) @ G
        support = z != 0
        assert np.all(np.abs(gradient) <= gamma + 1e-6)
        np.testing.assert_allclose(gradient[support], -gamma * np.sign(z[support]), atol=1e-6)
