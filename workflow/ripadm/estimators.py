"""scikit-learn estimators over `ripadm.solve`."""

import warnings
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.multiclass import check_classification_targets, type_of_target
from sklearn.utils.validation import check_is_fitted, validate_data

from ripadm.driver import Result, solve
from ripadm.inputs import checks
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.problems import constraints, twin_rule
from ripadm.problems.base import Problem
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.twin_svm import TwinSvm

__all__ = ["ConstrainedLassoRegressor", "TwinSvmClassifier"]


def _solved(estimator: Any, problem: Problem, start: Result | None = None) -> Result:
    limit = checks.count("max_iter", estimator.max_iter)
    result = solve(problem, estimator.method, tol=estimator.tol, max_iterations=limit, start=start)
    if result.status == "infeasible":
        raise InputError("no coefficients satisfy the constraint. Check B and b.")
    if not result.iterations:
        raise InputError(f"the method {estimator.method!r} failed: {result.message}.")
    if result.status != "converged":
        message = result.message.replace("max_iterations", "max_iter")
        warnings.warn(f"The solver ended with {result.status}: {message}.", ConvergenceWarning, 3)
    return result


class ConstrainedLassoRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The Lasso with linear constraints on its coefficients.

    It minimises ‖y − Xw − intercept‖²/(2·n_samples) + alpha·‖w‖₁, as scikit-learn's `Lasso` does.

    Parameters
    ----------
    alpha : float, at least 0
        The weight of the 1-norm.
    constraint : None, "nonnegative", "sum-to-zero", "increasing" or a pair (B, b)
        A pair means Bw ≤ b.
    fit_intercept : bool
        The intercept is neither penalised nor constrained.
    warm_start : bool
        Start from the last fit, if that had as many features and constraints.
    method, tol, max_iter
        As `method`, `tol` and `max_iterations` of `ripadm.solve`.

    Attributes
    ----------
    coef_ : array (n_features,)
    intercept_ : float
    n_iter_ : int
    """

    def __init__(
        self,
        alpha: float = 1.0,
        constraint: Any = None,
        *,
        fit_intercept: bool = True,
        warm_start: bool = False,
        method: str = "auto",
        tol: float = 1e-6,
        max_iter: int = 100_000,
    ) -> None:
        self.alpha, self.constraint, self.fit_intercept = alpha, constraint, fit_intercept
        self.warm_start, self.method, self.tol, self.max_iter = warm_start, method, tol, max_iter

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.regressor_tags.poor_score = self.constraint is not None
        return tags

    def _rows(self, features: int) -> tuple[Matrix, Any]:
        if self.constraint is None:
            return sparse.csr_array((1, features)), [1.0]
        if isinstance(self.constraint, tuple | list) and len(self.constraint) == 2:
            B = checks.dense_or_sparse("B", self.constraint[0])
            checks.same_size("columns", X=features, B=B.shape[1])
            return B, self.constraint[1]
        if not isinstance(self.constraint, str) or self.constraint not in constraints.NAMED:
            raise unknown("constraint", self.constraint, [*constraints.NAMED, "None", "(B, b)"])
        B = constraints.NAMED[self.constraint](features)
        return B, np.zeros(B.shape[0])

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X, an array, data frame or sparse matrix with one row for each entry of y."""
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=float, y_numeric=True)
        X, y, (samples, features) = checks.dense_or_sparse("X", X), y.astype(float), X.shape
        gamma = samples * checks.positive("alpha", self.alpha, or_zero=True)
        (B, b), means = self._rows(features), np.zeros(features)
        offset = y.mean() if self.fit_intercept else 0.0
        if self.fit_intercept and sparse.issparse(X):  # centring would fill it in
            X = sparse.hstack([X, np.ones((samples, 1))])
            B = sparse.hstack([matrices.sparse(B), sparse.csr_array((B.shape[0], 1))])
        elif self.fit_intercept:
            # The mean of a constant column is rounded, and its remainder must not become a feature.
            means = np.where(np.ptp(X, axis=0) > 0, X.mean(axis=0), X[0])
            X = X - means
        problem = ConstrainedLasso(X, y - offset, B, b, gamma).penalising(features)
        last = getattr(self, "_result", None) if self.warm_start else None
        usable = last and last.status != "diverged" and (len(last.y), len(last.z)) == B.shape
        self._result = result = _solved(self, problem, last if usable else None)
        self.coef_, self.n_iter_ = result.z[:features].copy(), result.iterations
        self.intercept_ = float(offset - means @ self.coef_ + result.z[features:].sum())
        return self

    def predict(self, X: Any) -> Array:
        """Xw + intercept, for each row of X."""
        check_is_fitted(self)
        return (
            validate_data(self, X, accept_sparse="csr", reset=False) @ self.coef_ + self.intercept_
        )


class TwinSvmClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The thesis's norm-mixed twin support vector machine, (4.13) and (4.14), for two classes.

    Its constraints are hard. Where the classes overlap, both planes are often trivial, and it then
    predicts the larger class, with a warning.

    Parameters
    ----------
    c : float, positive
        The weight of the regulariser.
    method, tol, max_iter
        As `method`, `tol` and `max_iterations` of `ripadm.solve`.

    Attributes
    ----------
    classes_ : array (2,)
    planes_ : array (2, n_features + 1)
        (w, t) of the plane that is close to each of `classes_`.
    n_iter_ : int
        The larger count of the two solves.
    """

    def __init__(
        self, c: float = 1.0, *, method: str = "auto", tol: float = 1e-6, max_iter: int = 100_000
    ) -> None:
        self.c, self.method, self.tol, self.max_iter = c, method, tol, max_iter

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class, tags.classifier_tags.poor_score = False, True
        return tags

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X, an array or data frame with one row for each label in y."""
        X, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) != 2:
            raise InputError(
                "Only binary classification is supported. y has one class, but needs two."
                if type_of_target(y) == "binary"
                else "Only binary classification is supported. Wrap this in OneVsRestClassifier."
            )
        first = y == self.classes_[0]
        results = [_solved(self, TwinSvm(X[first], X[~first], self.c, plane)) for plane in (1, 2)]
        self.planes_ = np.array([result.z for result in results])
        self.n_iter_ = max(result.iterations for result in results)
        self._rule = twin_rule.Rule(list(self.planes_), X, first, by_name=True)
        if np.ptp(np.sign(self._rule.scores(X))) == 0:
            warnings.warn("Every training row is predicted as one class.", stacklevel=2)
        return self

    def decision_function(self, X: Any) -> Array:
        """A score for each row of X, which is positive for `classes_[1]`."""
        check_is_fitted(self)
        return -self._rule.scores(validate_data(self, X, dtype=float, reset=False))

    def predict(self, X: Any) -> Any:
        """The class of each row of X."""
        second = self.decision_function(X) > 0
        return self.classes_[second.astype(int)]
