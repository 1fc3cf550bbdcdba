"""Sparse data give the same answers as dense data, and stay sparse."""

import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat
from sklearn.isotonic import isotonic_regression

from by_hand import build
from ripadm import ConstrainedLasso, solve
from ripadm.linalg import matrices
from ripadm.problems.constraints import NAMED
from support import config, experiment, minimum, read_csv, small_lasso


@pytest.mark.parametrize("method", ["ripadm", "adm", "pmm"])
@pytest.mark.parametrize("beta", [0, 0.5])
def test_sparse_steps_give_the_dense_iterates(method, beta, monkeypatch):
    dense = small_lasso(3, r=15, beta=beta)
    monkeypatch.setattr("ripadm.inputs.checks.ALWAYS_DENSE", 0)  # or small data are made dense
    D = sparse.csr_array(dense.D)
    B = sparse.csc_array(dense.B)
    stored_sparsely = ConstrainedLasso(D, dense.d, B, dense.b, beta=beta)
    assert sparse.issparse(stored_sparsely.B)

    from_dense = solve(dense, method, max_iterations=8)
    from_sparse = solve(stored_sparsely, method, max_iterations=8)
    np.testing.assert_allclose(from_dense.z, from_sparse.z, atol=1e-6)
    np.testing.assert_allclose(from_dense.y, from_sparse.y, atol=1e-6)


def test_long_sparse_fit_stays_sparse_from_its_file(ripadm):
    n = 8000
    d = np.linspace(-1, 3, n) + np.random.default_rng(0).normal(size=n)
    data = {"D": sparse.eye(n).tocsc(), "d": d, "B": NAMED["increasing"](n), "b": np.zeros(n - 1)}
    savemat("fit.mat", data)

    tracemalloc.start()
    ripadm("solve", "lasso", "--data", "fit.mat", "--gamma", 0.3, "--output", "out.npz")
    ripadm("solve", "lasso", "--data", "fit.mat", "--method", "adm", "--max-iterations", 2, code=1)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    fit = isotonic_regression(d)
    shrunk_fit = fit - fit.clip(-0.3, 0.3)  # that is all that the 1-norm does to it
    np.testing.assert_allclose(np.load("out.npz")["z"], shrunk_fit, atol=1e-8)
    assert peak_bytes < n * n  # an eighth of one dense matrix


def test_a_full_row_of_a_sparse_matrix_does_not_fill_the_hessian():
    n = 1500
    D = sparse.vstack([sparse.eye_array(n), np.ones((1, n))])
    d = np.sin(np.arange(n + 1.0))
    problem = ConstrainedLasso(D, d, -sparse.eye_array(n), np.zeros(n), gamma=0.1)
    assert problem.quadratic_form.expanded().P.nnz < 3 * n

    z = cp.Variable(n)
    optimum = minimum(cp.sum_squares(D @ z - d) / 2 + 0.1 * cp.sum(z), [z >= 0])
    assert solve(problem).objective == pytest.approx(optimum, rel=1e-8)


def test_sparse_data_pass_through_the_workflow():
    n = 300
    identity = sparse.eye_array(n).tocsr()
    d = np.cos(np.arange(n))
    np.savez("fit.npz", **matrices.parts({"D": identity, "d": d, "B": -identity}), b=np.zeros(n))
    table = experiment(name="mine", instances=["fit"], methods=["auto"], gamma=0)

    build(config(table, datasets={"fit": {"file": "fit.npz"}}))

    optimum = np.sum(np.minimum(d, 0) ** 2) / 2  # the nearest z ≥ 0 is max(d, 0)
    row = read_csv("results/runs.csv")[0]
    assert float(row["optimum"]) == pytest.approx(optimum, rel=1e-12)
