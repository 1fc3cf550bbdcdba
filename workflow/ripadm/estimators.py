"""The thesis's two applications as scikit-learn estimators, for pipelines and grid searches.

Each `fit` checks its input as scikit-learn expects, builds the problem, and calls `ripadm.solve`.
"""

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


def _solve_or_warn(estimator: Any, problem: Problem, start: Result | None = None) -> Result:
    """Solve with the estimator's settings, and report a bad status in scikit-learn's way.

    A run that stopped early gives a warning. One that left no usable point gives an error.
    """
    max_iterations = checks.count("max_iter", estimator.max_iter)
    result = solve(
        problem, estimator.method, tol=estimator.tol, max_iterations=max_iterations, start=start
    )
    if result.status == "infeasible":
        raise InputError("no coefficients satisfy the constraint. Check B and b.")
    if result.iterations == 0:
        raise InputError(f"the method {estimator.method!r} failed: {result.message}.")
    if result.status != "converged":
        advice = result.message.replace("max_iterations", "max_iter")
        message = f"The solver ended with {result.status}: {advice}."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return result


def _column_means(X: Array) -> Array:
    """Return the means, exact for a constant column.

    Its computed mean is rounded, and the remainder after centring would act as a feature.
    """
    varies = np.ptp(X, axis=0) > 0
    return np.where(varies, X.mean(axis=0), X[0])


def _with_intercept_column(X: Matrix, B: Matrix) -> tuple[Matrix, Matrix]:
    """Return sparse X and B for one more coefficient, the intercept, which B leaves free."""
    ones = np.ones((X.shape[0], 1))
    zeros = sparse.csr_array((B.shape[0], 1))
    return sparse.hstack([X, ones]), sparse.hstack([matrices.sparse(B), zeros])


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

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X, an array, data frame or sparse matrix with one row for each entry of y."""
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=float, y_numeric=True)
        samples, features = X.shape
        X = checks.dense_or_sparse("X", X)
        y = y.astype(float)
        # `ConstrainedLasso` does not divide the squared error by the number of samples.
        gamma = samples * checks.positive("alpha", self.alpha, or_zero=True)
        B, b = self._inequalities(features)

        # Centring the data removes the intercept from the problem, but would fill a sparse X in.
        X_offset = np.zeros(features)
        y_offset = 0.0
        if self.fit_intercept:
            y_offset = y.mean()
            if sparse.issparse(X):
                X, B = _with_intercept_column(X, B)
            else:
                X_offset = _column_means(X)
                X = X - X_offset

        problem = ConstrainedLasso(X, y - y_offset, B, b, gamma).penalising(features)
        result = _solve_or_warn(self, problem, self._start_for(B))
        self._result = result
        self.coef_ = result.z[:features].copy()
        solved_intercept = result.z[features:].sum()  # 0 unless X was given a column for it
        self.intercept_ = float(y_offset - X_offset @ self.coef_ + solved_intercept)
        self.n_iter_ = result.iterations
        return self

    def predict(self, X: Any) -> Array:
        """Return Xw + intercept, with one entry for each row of X."""
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", reset=False)
        return X @ self.coef_ + self.intercept_

    def _inequalities(self, features: int) -> tuple[Matrix, Any]:
        """Return the B and b that state the constraint as Bw ≤ b."""
        constraint = self.constraint
        if constraint is None:  # the problem needs a row, so it gets 0 ≤ 1
            return sparse.csr_array((1, features)), [1.0]
        if isinstance(constraint, tuple | list) and len(constraint) == 2:
            B, b = constraint
            B = checks.dense_or_sparse("B", B)
            checks.same_size("columns", X=features, B=B.shape[1])
            return B, b
        if isinstance(constraint, str) and constraint in constraints.NAMED:
            B = constraints.NAMED[constraint](features)
            return B, np.zeros(B.shape[0])
        raise unknown("constraint", constraint, [*constraints.NAMED, "None", "(B, b)"])

    def _start_for(self, B: Matrix) -> Result | None:
        """Return the last fit's result if a warm start is wanted, and that result can serve."""
        last: Result | None = getattr(self, "_result", None)
        if not self.warm_start or last is None or last.status == "diverged":
            return None
        rows, columns = B.shape
        if len(last.y) != rows or len(last.z) != columns:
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
