"""A form (see `form.py`), restated in the standard ways that other packages' solvers take.

None of them knows a 1-norm, so `without_l1` replaces it by its epigraph. OSQP takes the result as
it is. Clarabel and SCS take a `ConeProgramme`, whose rows are those of `one_sided_rows`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm


class ConeProgramme(NamedTuple):
    """min ½<Pu, u> + <q, u> subject to Au + s = b, with s in a product of cones."""

    P: Matrix  # its upper triangle; P and A are stored by columns
    q: Array
    A: Matrix
    b: Array
    cones: Any  # in the solver's own notation


def without_l1(form: QuadraticForm) -> tuple[QuadraticForm, NDArray[np.intp]]:
    """Restate a form that has no `d` in the variables (u, t), and say which uⱼ have a t.

    The rows uⱼ − t ≤ 0, and then the rows −uⱼ − t ≤ 0, come last and make one t stand for each
    |uⱼ|. Where a bound fixes the sign of uⱼ, its term is linear and needs no t.
    """
    if not form.gamma.any():
        return form, np.zeros(0, dtype=int)
    sparse = clock.library("scipy.sparse")
    signs = _fixed_signs(form)
    l1_indices = np.flatnonzero((form.gamma > 0) & (signs == 0))
    count = len(l1_indices)
    q = np.append(form.q + form.gamma * signs, form.gamma[l1_indices])

    in_l1 = sparse.eye_array(len(form.q), format="csr")[l1_indices]
    t = sparse.eye_array(count)
    rows = [[matrices.sparse(form.C), None], [in_l1, -t], [-in_l1, -t]]
    epigraph = QuadraticForm(
        P=sparse.block_diag([matrices.sparse(form.P), sparse.csr_array((count, count))], "csr"),
        q=q,
        gamma=np.zeros(len(q)),
        C=sparse.block_array(rows, format="csr"),
        lower=np.append(form.lower, np.full(2 * count, -np.inf)),
        upper=np.append(form.upper, np.zeros(2 * count)),
        r=form.r,
    )
    return epigraph, l1_indices


def _fixed_signs(form: QuadraticForm) -> Array:
    """Return 1 or −1 for each variable whose sign one of the rows fixes, and otherwise 0."""
    selection, bounds, _ = one_sided_rows(form)
    rows = matrices.sparse(selection @ matrices.sparse(form.C))
    fixes_a_sign = (np.diff(rows.indptr) == 1) & (bounds <= 0)
    places = rows.indptr[:-1][fixes_a_sign]
    signs = np.zeros(rows.shape[1])
    signs[rows.indices[places]] = -np.sign(rows.data[places])
    return signs


def one_sided_rows(form: QuadraticForm) -> tuple[Matrix, Array, int]:
    """Write the constraints as SCu ≤ b, whose first rows hold with equality.

    Return S, which picks rows of C and negates those with a lower bound; b; and the number of
    equalities. Sᵀ turns the multipliers of these rows into the form's y.
    """
    sparse = clock.library("scipy.sparse")
    is_equality = form.lower == form.upper
    has_upper = ~is_equality & (form.upper < np.inf)
    has_lower = ~is_equality & (form.lower > -np.inf)
    identity = sparse.eye_array(len(is_equality), format="csr")
    selection = sparse.vstack([identity[is_equality], identity[has_upper], -identity[has_lower]])
    b = np.concatenate([form.upper[is_equality], form.upper[has_upper], -form.lower[has_lower]])
    return selection, b, int(is_equality.sum())


def for_clarabel(form: QuadraticForm) -> tuple[ConeProgramme, Matrix]:
    """Restate a form that has no `d` and no 1-norm. The S of `one_sided_rows` comes second."""
    clarabel = clock.library("clarabel")
    selection, b, equalities = one_sided_rows(form)
    A = by_columns(selection @ matrices.sparse(form.C))
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(b) - equalities)]
    return ConeProgramme(upper_triangle(form.P), form.q, A, b, cones), selection


def for_scs(form: QuadraticForm) -> tuple[ConeProgramme, Matrix]:
    """Do for SCS what `for_clarabel` does."""
    selection, b, equalities = one_sided_rows(form)
    if not len(b):  # SCS needs a row, so it gets 0 ≤ 1
        selection = matrices.sparse(np.zeros((1, len(form.lower))))
        b = np.ones(1)
    A = by_columns(selection @ matrices.sparse(form.C))
    cones = {"z": equalities, "l": len(b) - equalities}
    return ConeProgramme(upper_triangle(form.P), form.q, A, b, cones), selection


def by_columns(matrix: Matrix) -> Matrix:
    return clock.library("scipy.sparse").csc_matrix(matrix)


def upper_triangle(P: Matrix) -> Matrix:
    return by_columns(clock.library("scipy.sparse").triu(matrices.sparse(P)))
