"""Proofs that a model is infeasible or unbounded.

A linear programme on the equilibrated model proposes each proof. Its tolerances decide nothing: the
proof counts only if it holds entry by entry, to rounding.
"""

from typing import Any

import numpy as np

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.scaling import typical

ROUNDING, MARGIN = 1e-12, 1e-9
_OPTIONS = {
    "time_limit": 30,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


def _solution(cost: Array, **constraints: Any) -> Array | None:
    result = clock.library("scipy.optimize").linprog(cost, **constraints, options=_OPTIONS)
    return result.x if result.status == 0 else None


def _inequalities(model: QuadraticForm) -> tuple[Matrix, Array]:
    """The rows of a scaled model as Gu ≤ h, with h of size 1."""
    G = matrices.stacked(matrices.sparse(model.C), -matrices.sparse(model.C))
    h = np.concatenate([model.upper, -model.lower])
    G, h = G[h < np.inf], h[h < np.inf]
    noise = 1e-15 * typical(h, 1)  # a bound such as −6e-17 must not make a problem infeasible
    h = np.where((h != 0) & (np.abs(h) < noise), noise, h)
    return G, h / (typical(np.minimum(h, 0)) or typical(h) or 1.0)


def _at_most_zero(matrix: Matrix, v: Array) -> bool:
    return bool(np.all(matrix @ v <= ROUNDING * (abs(matrix) @ np.abs(v))))


def infeasible(model: QuadraticForm) -> bool:
    """Farkas's lemma: some y ≥ 0 has Gᵀy = 0 and <h, y> < 0."""
    if np.all(model.lower <= 0) and np.all(model.upper >= 0):
        return False
    G, h = _inequalities(model.expanded().scaled())
    y = _solution(h.clip(-1e15, 1e15), A_eq=G.T, b_eq=np.zeros(G.shape[1]), bounds=(0, 1))
    if y is None:
        return False
    y = np.where(y > ROUNDING, y, 0.0)
    return _at_most_zero(matrices.stacked(G.T, -G.T), y) and bool(h @ y < -MARGIN * (np.abs(h) @ y))


def ray(model: QuadraticForm) -> Array | None:
    """A direction in which the objective falls for ever from a feasible point, or None."""
    if model.d is not None or np.all(np.abs(model.q) <= model.gamma):
        return None
    G, h = _inequalities(scaled := model.scaled())
    cone, q = matrices.stacked(G, scaled.P, -scaled.P), scaled.q / typical(scaled.q)
    lengths = np.sqrt(matrices.mapped(np.square, cone) @ np.ones(len(q)))
    cone = matrices.scaled(1 / np.where(lengths > 0, lengths, 1), cone, np.ones(len(q)))
    d = _solution(q, A_ub=cone, b_ub=np.zeros(cone.shape[0]), bounds=(-1, 1))
    if d is None:
        return None
    d = np.where(np.abs(d) > ROUNDING, d, 0.0)
    falls = scaled.q @ d + scaled.gamma @ np.abs(d) < -MARGIN * (np.abs(scaled.q) @ np.abs(d))
    if not (falls and _at_most_zero(cone, d)):
        return None
    has_point = not len(h) or _solution(0 * q, A_ub=G, b_ub=h, bounds=(None, None)) is not None
    return d * model.units.columns if has_point and not infeasible(model) else None


def status(form: QuadraticForm) -> str:
    """Return `infeasible` or `unbounded` if that can be proven, and otherwise the empty string."""
    if infeasible(form):
        return "infeasible"
    if ray(form) is not None:
        return "unbounded"
    return ""
