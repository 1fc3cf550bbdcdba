"""The scikit-learn estimators."""

import inspect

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
from ripadm.linalg import matrices
from support import two_classes

X, Y = load_diabetes(scaled=False, return_X_y=True)
pytestmark = pytest.mark.filterwarnings("ignore:Every training row")


@parametrize_with_checks([ConstrainedLassoRegressor(), TwinSvmClassifier()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("constraint", [None, "nonnegative"])
@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix, pd.DataFrame])
def test_regressor_agrees_with_lasso(constraint, intercept, form, monkeypatch):
    monkeypatch.setattr(matrices, "ALWAYS_DENSE", 0)
    theirs = Lasso(3, fit_intercept=intercept, positive=bool(constraint), tol=1e-14, max_iter=10**6)
    ours = ConstrainedLassoRegressor(3, constraint, fit_intercept=intercept).fit(form(X), Y)
    np.testing.assert_allclose(ours.coef_, theirs.fit(X, Y).coef_, atol=1e-7)
    np.testing.assert_allclose(ours.predict(form(X)), theirs.predict(X), atol=1e-5)


def test_constraints_hold():
    def coefficients(constraint):
        return ConstrainedLassoRegressor(0.1, constraint).fit(X, Y).coef_

    assert coefficients("sum-to-zero").sum() == pytest.approx(0, abs=1e-9)
    assert (
        np.diff(coefficients("increasing")).min() >= -1e-12 and coefficients("increasing")[-1] > 0
    )
    assert coefficients((np.eye(10), np.full(10, 2.0))).max() == pytest.approx(2)
    with pytest.raises(ValueError, match="Did you mean 'nonnegative'"):
        coefficients("non-negative")


def test_warm_start_and_convergence_warning():
    model = ConstrainedLassoRegressor(1, "sum-to-zero", warm_start=True)
    assert model.fit(X, Y).n_iter_ > model.fit(X, Y).n_iter_
    with pytest.warns(ConvergenceWarning, match="max_iter=20"):
        ConstrainedLassoRegressor(method="adm", constraint="increasing", max_iter=2).fit(X, Y)


def test_both_work_in_a_grid_search_over_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), ConstrainedLassoRegressor(constraint="nonnegative"))
    search = GridSearchCV(pipeline, {"constrainedlassoregressor__alpha": [0.1, 100]}).fit(X, Y)
    assert search.best_params_ == {"constrainedlassoregressor__alpha": 0.1}
    frame, labels = (
        pd.DataFrame(np.vstack(two_classes(0)), columns=[*"abc"]),
        ["p"] * 14 + ["q"] * 17,
    )
    pipeline = make_pipeline(StandardScaler(), TwinSvmClassifier())
    assert (
        GridSearchCV(pipeline, {"twinsvmclassifier__c": [0.1, 1]}).fit(frame, labels).best_score_
        > 0.9
    )


@pytest.mark.parametrize("module", [ripadm, distances, estimators])
def test_help_names_every_parameter(module):
    for item in (getattr(module, name) for name in module.__all__):
        parameters = () if item is ripadm.InputError else inspect.signature(item).parameters
        words = set(inspect.getdoc(item).replace(",", " ").split())
        assert words and not set(parameters) - words, item
