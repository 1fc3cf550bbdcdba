"""A whole run as the thesis made it: from its start, with CVX's steps, to near CVX's own optimum.

Nothing here is fitted, and neither our solvers nor the printed values take part.
"""

import math
from typing import Any, NamedTuple, Self

from ripadm import stopping
from ripadm.benchmark.cvx import request, session
from ripadm.benchmark.cvx.installation import Installation
from ripadm.problems.separable import Separable

TOLERANCE = stopping.RULES["thesis"].default_tol
# The files of the driver that decide a whole run. An edit of their code outdates the stored runs.
DRIVER_FILES = (
    "iteration.m",
    "start_cvx.m",
    "term_f.m",
    "term_g.m",
    "whole_problem.m",
    "whole_run.m",
)


class Step(NamedTuple):
    """One iteration, as the driver reports it."""

    iteration: int = 0  # counted from 1
    objective: float = math.nan
    primal_residual: float = math.nan
    cpu_seconds: float = 0.0  # since the first iteration began
    statuses: tuple[str, ...] = ()  # of its calls of CVX

    @classmethod
    def read(cls, line: str) -> Self:
        iteration, objective, residual, seconds, *statuses = line.split()
        numbers = float(objective), float(residual), float(seconds)
        return cls(int(iteration), *numbers, tuple(statuses))


def request_for(problem: Separable, method: str, rho: float) -> dict[str, Any]:
    """Return all that the driver is told about a run."""
    x, z, y = problem.start
    run = {"method": method, "x": x, "z": z, "y": y, "rho": float(rho), "tol": TOLERANCE}
    return {"problem": request.stated(problem), "run": run}


def carry_out(
    run_request: dict[str, Any], installation: Installation, time_limit: float
) -> dict[str, Any]:
    """Make the run, and print a line for each iteration. `time_limit` is in seconds of wall time.

    Returns plain data:

        status              converged, time_limit or failed
        message             why it did not converge
        iterations, objective, primal_residual    at the last iteration that was finished
        optimum             CVX's optimal value, the thesis's val*
        cpu_seconds         of the iterations, without starting CVX and finding val*
        inaccurate_steps    the calls that CVX solved, but not to its full precision
        objectives          the objective after each iteration
        versions            {cvx, solver, program}

    A fault that is not the run's own raises `InputError`: CVX does not start, or something else
    kills the program. A later build then tries the run again.
    """
    steps: list[Step] = []

    def note(line: str) -> None:
        step = Step.read(line)
        steps.append(step)
        print(
            f"iteration {step.iteration}: objective {step.objective:.7f}, "
            f"residual {step.primal_residual:.1e}, {step.cpu_seconds:.1f} CPU seconds"
        )

    ending = session.follow(installation, run_request, time_limit, note)
    never_started = ending.answer is None and not ending.ran_out_of_time
    if never_started or ending.was_killed:
        raise session.failure(installation, ending.failure)

    answer = ending.answer or {"optimum": {"value": math.nan}, "versions": {}}
    optimum = float(answer["optimum"]["value"])
    last = steps[-1] if steps else Step()
    status, message = _status(last, optimum, ending)
    statuses = [status for step in steps for status in step.statuses]
    return {
        "status": status,
        "message": message,
        "iterations": last.iteration,
        "objective": last.objective,
        "primal_residual": last.primal_residual,
        "optimum": optimum,
        "cpu_seconds": last.cpu_seconds,
        "inaccurate_steps": statuses.count("Inaccurate/Solved"),
        "objectives": [step.objective for step in steps],
        "versions": answer["versions"],
    }


def _status(last: Step, optimum: float, ending: session.Ending) -> tuple[str, str]:
    """Return the status and its reason. Only the last objective itself can make it `converged`."""
    if abs(last.objective - optimum) < TOLERANCE:
        return "converged", ""
    if ending.ran_out_of_time:
        return "time_limit", f"Stopped, since {ending.failure}. Raise its time_limit in cvx_runs."
    if not math.isfinite(optimum):
        return "failed", "CVX found no optimum to stop near."
    unsolved = [status for status in last.statuses if status not in request.SOLVED]
    if unsolved:
        return "failed", f"CVX ended a step of iteration {last.iteration} with {unsolved[0]}."
    cause = " ".join(ending.failure.split()) or "it ended before the stopping rule was met"
    return "failed", f"The driver failed after {last.iteration} iterations: {cause}"
