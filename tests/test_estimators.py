"""The scikit-learn estimators, against that library's own checks and its `Lasso`."""

import inspect
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_diabetes
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import ripadm
from ripadm import distances, estimators
from ripadm.estimators import ConstrainedLassoRegressor, TwinSvmClassifier
from ripadm.inputs import checks
from support import two_classes

X, Y = load_diabetes(scaled=False, return_X_y=True)
pytestmark = pytest.mark.filterwarnings("ignore:Every training row")


@parametrize_with_checks([ConstrainedLassoRegressor(), TwinSvmClassifier()])
def test_estimators_pass_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("constraint", [None, "nonnegative"])
@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix, pd.DataFrame])
def test_regressor_agrees_with_lasso(constraint, intercept, form, monkeypatch):
    monkeypatch.setattr(checks, "ALWAYS_DENSE", 0)  # or so small a sparse X would be made dense
    positive = constraint == "nonnegative"
    theirs = Lasso(alpha=3, fit_intercept=intercept, positive=positive, tol=1e-14, max_iter=10**6)
    theirs.fit(X, Y)
    ours = ConstrainedLassoRegressor(alpha=3, constraint=constraint, fit_intercept=intercept)
    ours.fit(form(X), Y)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-7)
    np.testing.assert_allclose(ours.predict(form(X)), theirs.predict(X), atol=1e-5)


def coefficients_under(constraint):
    return ConstrainedLassoRegressor(0.1, constraint).fit(X, Y).coef_


def test_coefficients_can_be_made_to_sum_to_zero():
    assert coefficients_under("sum-to-zero").sum() == pytest.approx(0, abs=1e-9)


def test_coefficients_can_be_made_to_increase():
    coefficients = coefficients_under("increasing")
    assert np.diff(coefficients).min() >= -1e-12
    assert coefficients[-1] > 0


def test_coefficients_obey_the_users_inequalities():
    at_most_2 = (np.eye(10), np.full(10, 2.0))
    assert coefficients_under(at_most_2).max() == pytest.approx(2)


def test_misspelt_constraint_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'nonnegative'"):
        coefficients_under("non-negative")


def test_warm_start_saves_iterations():
    model = ConstrainedLassoRegressor(1, "sum-to-zero", warm_start=True)
    from_cold = model.fit(X, Y).n_iter_
    from_warm = model.fit(X, Y).n_iter_
    assert from_warm < from_cold


def test_sample_weights_give_the_weighted_fit():
    # The weighted means of x and y are 1 and 1.6, the variance of x is 1 and the covariance is 2.2.
    model = ConstrainedLassoRegressor(alpha=0.1)
    model.fit([[0], [1], [2], [3]], [0, 1, 2, 9], sample_weight=[4, 3, 2, 1])
    assert model.coef_ == pytest.approx([2.2 - 0.1])
    assert model.intercept_ == pytest.approx(1.6 - 2.1)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_weights_and_several_targets_mean_what_they_do_in_lasso(intercept, form, monkeypatch):
    monkeypatch.setattr(checks, "ALWAYS_DENSE", 0)
    targets = np.column_stack([Y, 100 - Y[::-1]])
    weights = np.random.default_rng(0).integers(0, 4, len(Y))
    theirs = Lasso(alpha=3, fit_intercept=intercept, tol=1e-14, max_iter=10**6)
    theirs.fit(X, targets, sample_weight=weights)
    ours = ConstrainedLassoRegressor(alpha=3, fit_intercept=intercept)
    ours.fit(form(X), targets, sample_weight=weights)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-7)
    np.testing.assert_allclose(ours.predict(form(X)), theirs.predict(X), atol=1e-5)
    assert len(ours.n_iter_) == 2


def test_negative_weight_is_refused():
    with pytest.raises(ValueError, match=r"sample_weight\[1\] is negative"):
        ConstrainedLassoRegressor().fit([[0], [1]], [0, 1], sample_weight=[2, -1])


def test_column_that_is_constant_in_the_rows_that_count_is_no_feature():
    features = np.column_stack([np.append(5, np.full(len(Y) - 1, 0.1)), X[:, 2]])
    weights = np.append(0, np.linspace(1, 2, len(Y) - 1))
    assert ConstrainedLassoRegressor(alpha=0).fit(features, Y, weights).coef_[0] == 0


def wide_features(kind):
    rng = np.random.default_rng(0)
    if kind == "text":
        return sparse.random_array((1000, 2000), density=0.01, format="csr", rng=rng)
    return rng.normal(size=(100, 10_000))


@pytest.mark.parametrize("constraint", [None, "nonnegative"])
@pytest.mark.parametrize("kind", ["text", "dense"])
def test_regressor_fits_wide_data_without_a_square_matrix(kind, constraint):
    features = wide_features(kind)
    rows, columns = features.shape
    y = 5 + features[:, :10] @ np.arange(-4.0, 6) + 0.1 * np.random.default_rng(1).normal(size=rows)
    alpha = 0.05 * abs((y - y.mean()) @ features).max() / rows
    theirs = Lasso(alpha, positive=constraint == "nonnegative", tol=1e-12, max_iter=10**5)
    theirs.fit(features, y)

    tracemalloc.start()
    ours = ConstrainedLassoRegressor(alpha, constraint).fit(features, y)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)
    assert ours.intercept_ == pytest.approx(theirs.intercept_)
    assert peak_bytes < 8 * columns**2 / 4


def test_warm_start_serves_each_target_on_wide_data():
    features = wide_features("dense")[:, :1000]
    targets = np.random.default_rng(1).normal(size=(100, 2))
    model = ConstrainedLassoRegressor(0.05, warm_start=True)
    from_cold = model.fit(features, targets).n_iter_
    from_warm = model.set_params(alpha=0.049).fit(features, targets).n_iter_
    assert 2 * max(from_warm) < min(from_cold)


def test_early_stop_warns_in_scikit_learns_terms():
    model = ConstrainedLassoRegressor(method="adm", constraint="increasing", max_iter=2)
    with pytest.warns(ConvergenceWarning, match="max_iter=20"):
        model.fit(X, Y)


def test_regressor_works_in_a_grid_search_over_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), ConstrainedLassoRegressor(constraint="nonnegative"))
    search = GridSearchCV(pipeline, {"constrainedlassoregressor__alpha": [0.1, 100]})
    search.fit(X, Y)
    assert search.best_params_ == {"constrainedlassoregressor__alpha": 0.1}


def test_classifier_works_in_a_grid_search_over_a_pipeline():
    D1, D2 = two_classes(0)
    frame = pd.DataFrame(np.vstack([D1, D2]), columns=["a", "b", "c"])
    labels = ["p"] * len(D1) + ["q"] * len(D2)
    pipeline = make_pipeline(StandardScaler(), TwinSvmClassifier())
    search = GridSearchCV(pipeline, {"twinsvmclassifier__c": [0.1, 1]})
    search.fit(frame, labels)
    assert search.best_score_ > 0.9


@pytest.mark.parametrize("module", [ripadm, distances, estimators])
def test_help_names_every_parameter(module):
    for name in module.__all__:
        item = getattr(module, name)
        words = set(inspect.getdoc(item).replace(",", " ").split())
        assert words, name
        if item is not ripadm.InputError:  # an exception has no signature
            assert set(inspect.signature(item).parameters) <= words, name
