"""The regressor with SciPy's constraints and a weight for each coefficient, against cvxpy."""

import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from sklearn.model_selection import GridSearchCV

from ripadm import ConstrainedLasso, InputError, solve
from ripadm.estimators import ConstrainedLassoRegressor
from support import minimum

pytestmark = pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")
SHAPES = {"tall": (40, 8), "wide": (20, 300), "sparse and wide": (150, 400)}


def regression(rng, shape):
    rows, columns = SHAPES[shape]
    X = rng.normal(size=(rows, columns))
    if shape.startswith("sparse"):
        X = sparse.csr_array(X * (rng.random(X.shape) < 0.05))
    truth = np.zeros(columns)
    truth[:5] = [2, -1, 0.5, 0.3, 1]
    return X, X @ truth + 3 + 0.1 * rng.normal(size=rows)


def drawn_constraints(rng, size):
    """Lists of bounds and rows, each of which some point meets."""
    lower = np.where(rng.random(size) < 0.5, -0.2, -np.inf)
    upper = np.where(rng.random(size) < 0.5, 0.4, np.inf)
    lower[2] = upper[2] = 0.25
    rows = sparse.csr_array(rng.normal(size=(3, size)))
    total = LinearConstraint(np.ones(size), 1, 1)
    return [
        [Bounds(0, 0.4), total],
        [Bounds(lower, upper)],
        [LinearConstraint(rows, [-np.inf, 0.5, -1], [-0.5, 0.5, 1]), Bounds(ub=1.5)],
        [Bounds(lb=0.001)],
    ]


def limits(constraint, w):
    """Yield each expression of a constraint with its finite lower limit, as lower ≤ expression."""
    values = w if isinstance(constraint, Bounds) else constraint.A @ w
    for sign, limit in ((1, constraint.lb), (-1, constraint.ub)):
        limit = np.broadcast_to(limit, values.shape)
        finite = np.flatnonzero(np.isfinite(limit))
        if len(finite):
            yield sign * values[finite], sign * limit[finite]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_constraints_and_weights_give_cvxpys_fit(shape, seed):
    rng = np.random.default_rng(seed)
    X, y = regression(rng, shape)
    size = X.shape[1]
    alpha = rng.uniform(0.02, 0.1, size)
    alpha[[1, 6]] = 0

    def objective(w, intercept):
        return cp.sum_squares(X @ w + intercept - y) / (2 * len(y)) + alpha @ cp.abs(w)

    for constraint in drawn_constraints(rng, size):
        w = cp.Variable(size)
        stated = [value >= least for part in constraint for value, least in limits(part, w)]
        optimum = minimum(objective(w, cp.Variable()), stated)

        model = ConstrainedLassoRegressor(2 * alpha, constraint, warm_start=True).fit(X, y)
        for warm_start in (True, False):
            model.set_params(alpha=alpha, warm_start=warm_start).fit(X, y)
            assert objective(model.coef_, model.intercept_).value == pytest.approx(
                optimum, rel=1e-5
            )
            for part in constraint:
                for value, least in limits(part, model.coef_):
                    assert np.all(value >= least - 1e-5)


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm", "clarabel"])
def test_weights_shrink_each_coefficient_by_its_own_amount(method):
    problem = ConstrainedLasso(np.eye(3), [3, -3, 3], gamma=[0, 1, 5])
    assert solve(problem, method).z == pytest.approx([3, -2, 0], abs=1e-4)


def test_all_forms_of_a_constraint_can_be_mixed_and_searched():
    X, y = regression(np.random.default_rng(0), "tall")
    at_most_one = np.ones((1, 8)), [1]
    same = [
        [Bounds(0), LinearConstraint(np.ones(8), ub=1)],
        ["nonnegative", at_most_one],
        [(-np.eye(8), np.zeros(8)), at_most_one],
    ]
    fits = [ConstrainedLassoRegressor(0.01, constraint).fit(X, y).coef_ for constraint in same]
    np.testing.assert_allclose(fits, [fits[0]] * 3, atol=1e-6)
    assert fits[0].sum() == pytest.approx(1)

    grid = {"constraint": [same[0], Bounds(-5, 5), []], "alpha": [np.full(8, 9.0), 0.01]}
    search = GridSearchCV(ConstrainedLassoRegressor(), grid, cv=2, error_score="raise").fit(X, y)
    assert search.best_estimator_.coef_[:2] == pytest.approx([2, -1], abs=0.1)


def test_bounds_take_no_dense_rows():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(30, 5000))
    constraint = [Bounds(0, 0.3), LinearConstraint(np.ones(5000), 1, 1)]
    tracemalloc.start()
    model = ConstrainedLassoRegressor(0.01, constraint).fit(X, X[:, :2] @ [0.9, 0.1])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert model.coef_.max() == pytest.approx(0.3)
    assert peak < 0.1 * 8 * 5000**2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraint": (0, 1)}, r"write Bounds\(lower, upper\)"),
        ({"constraint": (np.zeros(8), np.ones(8))}, r"write Bounds\(lower, upper\)"),
        ({"constraint": [(0, None)] * 8}, r"write Bounds\(lower, upper\)"),
        ({"constraint": Bounds(1, 0)}, r"no number lies between Bounds.lb\[0\] = 1 and"),
        ({"constraint": Bounds([0, 0], 1)}, "Bounds.lb has 2 entries but needs 8"),
        ({"constraint": LinearConstraint([1, 1], 0, 1)}, "X has 8 and LinearConstraint has 2"),
        ({"constraint": NonlinearConstraint(sum, 0, 1)}, "unknown constraint"),
        ({"constraint": [Bounds(0, 0.1), LinearConstraint([1] * 8, 1)]}, "no coefficients satisfy"),
        ({"alpha": [1, 2]}, "alpha has 2 entries but needs 8"),
        ({"alpha": [1] * 7 + [-1]}, r"alpha\[7\] is negative"),
    ],
)
def test_bad_constraints_and_weights_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        ConstrainedLassoRegressor(**options).fit(*regression(np.random.default_rng(0), "tall"))


@pytest.mark.parametrize("weight", [-1, 0, np.nan, np.inf])
def test_one_sample_weight_is_checked_as_an_array_of_them_is(weight):
    X, y = regression(np.random.default_rng(0), "tall")
    with pytest.raises(InputError, match=r"sample.weight"):
        ConstrainedLassoRegressor().fit(X, y, sample_weight=weight)
