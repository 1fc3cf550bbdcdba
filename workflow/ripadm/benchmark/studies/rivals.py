"""General-purpose QP solvers, called directly, and one measure of error for every solver's answer.

The problem is a `QuadraticForm` with no 1-norm:

    minimise ½ zᵀPz + qᵀz   subject to   lower ≤ Cz ≤ upper.

The multiplier y of a row is positive at its upper bound and negative at its lower bound. Solvers
differ in what they call solved, so their own statuses are ignored, and `error` judges (z, y).
"""

from collections.abc import Callable

import numpy as np

from ripadm import clock
from ripadm.linalg.arrays import Array
from ripadm.quadratic import outside, standard
from ripadm.quadratic.form import QuadraticForm

TOLERANCE = 1e-5  # the largest `error` of an answer that counts as a solution
NO_ITERATION_LIMIT = 10**9  # leaves the time limit to stop a solver
_OSQP_TOLERANCE = 1e-6  # its default, 1e-3, would not meet TOLERANCE
_CLARABEL_TOLERANCE = 1e-8  # its default

# Takes a problem and a time limit in seconds, and returns its last z and y.
Rival = Callable[[QuadraticForm, float], tuple[Array, Array]]


def osqp(form: QuadraticForm, seconds: float) -> tuple[Array, Array]:
    """Return z and y from OSQP."""
    with clock.limited(seconds):
        answer = outside.osqp(form, _OSQP_TOLERANCE, NO_ITERATION_LIMIT)
    return answer.u, answer.y


def clarabel(form: QuadraticForm, seconds: float) -> tuple[Array, Array]:
    """Return z and y from Clarabel."""
    with clock.limited(seconds):
        programme, selection = standard.for_clarabel(form)
        answer = outside.clarabel(programme, _CLARABEL_TOLERANCE)
    return answer.u, selection.T @ answer.y


def error(form: QuadraticForm, z: Array, y: Array) -> float:
    """Return the largest of the relative primal residual, dual residual and duality gap.

    This is the usual measure in benchmarks of QP solvers. It is ∞ if there is no finite answer.
    """
    if len(z) == 0 or not np.isfinite(z).all() or not np.isfinite(y).all():
        return np.inf
    # A multiplier's sign says which bound it belongs to. If that is infinite, it counts as 0.
    bounds = np.where(y > 0, form.upper, form.lower)
    is_finite = np.isfinite(bounds)
    y = np.where(is_finite, y, 0.0)
    bounds = np.where(is_finite, bounds, 0.0)

    Cz = form.C @ z
    Pz = form.P @ z
    CTy = form.CT @ y
    primal = _relative(Cz - Cz.clip(form.lower, form.upper), [Cz])
    dual = _relative(Pz + form.q + CTy, [Pz, form.q, CTy])
    gap_terms = [z @ Pz, form.q @ z, y @ bounds]
    gap = _relative(sum(gap_terms), gap_terms)
    return max(primal, dual, gap)


def _relative(residual: Array | float, terms: list[Array]) -> float:
    """Return the residual's ∞-norm over the largest of its terms' ∞-norms and 1."""
    scale = max(1.0, *(np.abs(term).max() for term in terms))
    return float(np.abs(residual).max() / scale)
