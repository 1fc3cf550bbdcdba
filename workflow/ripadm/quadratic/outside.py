"""The outside solvers OSQP, Clarabel and SCS, each called as a user of its own package would.

A call is cold and on one thread. `accuracy` sets the solver's absolute and relative tolerances, and
its other settings are its defaults. Only its set-up and its solve count as the method's work.

Each solver ends at Ctrl-C and at the clock's deadline. OSQP and SCS measure the time to that on the
wall clock, so they end early on a machine that is overloaded.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.quadratic import by_clarabel, standard
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.standard import ConeProgramme

OSQP_ITERATIONS = 50_000  # its default of 4,000 is meant for its default accuracy of 1e-3
LEAST_SECONDS = 1e-9  # OSQP refuses a time limit of 0, and SCS takes it for none


class Answer(NamedTuple):
    """A solver's last point, which nobody has tested yet."""

    u: Array
    y: Array
    status: str  # `infeasible`, `unbounded` or `time_limit` if the solver says so, or else empty
    result: Any  # as the solver returned it


def osqp(form: QuadraticForm, accuracy: float, max_iterations: int | None = None) -> Answer:
    """Solve a form that has no `d` and no 1-norm."""
    library = clock.library("osqp")
    with clock.not_the_methods_work():
        P = standard.upper_triangle(form.P)
        C = standard.by_columns(form.C)
    settings = {
        "verbose": False,
        "eps_abs": accuracy,
        "eps_rel": accuracy,
        "max_iter": max_iterations or OSQP_ITERATIONS,
        **_time_limit_as("time_limit"),
    }
    solver = library.OSQP()
    try:
        solver.setup(P, form.q, C, form.lower, form.upper, **settings)
    except library.OSQPException:
        raise SubproblemError("OSQP failed in its set-up") from None
    result = solver.solve(raise_error=False)

    if result.info.status == "interrupted":  # OSQP catches Ctrl-C itself
        raise KeyboardInterrupt
    status = _status(
        result.info.status,
        infeasible="primal infeasible",
        unbounded="dual infeasible",
        time_limit="time limit",
    )
    return Answer(np.array(result.x, dtype=float), np.array(result.y, dtype=float), status, result)


def clarabel(programme: ConeProgramme, accuracy: float) -> Answer:
    library = clock.library("clarabel")
    settings = library.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_feas = accuracy
    settings.tol_gap_abs = accuracy
    settings.tol_gap_rel = accuracy
    result = by_clarabel.run(library.DefaultSolver(*programme, settings))

    status = _status(
        str(result.status),
        infeasible="PrimalInfeasible",
        unbounded="DualInfeasible",
        time_limit="CallbackTerminated",
    )
    # Clarabel calls its variable x and its multipliers z.
    return Answer(np.array(result.x), np.array(result.z), status, result)


def scs(programme: ConeProgramme, accuracy: float) -> Answer:
    library = clock.library("scs")
    with suppress(ImportError):  # SCS would load this in its set-up, where it has it
        clock.library("scs._scs_mkl")
    P, q, A, b, cones = programme
    settings = {
        "verbose": False,
        "eps_abs": accuracy,
        "eps_rel": accuracy,
        **_time_limit_as("time_limit_secs"),
    }
    try:
        solver = library.SCS({"P": P, "c": q, "A": A, "b": b}, cones, **settings)
    except ValueError:
        raise SubproblemError("SCS failed in its set-up") from None
    result = solver.solve(warm_start=False)

    if result["info"]["status_val"] == library.SIGINT:  # SCS catches Ctrl-C itself
        raise KeyboardInterrupt
    status = _status(
        result["info"]["status"],
        time_limit="time_limit",  # first, since SCS then adds a guess at one of the others
        infeasible="infeasible",
        unbounded="unbounded",
    )
    return Answer(result["x"], result["y"], status, result)


def _time_limit_as(setting: str) -> dict[str, float]:
    seconds = clock.remaining()
    if seconds == math.inf:
        return {}
    return {setting: max(seconds, LEAST_SECONDS)}


def _status(reported: str, **phrases: str) -> str:
    """Return the first of our statuses whose phrase is part of the solver's own."""
    for status, phrase in phrases.items():
        if phrase in reported:
            return status
    return ""
