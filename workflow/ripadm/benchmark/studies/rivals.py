"""General-purpose QP solvers, called directly, and one judge for every solver's answer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ripadm.linalg.arrays import Array
from ripadm.quadratic.form import QuadraticForm

TOLERANCE = 1e-5

# (model, seconds) ↦ z and y, whatever the solver thinks of them
Rival = Callable[[QuadraticForm, float], tuple[Array, Array]]


def osqp(model: QuadraticForm, seconds: float) -> tuple[Array, Array]:
    import osqp

    solver, P = osqp.OSQP(), sparse.csc_matrix(sparse.triu(model.P))
    accuracy = {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iter": 10**9, "time_limit": seconds}
    solver.setup(
        P, model.q, sparse.csc_matrix(model.C), model.lower, model.upper, verbose=False, **accuracy
    )
    result = solver.solve(raise_error=False)
    return np.array(result.x, dtype=float), np.array(result.y, dtype=float)


def clarabel(model: QuadraticForm, seconds: float) -> tuple[Array, Array]:
    import clarabel

    equal = model.lower == model.upper
    kinds = equal, ~equal & (model.upper < np.inf), ~equal & (model.lower > -np.inf)
    pick = sparse.eye_array(len(equal), format="csr")
    pick = sparse.vstack([pick[kinds[0]], pick[kinds[1]], -pick[kinds[2]]])
    bounds = np.concatenate([model.upper[kinds[0]], model.upper[kinds[1]], -model.lower[kinds[2]]])
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(bounds) - equal.sum())]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, seconds, 1
    P, A = (
        sparse.csc_matrix(sparse.triu(model.P)),
        sparse.csc_matrix(pick @ sparse.csr_array(model.C)),
    )
    result = clarabel.DefaultSolver(P, model.q, A, bounds, cones, settings).solve()
    return np.array(result.x), pick.T @ np.array(result.z)


def error(model: QuadraticForm, z: Array, y: Array) -> float:
    """The largest of the primal residual, the dual residual and the duality gap, each relative to
    the largest of its terms and 1. This is the usual measure in benchmarks of QP solvers."""

    def relative(residual: Any, *terms: Any) -> float:
        return float(np.abs(residual).max() / max(1.0, *(np.abs(term).max() for term in terms)))

    if not (len(z) and np.isfinite(z).all() and np.isfinite(y).all()):
        return np.inf
    bounds = np.where(y > 0, model.upper, model.lower)
    y, bounds = (np.where(np.isfinite(bounds), values, 0.0) for values in (y, bounds))
    Cz, Pz, pull = model.C @ z, model.P @ z, model.CT @ y
    return max(
        relative(Cz - Cz.clip(model.lower, model.upper), Cz),
        relative(Pz + model.q + pull, Pz, model.q, pull),
        relative(z @ Pz + model.q @ z + y @ bounds, z @ Pz, model.q @ z, y @ bounds),
    )
