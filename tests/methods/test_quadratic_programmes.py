"""The methods on quadratic programmes, from Python, the command line and the workflow."""

import json

import cvxpy as cp
import numpy as np
import pytest
from scipy.io import savemat

from by_hand import build
from ripadm import QuadraticProgram, solve
from support import config, experiment, minimum, read_csv

# Hock and Schittkowski's problem 21, whose solution is (2, 0).
HS21 = {
    "P": np.diag([0.02, 2]),
    "q": [0, 0],
    "r": -100,
    "A": [[10, -1], [1, 0], [0, 1]],
    "l": [10, 2, -50],
    "u": [1e20, 50, 50],
}
HS21_OPTIMUM = -99.96


@pytest.mark.parametrize(
    "method", ["auto", "ripadm", "adm", "pmm", "ripadm-linearized", "clarabel"]
)
def test_method_solves_a_programme_with_equalities_and_one_and_two_sided_rows(method):
    draw = np.random.default_rng(1).normal
    root = draw(size=(4, 6))
    P = root.T @ root
    A = draw(size=(9, 6))
    q = draw(size=6)
    feasible_rows = A @ draw(size=6)
    lower = feasible_rows - np.array([0, 0, 1e30, 1e30, 1, 1, 1, 1, 1])
    upper = feasible_rows + np.array([0, 0, 1, 1, 1e30, 1, 1, 1, 1])

    result = solve(QuadraticProgram(P, q, A, lower, upper), method)

    z = cp.Variable(6)
    has_lower = lower > -1e9
    has_upper = upper < 1e9
    rows = [A[has_lower] @ z >= lower[has_lower], A[has_upper] @ z <= upper[has_upper]]
    optimum = minimum(cp.sum_squares(root @ z) / 2 + q @ z, rows)
    assert result.status == "converged"
    assert result.objective == pytest.approx(optimum, abs=1e-4)
    np.testing.assert_allclose(P @ result.z + q + result.y @ A, 0, atol=1e-4)


def test_command_line_and_workflow_solve_a_file_and_report_the_same_columns(ripadm):
    savemat("hs21.mat", HS21)
    printed = json.loads(ripadm("solve", "qp", "--data", "hs21.mat", "--json").out)
    assert printed["instance"] == "hs21.mat"
    assert printed["method"] == "auto"
    assert printed["objective"] == pytest.approx(HS21_OPTIMUM)

    table = experiment(
        name="mine",
        problem="qp",
        instances=["hs21"],
        methods=["auto", "adm"],
        penalty=[1, "auto"],
        stop="kkt",
    )
    build(config(table, datasets={"hs21": {"file": "hs21.mat"}}))
    rows = read_csv("results/runs.csv")
    runs = [(row["method"], row["penalty"]) for row in rows]
    objectives = [float(row["objective"]) for row in rows]
    assert runs == [("auto", "auto"), ("adm", "1"), ("adm", "auto")]
    assert objectives == pytest.approx([HS21_OPTIMUM] * 3, abs=1e-5)
    assert list(printed)[:-1] == list(rows[0])
