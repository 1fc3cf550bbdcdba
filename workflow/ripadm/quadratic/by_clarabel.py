"""A form (see `form.py`), solved by the interior point solver Clarabel.

An interior point method takes a few dozen factorisations whatever the active rows are, so it suits
the problems on which PMM's rounds stall. Clarabel solves

    minimise ½<Px, x> + <q, x>  subject to  Ax + s = b,

where the first entries of s are 0 and the others are nonnegative. Here x = (u, t), and the rows
−t ≤ uⱼ ≤ t make one t stand for each |uⱼ| of the 1-norm. Where a bound fixes the sign of uⱼ, its
term is linear and needs no t.
"""

import signal
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ripadm import clock
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic.form import QuadraticForm

# Clarabel's tolerances are on norms and ours are on each entry, so it is asked for far more than
# its default of 1e-8. If it cannot reach this, it ends with the point that it has.
TOLERANCE = 1e-12
# Its default regularisation of 1e-8 acts like a violation of each row, and on a long chain of rows
# keeps it from the solution.
REGULARISATION = 1e-12
MOST_ITERATIONS = 100
WITHOUT_A_POINT = (
    "PrimalInfeasible",
    "DualInfeasible",
    "AlmostPrimalInfeasible",
    "AlmostDualInfeasible",
)


class Answer(NamedTuple):
    """Clarabel's last point, which nobody has tested yet."""

    u: Array
    y: Array
    iterations: int


def solve(
    form: QuadraticForm, has_dense_factor: bool = False, cautious: bool = False
) -> Answer | None:
    """Return Clarabel's answer to a form, or None if it sees no solution.

    The form's P must be the Hessian, as it is after `QuadraticForm.expanded`.
    `has_dense_factor` chooses the factorisation that works on dense blocks, in place of QDLDL.
    `cautious` keeps Clarabel's own regularisation, with which its steps break down less often.
    """
    sparse = clock.library("scipy.sparse")
    clarabel = clock.library("clarabel")
    variables = len(form.q)
    selection, bounds, equalities = one_sided_rows(form)
    rows = matrices.sparse(selection @ matrices.sparse(form.C))
    signs = _fixed_signs(rows, bounds)
    l1_indices = np.flatnonzero((form.gamma > 0) & (signs == 0))
    gamma = form.gamma[l1_indices]
    q = np.append(form.q + form.gamma * signs, gamma)

    in_l1 = sparse.eye_array(variables, format="csr")[l1_indices]
    t = sparse.eye_array(len(gamma))
    A = sparse.csc_matrix(sparse.block_array([[rows, None], [in_l1, -t], [-in_l1, -t]]))
    b = np.append(bounds, np.zeros(2 * len(gamma)))
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(b) - equalities)]
    P = sparse.csc_matrix(sparse.triu(matrices.sparse(form.P)))
    P.resize(A.shape[1], A.shape[1])

    settings = _settings(clarabel, cautious)
    settings.direct_solve_method = "auto" if has_dense_factor else "qdldl"
    clock.check_deadline()
    solver = clarabel.DefaultSolver(P, q, A, b, cones, settings)
    clock.check_deadline()
    result = run(solver)

    u = np.array(result.x[:variables])
    multipliers = np.array(result.z)
    slacks = np.array(result.s)
    is_finite = np.isfinite(u).all() and np.isfinite(multipliers).all()
    if str(result.status) in WITHOUT_A_POINT or not is_finite:
        return None

    # In the interior no slack or multiplier is 0. We take the smaller of each pair to be 0.
    is_active = multipliers > slacks
    is_active[:equalities] = True
    ends = [len(bounds), len(bounds) + len(gamma)]
    of_rows, _, _ = np.split(multipliers * is_active, ends)
    _, is_at_plus_t, is_at_minus_t = np.split(is_active, ends)
    u[l1_indices[is_at_plus_t & is_at_minus_t]] = 0  # uⱼ = t = −uⱼ
    return Answer(u, selection.T @ of_rows, result.iterations)


def run(solver: Any, ends_early: Callable[[Any], bool] = lambda info: False) -> Any:
    """Return Clarabel's result. It ends at the deadline, at Ctrl-C, or when `ends_early` says so.

    Its own time limit is on the wall clock. And it would swallow a `KeyboardInterrupt` that is
    raised in its callback, so that is held back until it has returned.
    """
    interrupts: list[int] = []
    is_in_the_main_thread = threading.current_thread() is threading.main_thread()
    holds_back = (
        is_in_the_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    solver.set_termination_callback(
        lambda info: ends_early(info) or bool(interrupts) or clock.remaining() <= 0
    )
    if holds_back:
        signal.signal(signal.SIGINT, lambda number, frame: interrupts.append(number))
    try:
        return solver.solve()
    finally:
        if holds_back:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupts:
            raise KeyboardInterrupt


def one_sided_rows(form: QuadraticForm) -> tuple[Matrix, Array, int]:
    """Write the constraints as SCu ≤ b, whose first rows hold with equality.

    Return S, which picks rows of C and negates those with a lower bound; b; and the number of
    equalities. Sᵀ turns the multipliers of these rows into the form's y.
    """
    from scipy import sparse

    is_equality = form.lower == form.upper
    has_upper = ~is_equality & (form.upper < np.inf)
    has_lower = ~is_equality & (form.lower > -np.inf)
    identity = sparse.eye_array(len(is_equality), format="csr")
    selection = sparse.vstack([identity[is_equality], identity[has_upper], -identity[has_lower]])
    b = np.concatenate([form.upper[is_equality], form.upper[has_upper], -form.lower[has_lower]])
    return selection, b, int(is_equality.sum())


def _fixed_signs(rows: Matrix, bounds: Array) -> Array:
    """Return 1 or −1 for each variable whose sign one of rows·u ≤ bounds fixes, and otherwise 0."""
    fixes_a_sign = (np.diff(rows.indptr) == 1) & (bounds <= 0)
    places = rows.indptr[:-1][fixes_a_sign]
    signs = np.zeros(rows.shape[1])
    signs[rows.indices[places]] = -np.sign(rows.data[places])
    return signs


def _settings(clarabel: Any, cautious: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.max_iter = MOST_ITERATIONS
    if not cautious:
        settings.static_regularization_constant = REGULARISATION
        settings.dynamic_regularization_enable = False
    settings.tol_infeas_abs = TOLERANCE
    settings.tol_infeas_rel = TOLERANCE
    settings.tol_feas = TOLERANCE
    settings.tol_gap_abs = TOLERANCE
    settings.tol_gap_rel = TOLERANCE
    return settings
