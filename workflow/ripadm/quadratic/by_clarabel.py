"""A form (see `form.py`), solved by the interior point solver Clarabel.

An interior point method takes a few dozen factorisations whatever the active rows are, so it suits
the problems on which PMM's rounds stall. `standard.py` restates the form for it.
"""

import signal
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ripadm import clock
from ripadm.linalg.arrays import Array
from ripadm.quadratic import standard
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
    clarabel = clock.library("clarabel")
    epigraph, l1_indices = standard.without_l1(form)
    programme, selection = standard.for_clarabel(epigraph)

    settings = _settings(clarabel, cautious)
    settings.direct_solve_method = "auto" if has_dense_factor else "qdldl"
    clock.check_deadline()
    solver = clarabel.DefaultSolver(*programme, settings)
    clock.check_deadline()
    result = run(solver)

    u = np.array(result.x[: len(form.q)])
    multipliers = np.array(result.z)
    slacks = np.array(result.s)
    is_finite = np.isfinite(u).all() and np.isfinite(multipliers).all()
    if str(result.status) in WITHOUT_A_POINT or not is_finite:
        return None

    # In the interior no slack or multiplier is 0. We take the smaller of each pair to be 0.
    is_active = multipliers > slacks
    equalities = np.count_nonzero(form.lower == form.upper)
    is_active[:equalities] = True
    ends = [len(form.lower), len(form.lower) + len(l1_indices)]
    y, at_plus_t, at_minus_t = np.split(selection.T @ (multipliers * is_active), ends)
    u[l1_indices[(at_plus_t > 0) & (at_minus_t > 0)]] = 0  # uⱼ = t = −uⱼ
    return Answer(u, y, result.iterations)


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
