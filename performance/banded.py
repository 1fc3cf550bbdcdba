"""Non-negative deconvolution: a LASSO whose D is a band, by `auto` and by cvxpy with Clarabel.

D blurs a signal with a Gaussian kernel, and the task is to find the few spikes behind the blur.
Neighbouring columns of D are nearly equal, so the problem is very badly conditioned. The times
include building the problem.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from performance import peers
from performance.peers import LassoData
from performance.tables import Row, at_most, show
from performance.timing import best_of
from ripadm import ConstrainedLasso, solve
from ripadm.benchmark.report.tables.markup import seconds
from ripadm.estimators import ConstrainedLassoRegressor
from ripadm.linalg.arrays import Array
from ripadm.problems.constraints import NAMED

UNKNOWNS = 2000
HALF_BAND = 30
SPIKES = 40
NOISE = 0.01
GAMMA = 0.01


def deconvolution() -> None:
    """Print the times of `solve` and of the regressor, over that of cvxpy."""
    data = blurred_spikes(UNKNOWNS)
    theirs = best_of(partial(peers.lasso_by_cvxpy, data), repeats=3)
    calls: dict[str, Callable[[LassoData], float]] = {
        "solve": _by_solve,
        "The regressor": partial(_by_regressor, fit_intercept=False),
        "The regressor, with an intercept": partial(_by_regressor, fit_intercept=True),
    }
    rows: list[Row] = [["cvxpy with Clarabel", seconds(theirs.seconds), "", ""]]
    for name, call in calls.items():
        time, objective = best_of(partial(call, data), repeats=3)
        ratio = at_most(time / theirs.seconds, target=2)
        excess = at_most(objective / theirs.result - 1, target=1e-5)  # an intercept can lower it
        rows.append([name, seconds(time), ratio, excess])
    show(
        f"Non-negative deconvolution of {UNKNOWNS:,} unknowns",
        ["Solver", "CPU seconds", "Over cvxpy's", "Objective above cvxpy's"],
        rows,
    )


def blurred_spikes(unknowns: int) -> LassoData:
    """Return the problem for random spikes, with a little noise on their blur."""
    rng = np.random.default_rng(1)
    offsets = np.arange(-HALF_BAND, HALF_BAND + 1)
    kernel = np.exp(-(offsets**2) / 100)
    D = sparse.diags_array(kernel, offsets=offsets, shape=(unknowns, unknowns), format="csr")
    spikes = np.zeros(unknowns)
    spikes[rng.choice(unknowns, SPIKES, replace=False)] = rng.uniform(0.5, 2, SPIKES)
    return {
        "D": D,
        "d": D @ spikes + NOISE * rng.normal(size=unknowns),
        "B": NAMED["nonnegative"](unknowns),
        "b": np.zeros(unknowns),
        "gamma": GAMMA,
    }


def _by_solve(data: LassoData) -> float:
    return solve(ConstrainedLasso(**data)).objective


def _by_regressor(data: LassoData, fit_intercept: bool) -> float:
    """Return the objective of the fit, in the units of `ConstrainedLasso`."""
    alpha = data["gamma"] / len(data["d"])
    regressor = ConstrainedLassoRegressor(alpha, "nonnegative", fit_intercept=fit_intercept)
    regressor.fit(data["D"], data["d"])
    misfit: Array = regressor.predict(data["D"]) - data["d"]
    return float(misfit @ misfit / 2 + data["gamma"] * np.abs(regressor.coef_).sum())
