"""The thesis's two applications as scikit-learn estimators, for pipelines and grid searches.

Each `fit` checks its input as scikit-learn expects, builds the problem, and calls `ripadm.solve`.
"""

import warnings
from numbers import Real
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.multiclass import check_classification_targets, type_of_target
from sklearn.utils.validation import check_is_fitted, validate_data

from ripadm.driver import Result, solve
from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.problems import constraints, twin_rule
from ripadm.problems.base import Problem
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.twin_svm import TwinSvm

__all__ = ["ConstrainedLassoRegressor", "TwinSvmClassifier"]


def _solve_or_warn(estimator: Any, problem: Problem, start: Result | None = None) -> Result:
    """Solve with the estimator's settings, and report a bad status in scikit-learn's way.

    A run that stopped early gives a warning. One that left no usable point gives an error.
    """
    max_iterations = checks.count("max_iter", estimator.max_iter)
    result = solve(
        problem, estimator.method, tol=estimator.tol, max_iterations=max_iterations, start=start
    )
    if result.status == "infeasible":
        raise InputError(
            "no coefficients satisfy the constraint. Check that its parts do not conflict."
        )
    if result.iterations == 0:
        raise InputError(f"the method {estimator.method!r} failed: {result.message}.")
    if result.status != "converged":
        advice = result.message.replace("max_iterations", "max_iter")
        message = f"The solver ended with {result.status}: {advice}."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return result


def _sample_weights(sample_weight: Any, samples: int) -> Array:
    """Return a weight for each sample, scaled to have the mean 1. One number weighs all alike."""
    if sample_weight is None:
        return np.ones(samples)
    if isinstance(sample_weight, Real):
        sample_weight = np.full(samples, sample_weight)
    weights = checks.vector("sample_weight", sample_weight, samples, "row of X")
    if weights.min() < 0:
        raise InputError(f"sample_weight[{weights.argmin()}] is negative. Use 0 to ignore a row.")
    if not weights.any():
        raise InputError("every sample weight is zero. Give at least one row a positive weight.")
    return weights / weights.mean()


def _column_means(X: Array, weights: Array) -> Array:
    """Return the weighted means, exact for a constant column.

    Its computed mean is rounded, and the remainder after centring would act as a feature.
    """
    means = weights @ X / len(X)
    one_row = X[weights.argmax()]
    rounding = len(X) * np.finfo(float).eps * np.abs(one_row)
    return np.where(np.abs(means - one_row) <= rounding, one_row, means)


def _with_intercept_column(X: Matrix, B: Matrix) -> tuple[Matrix, Matrix]:
    """Return sparse X and B for one more coefficient, the intercept, which B leaves free."""
    ones = sparse.csr_array(np.ones((X.shape[0], 1)))
    zeros = sparse.csr_array((B.shape[0], 1))
    return sparse.hstack([X, ones]), sparse.hstack([matrices.sparse(B), zeros])


class ConstrainedLassoRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The Lasso with linear constraints on its coefficients.

    It minimises ‖y − Xw − intercept‖²/(2·n_samples) + Σ alphaⱼ·|wⱼ|, as scikit-learn's `Lasso`
    does with one alpha for all coefficients.

    Parameters
    ----------
    alpha : number or array (n_features,), at least 0
        The weight of the 1-norm, or one for each coefficient. 0 leaves a coefficient unpenalised.
    constraint : optional
        `Bounds` or a `LinearConstraint` of scipy.optimize; one of the names "nonnegative",
        "sum-to-zero" and "increasing"; a pair (B, b), which means Bw ≤ b; or a list of these.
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
        If y has several columns, each of the three has one row or entry for each column.
    """

    def __init__(
        self,
        alpha: Any = 1.0,
        constraint: Any = None,
        *,
        fit_intercept: bool = True,
        warm_start: bool = False,
        method: str = "auto",
        tol: float = 1e-6,
        max_iter: int = 100_000,
    ) -> None:
        self.alpha = alpha
        self.constraint = constraint
        self.fit_intercept = fit_intercept
        self.warm_start = warm_start
        self.method = method
        self.tol = tol
        self.max_iter = max_iter

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.regressor_tags.poor_score = self.constraint is not None
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit to X, an array, data frame or sparse matrix with one row for each row of y.

        Each column of y is fitted by itself. With `sample_weight`, the mean of the squared errors
        is a weighted one, so a weight of 2 acts as a repeated row.
        """
        X, y = validate_data(
            self, X, y, accept_sparse="csr", dtype=float, y_numeric=True, multi_output=True
        )
        samples, features = X.shape
        if sparse.issparse(X):
            X = checks.dense_or_sparse("X", X)
        targets = checks.real_array("y", y).reshape(samples, -1)
        weights = _sample_weights(sample_weight, samples)
        alpha = checks.weights("alpha", self.alpha, features, "column of X")
        # `ConstrainedLasso` does not divide the squared error by the number of samples.
        gamma = np.full(features, samples * alpha)
        B, b = constraints.as_inequalities(self.constraint, features)

        # Centring the data removes the intercept from the problem, but would fill a sparse X in.
        X_offset = np.zeros(features)
        y_offsets = np.zeros(targets.shape[1])
        if self.fit_intercept:
            y_offsets = np.average(targets, axis=0, weights=weights)
            if sparse.issparse(X):
                X, B = _with_intercept_column(X, B)
                gamma = np.append(gamma, 0.0)
            else:
                X_offset = _column_means(X, weights)
                X = np.subtract(X, X_offset, order="C")

        roots = np.sqrt(weights)
        if sample_weight is not None:
            X = matrices.scaled(roots, X, np.ones(X.shape[1]))
        results = []
        for number, response in enumerate((targets - y_offsets).T):
            problem = ConstrainedLasso(X, roots * response, B, b, gamma)
            results.append(_solve_or_warn(self, problem, self._start_for(B, number)))
        self._keep(results, X_offset, y_offsets)
        return self

    def _keep(self, results: list[Result], X_offset: Array, y_offsets: Array) -> None:
        """Set the fitted attributes, from one result for each column of y."""
        features = len(X_offset)
        solutions = np.array([result.z for result in results])
        coefficients = solutions[:, :features]
        solved_intercepts = solutions[:, features:].sum(axis=1)  # 0 unless X had a column for them
        intercepts = y_offsets - coefficients @ X_offset + solved_intercepts
        iterations = [result.iterations for result in results]

        self._results = results
        if len(results) == 1:
            self.coef_: Array = coefficients[0]
            self.intercept_: Array | float = float(intercepts[0])
            self.n_iter_: list[int] | int = iterations[0]
        else:
            self.coef_ = coefficients
            self.intercept_ = intercepts
            self.n_iter_ = iterations

    def predict(self, X: Any) -> Array:
        """Return Xw + intercept, with one row for each row of X."""
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", reset=False)
        return X @ self.coef_.T + self.intercept_

    def _start_for(self, B: Matrix, target: int) -> Result | None:
        """Return the last result for that column of y, if a warm start is wanted and it fits."""
        results: list[Result] = getattr(self, "_results", [])
        if not self.warm_start or target >= len(results):
            return None
        last = results[target]
        rows, columns = B.shape
        if last.status == "diverged" or len(last.y) != rows or len(last.z) != columns:
            return None
        return last


class TwinSvmClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The thesis's norm-mixed twin support vector machine, (4.13) and (4.14), for two classes.

    It fits one plane to each class: close to that class, and with every row of the other class on
    one side, at |<w, x> + t| ≥ 1. A new row goes to the plane that is nearer in that measure.

    That constraint allows no exceptions. Where the classes overlap, both planes often have w = 0,
    and the classifier then predicts the larger class, with a warning.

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
        self.c = c
        self.method = method
        self.tol = tol
        self.max_iter = max_iter

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = True
        return tags

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X, an array or data frame with one row for each label in y."""
        X, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) != 2:
            if type_of_target(y) == "binary":
                advice = "y has one class, but needs two."
            else:
                advice = "Wrap this in OneVsRestClassifier."
            raise InputError(f"Only binary classification is supported. {advice}")

        is_first = y == self.classes_[0]
        D1 = X[is_first]
        D2 = X[~is_first]
        results = [_solve_or_warn(self, TwinSvm(D1, D2, self.c, plane)) for plane in (1, 2)]
        self.planes_ = np.array([result.z for result in results])
        self.n_iter_ = max(result.iterations for result in results)

        self._rule = twin_rule.Rule(list(self.planes_), X, is_first, by_name=True)
        sides = np.sign(self._rule.scores(X))
        if sides.min() == sides.max():
            warnings.warn("Every training row is predicted as one class.", stacklevel=2)
        return self

    def decision_function(self, X: Any) -> Array:
        """Return a score for each row of X, which is positive for `classes_[1]`."""
        check_is_fitted(self)
        X = validate_data(self, X, dtype=float, reset=False)
        return -self._rule.scores(X)  # the rule's scores are positive for the first class

    def predict(self, X: Any) -> Any:
        """Return the class of each row of X."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]
