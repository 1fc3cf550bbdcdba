"""Proofs that a form (see `form.py`) is infeasible or unbounded.

Write its constraints as Gu ≤ h. Then the form is

- infeasible if some y ≥ 0 has Gᵀy = 0 and <h, y> < 0, by Farkas's lemma;
- unbounded if it is feasible and has a *ray*: a direction v with Gv ≤ 0, Pv = 0 and
  <q, v> + Σ γⱼ|vⱼ| < 0.

A linear programme on the equilibrated form proposes each y or v. Its tolerances decide nothing: the
proposal counts only if it holds entry by entry, to rounding. Where no proof is found, nothing is
claimed.
"""

from typing import Any

import numpy as np

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, positive_or_one
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.scaling import typical

# A sum counts as 0 within this share of its terms, and so does an entry of y or v, which are at
# most 1 in size.
SUM_ROUNDING = 1e-12
# A sum counts as negative only beyond this share of its terms, which is well clear of SUM_ROUNDING.
MARGIN = 1e-9
# A bound this far below the largest one is rounding in the data.
NEGLIGIBLE_BOUND = 1e-15
# The linear programme sees bounds clipped to this, since HiGHS takes a huge cost for infinite.
LARGEST_COST = 1e15
MOST_SECONDS = 30  # for one linear programme
_STOPPED_AT_A_LIMIT = 1  # a status of `linprog`
_HIGHS_TOLERANCES = {
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


def status(form: QuadraticForm) -> str:
    """Return `infeasible` or `unbounded` if that can be proven, and otherwise the empty string."""
    clock.check_deadline()
    if infeasible(form):
        return "infeasible"
    if ray(form) is not None:
        return "unbounded"
    return ""


def infeasible(form: QuadraticForm) -> bool:
    """Whether Farkas's lemma proves that no point meets the constraints."""
    if np.all(form.lower <= 0) and np.all(form.upper >= 0):
        return False  # u = 0 meets them
    G, h = _inequalities(form.expanded().scaled())
    costs = h.clip(-LARGEST_COST, LARGEST_COST)
    y = _linear_programme(costs, A_eq=G.T, b_eq=np.zeros(G.shape[1]), bounds=(0, 1))
    if y is None:
        return False
    y = np.where(y > SUM_ROUNDING, y, 0.0)
    rows_cancel = _is_at_most_zero(matrices.stacked(G.T, -G.T), y)
    bounds_conflict = bool(h @ y < -MARGIN * (np.abs(h) @ y))
    return rows_cancel and bounds_conflict


def ray(form: QuadraticForm) -> Array | None:
    """Find a direction in which the objective falls for ever from a feasible point, or None.

    The direction is in the form's own units. It is sought for <q, v> alone and then checked with
    the 1-norm, so one may be missed if there is a 1-norm.
    """
    if np.all(np.abs(form.q) <= form.gamma):
        return None  # γ outweighs q, as in a LASSO, and the quadratic cannot fall for ever
    if form.d is not None:
        direction = ray(form.expanded())
        return None if direction is None else direction[: len(form.q)]
    scaled = form.scaled()
    G, h = _inequalities(scaled)
    cone = _with_unit_rows(matrices.stacked(G, scaled.P, -scaled.P))  # Gv ≤ 0 and Pv = 0
    costs = scaled.q / typical(scaled.q)
    v = _linear_programme(costs, A_ub=cone, b_ub=np.zeros(cone.shape[0]), bounds=(-1, 1))
    if v is None:
        return None
    v = np.where(np.abs(v) > SUM_ROUNDING, v, 0.0)
    slope = scaled.q @ v + scaled.gamma @ np.abs(v)
    falls = slope < -MARGIN * (np.abs(scaled.q) @ np.abs(v))
    if not falls or not _is_at_most_zero(cone, v):
        return None
    # The linear programme overlooks a conflict within its tolerance, so a proof overrules it.
    if not _seems_feasible(G, h) or infeasible(form):
        return None
    return v * form.units.columns


def _inequalities(scaled: QuadraticForm) -> tuple[Matrix, Array]:
    """Write the finite bounds of a scaled form as Gu ≤ h, in a unit of u that makes h of size 1."""
    C = matrices.sparse(scaled.C)
    h = np.concatenate([scaled.upper, -scaled.lower])
    is_finite = h < np.inf
    G = matrices.stacked(C, -C)[is_finite]
    h = h[is_finite]

    # A bound such as −6e-17 must not make a problem infeasible, so it is loosened.
    noise = NEGLIGIBLE_BOUND * typical(h, quantile=1)
    h = np.where((h != 0) & (np.abs(h) < noise), noise, h)

    # Every conflict involves a negative entry, so these set the unit if there are any.
    unit = typical(np.minimum(h, 0))
    if not unit:
        unit = typical(h) or 1.0
    return G, h / unit


def _with_unit_rows(matrix: Matrix) -> Matrix:
    """Scale each nonzero row to length 1."""
    ones = np.ones(matrix.shape[1])
    lengths = np.sqrt(matrices.mapped(np.square, matrix) @ ones)
    return matrices.scaled(1 / positive_or_one(lengths), matrix, ones)


def _is_at_most_zero(matrix: Matrix, v: Array) -> bool:
    """Whether matrix·v ≤ 0 holds in each row, up to rounding in that row's own terms."""
    return bool(np.all(matrix @ v <= SUM_ROUNDING * (abs(matrix) @ np.abs(v))))


def _seems_feasible(G: Matrix, h: Array) -> bool:
    if not len(h):
        return True
    no_costs = np.zeros(G.shape[1])
    return _linear_programme(no_costs, A_ub=G, b_ub=h, bounds=(None, None)) is not None


def _linear_programme(costs: Array, **constraints: Any) -> Array | None:
    """Return the solution from SciPy's `linprog`, or None if it finds none."""
    linprog = clock.library("scipy.optimize").linprog
    seconds = min(MOST_SECONDS, clock.remaining())
    if seconds <= 0:
        raise clock.OutOfTime
    result = linprog(costs, **constraints, options={"time_limit": seconds, **_HIGHS_TOLERANCES})
    if result.status == _STOPPED_AT_A_LIMIT and seconds < MOST_SECONDS:
        raise clock.OutOfTime  # and not None, which a caller would keep as the final word
    return result.x if result.status == 0 else None
