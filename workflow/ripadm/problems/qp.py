"""Convex quadratic programmes, as users state them, with the checks that their data need."""

from dataclasses import replace
from typing import Any

import numpy as np

from ripadm.inputs import checks, memory
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.problems.l1_qp import L1QuadraticProgram
from ripadm.problems.separable import Separable
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.systems import is_positive_definite

# Files hold rounded data, so P is allowed these faults once its diagonal is scaled to 1.
NEGATIVE_EIGENVALUE = 1e-4
ASYMMETRY = 1e-6
STRAY_ENTRIES = 1e-6  # the sum of a row whose diagonal entry is 0, and which should be all 0


class QuadraticProgram(L1QuadraticProgram):
    """min ½<Pz, z> + <q, z> + r subject to lower ≤ Az ≤ upper.

    The solution is `result.z`, and `result.y` holds the multipliers: Pz + q + Aᵀy = 0. As a case
    of (P), the problem has x = −Az.

    Parameters
    ----------
    P : matrix (n, n), dense or sparse
        Symmetric and positive semidefinite, with both triangles.
    q : vector (n,)
    A : matrix (m, n), dense or sparse, optional
        None, or a matrix with no rows, means no constraint.
    lower, upper : number or vector (m,), optional
        Equal bounds make an equality. None, ∞, or a size of 1e20 or more, means no bound.
    r : float
        A constant in the objective.
    """

    _DATA = (*L1QuadraticProgram._DATA, "P", "r")

    def __init__(
        self, P: Any, q: Any, A: Any = None, lower: Any = None, upper: Any = None, r: float = 0.0
    ) -> None:
        P = checks.dense_or_sparse("P", P)
        variables = P.shape[1]
        way_out = "Give P as a sparse matrix if most entries are 0, or use a larger machine."
        with memory.reporting_shortage(f"the test of P, of order {variables:,},", way_out):
            P = _checked_hessian(P)
        q = checks.vector("q", q, variables, "column of P")
        A, lower, upper = _checked_constraints(A, lower, upper, variables)
        constant = float(checks.vector("r", r, 1, "problem")[0])  # MATLAB saves it as a matrix
        if matrices.is_sparse(P):
            A = matrices.sparse(A)
        no_1_norm = np.zeros(variables)
        super().__init__(QuadraticForm(P, q, no_1_norm, A, lower, upper, r=constant))

    def _take_data(self) -> None:
        """The attributes A, q, lower and upper are those of problem (P), and not the arguments."""
        self._form = replace(self._form)  # which forgets what was computed from the old arrays
        super()._take_data()
        self.q, self.lower, self.upper = map(matrices.read_only, (self.q, self.lower, self.upper))
        self._why_data_are_fixed = (
            "make a new QuadraticProgram, and solve it with the last result as `start`"
        )

    # ---- A programme with no constraint. The methods need a row, so they get one with no bounds.

    def without_far_bounds(self, ratio: float) -> Separable:
        if self.size:
            return self
        form = self.quadratic_form
        row = np.zeros((1, len(form.q)))
        if matrices.is_sparse(form.P):
            row = matrices.sparse(row)
        no_bound = np.array([np.inf])
        with_a_row = L1QuadraticProgram(replace(form, C=row, lower=-no_bound, upper=no_bound))
        if self.warm_start is None:
            return with_a_row
        return with_a_row.starting_at(with_a_row.from_form(self.warm_start.z, np.zeros(1)))

    def with_far_bounds_restored(self, point: Iterate, relaxed: Separable) -> Iterate:
        return point._replace(x=point.x[: self.size], y=point.y[: self.size])


def _checked_constraints(
    A: Any, lower: Any, upper: Any, variables: int
) -> tuple[Matrix, Array, Array]:
    """Return A and its bounds as arrays, which have no rows if there is no constraint."""
    if lower is None:
        lower = -np.inf
    if upper is None:
        upper = np.inf
    if A is None or _has_no_rows(A):
        if not (_bounds_nothing(lower, -np.inf) and _bounds_nothing(upper, np.inf)):
            raise InputError(
                "lower and upper are bounds on Az, but A is absent or has no rows. "
                "To bound z itself, give the identity matrix as A."
            )
        return np.zeros((0, variables)), np.zeros(0), np.zeros(0)

    A = checks.dense_or_sparse("A", A)
    checks.same_size("columns", P=variables, A=A.shape[1])
    lower, upper = checks.interval(lower, upper, A.shape[0], "row of A")
    checks.require_a_value_between(lower, upper, "lower", "upper")
    return A, lower, upper


def _has_no_rows(A: Any) -> bool:
    if isinstance(A, list | tuple):
        return len(A) == 0
    return getattr(A, "shape", ())[:1] == (0,)


def _bounds_nothing(bounds: Any, no_bound: float) -> bool:
    """Whether `bounds` is empty or all infinite."""
    return bool(np.all(np.asarray(bounds, dtype=object) == no_bound))


def _checked_hessian(P: Matrix) -> Matrix:
    """Return P, made exactly symmetric, if it is symmetric and semidefinite up to rounding."""
    if P.shape[0] != P.shape[1]:
        raise InputError(f"P must be square, but has shape {P.shape}.")
    diagonal = P.diagonal()
    if matrices.nonzeros(P) == np.count_nonzero(diagonal > 0):
        return P.copy()  # it has no other entries

    # With the diagonal scaled to 1, the tests below do not depend on the variables' units.
    rounding = 1e-16 * abs(P).max() or 1.0
    units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, rounding))
    scaled = matrices.scaled(units, P, units)
    if abs(scaled - scaled.T).max() > ASYMMETRY:
        raise InputError("P must be symmetric. If it is one triangle, add the other.")

    is_flat = diagonal == 0
    row_sums = abs(scaled) @ np.ones(len(diagonal))
    has_stray_entries = np.any(row_sums[is_flat] > STRAY_ENTRIES)
    shift = np.where(is_flat, 1.0, NEGATIVE_EIGENVALUE)
    if has_stray_entries or not is_positive_definite(scaled + matrices.diagonal(shift, like=P)):
        raise InputError("P must be positive semidefinite: only convex problems are solved.")
    return (P + P.T) / 2
