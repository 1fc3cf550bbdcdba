"""The regressor on data with many more columns than rows, against scikit-learn's `Lasso`.

The response is a noisy sum of a few columns. The dense columns are Gaussian, and neighbours are
correlated, as in spectra or genotypes. The sparse ones are positive and 1% filled, as in text.
"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
from scipy import signal, sparse
from sklearn.linear_model import Lasso

from performance import isolated
from performance.tables import Row, at_most, milliseconds, show
from performance.timing import best_of
from ripadm.estimators import ConstrainedLassoRegressor
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix

COLUMNS = 20_000
DENSE_ROWS = 200
DENSE_SIGNALS = 20  # the columns that make up the response
CORRELATION = 0.5
SPARSE_ROWS = 2_000
SPARSE_SIGNALS = 100
FILLED_SHARE = 0.01
NOISE = 0.3  # its standard deviation, over that of the signal

ALPHA_SHARE = 0.1  # of the least alpha at which all coefficients are 0
CONSTRAINTS = (None, "nonnegative", "sum-to-zero")
RELATIVE_GAP = 1e-6  # the duality gap over the objective, at which both solvers stop
FACTOR = 10

PATH_LENGTH = 100
PATH_END = 0.01  # its last alpha over its first, as in glmnet for wide data


class Data(NamedTuple):
    X: Matrix
    y: Array

    @property
    def largest_alpha(self) -> float:
        """The least alpha at which all coefficients are 0."""
        return float(np.abs((self.y - self.y.mean()) @ self.X).max() / len(self.y))


def dense_data(columns: int) -> Data:
    rng = np.random.default_rng(1)
    innovations = rng.normal(size=(DENSE_ROWS, columns))
    X = signal.lfilter([(1 - CORRELATION**2) ** 0.5], [1, -CORRELATION], innovations)
    return _with_response(X, DENSE_SIGNALS, rng)


def sparse_data(columns: int) -> Data:
    rng = np.random.default_rng(1)
    X = sparse.random_array((SPARSE_ROWS, columns), density=FILLED_SHARE, format="csr", rng=rng)
    return _with_response(X, SPARSE_SIGNALS, rng)


def _with_response(X: Matrix, signals: int, rng: np.random.Generator) -> Data:
    rows, columns = X.shape
    coefficients = np.zeros(columns)
    coefficients[rng.choice(columns, signals, replace=False)] = rng.normal(size=signals)
    clean = X @ coefficients
    return Data(X, clean + NOISE * clean.std() * rng.normal(size=rows))


MakeData = Callable[[int], Data]
KINDS: dict[str, MakeData] = {"Dense": dense_data, "Sparse": sparse_data}


def all_tables() -> None:
    against_lasso()
    growth()
    warm_starts()


def against_lasso() -> None:
    """Print the times of both. `Lasso` cannot sum to zero, so there it solves the free problem."""
    rows: list[Row] = []
    ratios = []
    for kind, make in KINDS.items():
        data = make(COLUMNS)
        for constraint in CONSTRAINTS:
            ours = best_of(partial(_fit, data, constraint), budget=1)
            theirs = best_of(partial(_lasso_like(data, constraint).fit, *data), budget=1)
            ratios.append(ours.seconds / theirs.seconds)
            megabytes = isolated.call(_process_megabytes, make, constraint)
            rows.append(
                [
                    _name(kind, data),
                    constraint or "none",
                    np.count_nonzero(ours.result.coef_),
                    milliseconds(ours.seconds),
                    milliseconds(theirs.seconds),
                    at_most(ratios[-1], target=5),
                    at_most(megabytes, target=500),
                ]
            )
    rows.append(["Geometric mean", "", "", "", "", at_most(geometric_mean(ratios), target=1), ""])
    headings = ["Data", "Constraint", "Nonzeros", "Ours (ms)", "Lasso (ms)", "Ratio", "Peak (MB)"]
    show("The regressor on wide data, against Lasso at equal accuracy", headings, rows, labels=2)


def _name(kind: str, data: Data) -> str:
    rows, columns = data.X.shape
    return f"{kind}, {rows:,}x{columns:,}"


def _fit(data: Data, constraint: str | None) -> ConstrainedLassoRegressor:
    alpha = ALPHA_SHARE * data.largest_alpha
    return ConstrainedLassoRegressor(alpha, constraint, tol=RELATIVE_GAP).fit(*data)


def _lasso_like(data: Data, constraint: str | None) -> Any:
    """Return a `Lasso` that stops at our duality gap. Its `tol` is relative to y's variance."""
    is_positive = constraint == "nonnegative"
    solved = _fit(data, constraint if is_positive else None)
    misfit = data.y - solved.predict(data.X)
    objective = np.mean(misfit**2) / 2 + solved.alpha * np.abs(solved.coef_).sum()
    tol = RELATIVE_GAP * objective / data.y.var()
    return Lasso(solved.alpha, positive=is_positive, tol=tol, max_iter=100_000)


def _process_megabytes(make: MakeData, constraint: str | None) -> float:
    """Return the peak memory of a whole process that makes the data and fits them."""
    _fit(make(COLUMNS), constraint)
    return isolated.peak_megabytes()


def growth() -> None:
    """Print how the time of a fit, and the memory that it takes besides the data, grow."""
    rows: list[Row] = []
    for kind, make in KINDS.items():
        usual = make(COLUMNS)
        big = make(FACTOR * COLUMNS)
        seconds = [best_of(partial(_fit, data, None), budget=1).seconds for data in (usual, big)]
        megabytes = [_allocated_megabytes(data) for data in (usual, big)]
        time_growth = at_most(seconds[1] / seconds[0], target=15)
        memory_growth = at_most(megabytes[1] / megabytes[0], target=FACTOR)
        rows.append([kind, "Time (ms)", *map(milliseconds, seconds), time_growth])
        rows.append([kind, "Memory (MB)", *(f"{size:.0f}" for size in megabytes), memory_growth])
    headings = ["Data", "Quantity", f"{COLUMNS:,}", f"{FACTOR * COLUMNS:,}", "Growth"]
    show("The regressor at ten times the columns", headings, rows, labels=2)


def _allocated_megabytes(data: Data) -> float:
    tracemalloc.start()
    _fit(data, None)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak_bytes / 1e6


def warm_starts() -> None:
    """Print the time of a path of falling values of alpha, with and without `warm_start`."""
    rows: list[Row] = []
    for kind, make in KINDS.items():
        data = make(COLUMNS)
        cold = best_of(partial(_fit_path, data, warm_start=False), repeats=1).seconds
        warm = best_of(partial(_fit_path, data, warm_start=True), repeats=1).seconds
        ratio = at_most(warm / cold, target=1 / 3)
        rows.append([_name(kind, data), f"{cold:.3g}", f"{warm:.3g}", ratio])
    headings = ["Data", "Cold (s)", "Warm (s)", "Ratio"]
    show(f"The regressor at {PATH_LENGTH} falling values of alpha", headings, rows)


def _fit_path(data: Data, warm_start: bool) -> None:
    model = ConstrainedLassoRegressor(warm_start=warm_start)
    for alpha in data.largest_alpha * np.geomspace(1, PATH_END, PATH_LENGTH):
        model.set_params(alpha=alpha).fit(*data)
