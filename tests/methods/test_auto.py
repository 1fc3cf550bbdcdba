"""`auto`, warm starts, sparse data and quadratic programmes."""

import json
import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat
from sklearn.datasets import load_diabetes
from sklearn.isotonic import isotonic_regression

from ripadm import ConstrainedLasso, QuadraticProgram, solve
from ripadm.linalg import matrices
from ripadm.problems.constraints import NAMED
from ripadm.problems.lasso import random_lasso
from support import build, config, experiment, lasso_optimum, minimum, read_csv, small_lasso

# Hock and Schittkowski's problem 21, with its optimum −99.96 at (2, 0).
HS21 = {"P": np.diag([0.02, 2]), "q": [0, 0], "A": [[10, -1], [1, 0], [0, 1]]}
HS21 |= {"l": [10, 2, -50], "u": [1e20, 50, 50], "r": -100}


@pytest.mark.parametrize(
    ("options", "ran"),
    [
        ({}, "PMM ("),
        ({"tol": 1e-7, "penalty": "auto"}, "PMM ("),
        *(
            ({key: value}, "RIPADM")
            for key, value in {"rho": 1, "penalty": 1, "inner": "tuned"}.items()
        ),
        ({"distance": "log-quad"}, "RIPADM"),
        ({"stop": "thesis", "optimum": 0}, "RIPADM"),
    ],
)
def test_auto_runs_only_where_nothing_is_chosen(options, ran):
    assert solve(small_lasso(1), max_iterations=1, **options).method.startswith(ran)


def test_dense_lasso_goes_by_ripadm_to_an_exact_solve():
    result = solve(ConstrainedLasso(**random_lasso(100, 300)))
    assert result.objective == pytest.approx(7.855484547, abs=1e-9)
    assert result.method.startswith("RIPADM") and result.method.endswith("an exact solve")


@pytest.mark.parametrize("constraint", NAMED)
@pytest.mark.parametrize("shape", ["raw", "duplicate columns", "wide"])
def test_raw_regression(constraint, shape):
    D, d = load_diabetes(scaled=False, return_X_y=True)
    D, d = {"raw": (D, d), "wide": (D[:6], d[:6])}.get(shape, (D[:, [0, 0, 1, 2, 2, 4]], d))
    B, gamma = NAMED[constraint](D.shape[1]).toarray(), abs(d @ D).max() / 100
    result = solve(ConstrainedLasso(D, d, B, np.zeros(len(B)), gamma))
    reference = lasso_optimum(ConstrainedLasso(D / 1e3, d / 1e3, B, np.zeros(len(B)), gamma / 1e6))
    assert result.status == "converged" and result.objective == pytest.approx(
        1e6 * reference, rel=1e-7
    )


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm"])
def test_start_from_an_earlier_result_saves_iterations(method):
    problem = small_lasso(2)
    cold = solve(problem, method)
    nearby = ConstrainedLasso(problem.D, problem.d * 1.0001, problem.B, problem.b)
    warm = solve(nearby, method, start=cold)
    assert warm.objective == pytest.approx(lasso_optimum(nearby), rel=1e-5)
    assert warm.iterations < cold.iterations


def random_qp(seed):
    """With equalities, one-sided rows and two-sided rows, and its optimum."""
    draw = np.random.default_rng(seed).normal
    root, A, q, z = draw(size=(4, 6)), draw(size=(9, 6)), draw(size=6), cp.Variable(6)
    middle = A @ draw(size=6)
    lower, upper = (
        middle - [0, 0, 1e30, 1e30, 1, 1, 1, 1, 1],
        np.add(middle, [0, 0, 1, 1, 1e30, 1, 1, 1, 1]),
    )
    rows = [A[lower > -1e9] @ z >= lower[lower > -1e9], A[upper < 1e9] @ z <= upper[upper < 1e9]]
    best = minimum(cp.sum_squares(root @ z) / 2 + q @ z, rows)
    return (root.T @ root, q, A, lower, upper), best


@pytest.mark.parametrize(
    "method", ["auto", "ripadm", "adm", "pmm", "ripadm-linearized", "clarabel"]
)
def test_quadratic_programme(method):
    (P, q, A, *bounds), best = random_qp(1)
    result = solve(QuadraticProgram(P, q, A, *bounds), method)
    assert result.status == "converged" and result.objective == pytest.approx(best, abs=1e-4)
    np.testing.assert_allclose(P @ result.z + q + result.y @ A, 0, atol=1e-4)


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm"])
@pytest.mark.parametrize("beta", [0, 0.5])
def test_sparse_steps_give_the_dense_iterates(method, beta, monkeypatch):
    dense = small_lasso(3, r=15, beta=beta)
    monkeypatch.setattr("ripadm.inputs.checks.ALWAYS_DENSE", 0)
    thin = ConstrainedLasso(
        sparse.csr_array(dense.D), dense.d, sparse.csc_array(dense.B), dense.b, beta=beta
    )
    assert sparse.issparse(thin.B)
    one, other = (solve(problem, method, max_iterations=8) for problem in (dense, thin))
    np.testing.assert_allclose(np.append(one.z, one.y), np.append(other.z, other.y), atol=1e-6)


def test_long_sparse_fit_stays_sparse_from_its_file(ripadm):
    n, rng = 8000, np.random.default_rng(0)
    d = np.linspace(-1, 3, n) + rng.normal(size=n)
    savemat(
        "fit.mat",
        {"D": sparse.eye(n).tocsc(), "d": d, "B": NAMED["increasing"](n), "b": np.zeros(n - 1)},
    )
    tracemalloc.start()
    ripadm("solve", "lasso", "--data", "fit.mat", "--gamma", 0.3, "--output", "out.npz")
    ripadm("solve", "lasso", "--data", "fit.mat", "--method", "adm", "--max-iterations", 2, code=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    fit = isotonic_regression(d)  # the 1-norm only shrinks it
    np.testing.assert_allclose(np.load("out.npz")["z"], fit - fit.clip(-0.3, 0.3), atol=1e-8)
    assert peak < n * n  # an eighth of one dense matrix


def test_a_full_row_of_a_sparse_matrix_does_not_fill_the_hessian():
    n, z = 1500, cp.Variable(1500)
    D, d = sparse.vstack([sparse.eye_array(n), np.ones((1, n))]), np.sin(np.arange(n + 1.0))
    problem = ConstrainedLasso(D, d, -sparse.eye_array(n), np.zeros(n), 0.1)
    assert problem.quadratic_form.expanded().P.nnz < 3 * n
    best = minimum(cp.sum_squares(D @ z - d) / 2 + 0.1 * cp.sum(z), [z >= 0])
    assert solve(problem).objective == pytest.approx(best, rel=1e-8)


def test_qp_from_the_command_line_and_the_config(ripadm):
    savemat("hs21.mat", HS21)
    row = json.loads(ripadm("solve", "qp", "--data", "hs21.mat", "--json").out)
    assert (row["instance"], row["method"], row["objective"]) == (
        "hs21.mat",
        "auto",
        pytest.approx(-99.96),
    )
    table = experiment(name="mine", problem="qp", instances=["hs21"], methods=["auto", "adm"])
    build(
        config(
            {**table, "penalty": [1, "auto"], "stop": "kkt"},
            datasets={"hs21": {"file": "hs21.mat"}},
        )
    )
    rows = read_csv("results/runs.csv")
    assert [(r["method"], r["penalty"]) for r in rows] == [
        ("auto", "auto"),
        ("adm", "1"),
        ("adm", "auto"),
    ]
    assert [float(r["objective"]) for r in rows] == pytest.approx([-99.96] * 3, abs=1e-5)
    assert list(row)[:-1] == list(rows[0])


def test_sparse_data_pass_through_the_workflow():
    n = 300
    data = {
        "D": sparse.eye_array(n).tocsr(),
        "d": np.cos(np.arange(n)),
        "B": -sparse.eye_array(n).tocsr(),
    }
    np.savez("fit.npz", **matrices.parts(data), b=np.zeros(n))
    table = experiment(name="mine", instances=["fit"], methods=["auto"], gamma=0)
    build(config(table, datasets={"fit": {"file": "fit.npz"}}))
    best = np.sum(np.minimum(data["d"], 0) ** 2) / 2
    assert float(read_csv("results/runs.csv")[0]["optimum"]) == pytest.approx(best, rel=1e-12)
