"""The CPU time of an iteration of each method, with CVX solving its inner problems."""

import math
import re
from collections.abc import Mapping
from statistics import mean
from typing import Any

import numpy as np

from ripadm.benchmark.cvx import request, samples, session
from ripadm.benchmark.cvx.installation import Installation
from ripadm.benchmark.cvx.samples import Sample
from ripadm.benchmark.experiments.plan import CONTROLS
from ripadm.inputs import checks
from ripadm.inputs.errors import InputError, unknown
from ripadm.problems.separable import Separable

TIME_LIMIT = 3600.0  # seconds; the thesis's instances need a few minutes at most
# What CVX prints about each call: the size of the conic problem, and whether it is the dual one.
_CALL = re.compile(r"Calling .*: \d+ variables, (\d+) equality constraints\n(.*)")
_SOLVER_ITERATIONS = re.compile(r"number of iterations += *(\d+)")


def with_controls(iterations: Mapping[str, int]) -> dict[str, int]:
    """Add the controls to the methods to be timed. Each has the length of the run it varies."""
    controls = {name: iterations[base] for name, base in CONTROLS.items() if base in iterations}
    return {**iterations, **controls}


def time_steps(
    problem: Separable,
    iterations: Mapping[str, int],
    installation: Installation,
    time_limit: float = TIME_LIMIT,
) -> dict[str, Any]:
    """Have CVX repeat some iterations of each method's run at λ = ρ = 1, and time them.

    `iterations` holds the length of the finished run of each method to be timed. The methods take
    turns in one process, so that their i-th samples see the same load on the machine.

    Returns plain JSON data:

        versions: {cvx, solver, program}
        optimum: {status, value}    CVX's val* for the whole problem
        methods: for each method,
            iterations              as given
            solved                  whether CVX solved every step; if not, its times mean nothing
            agrees                  whether every sample does
            cpu_seconds             the mean of the samples, or None if not solved
            form                    for the last call of the first sample, if CVX printed it:
                solved_as           primal or dual, the form that CVX gave its solver
                equality_constraints, solver_iterations
            samples: a list of
                iteration, cpu_seconds
                calls, statuses     the number of CVX's calls, and the status of each
                solved
                distance, objective_error    see `samples.py`; None if not solved
                agrees              whether both are within their tolerances

    CVX is slow to give up, so a method's samples end with the first that it does not solve.
    """
    stated_problem = request.stated(problem)
    if not iterations:
        raise InputError(f"CVX has no method to time. Run one of: {', '.join(samples.METHODS)}.")
    for method, count in iterations.items():
        if method not in samples.METHODS:
            raise unknown("method for CVX", method, samples.METHODS)
        checks.count(f"the number of iterations of {method}", count)

    runs = [samples.take_samples(problem, method, count) for method, count in iterations.items()]
    in_turns = [sample for turn in zip(*runs, strict=True) for sample in turn]
    wanted = {"problem": stated_problem, "samples": _cell_array(in_turns)}
    answer = session.run_script(installation, wanted, time_limit)

    timed: dict[str, list[dict[str, Any]]] = {method: [] for method in iterations}
    forms = {}
    for sample, result in zip(in_turns, answer["results"], strict=True):
        if "printout" in result:
            forms[sample.method] = form_of_the_last_call(str(result["printout"]))
        if not result["skipped"]:
            timed[sample.method].append(_judged(problem, sample, result))
    return {
        "versions": answer["versions"],
        "optimum": {
            "status": answer["optimum"]["status"],
            "value": _finite_or_none(answer["optimum"]["value"]),
        },
        "methods": {
            method: _summary(iterations[method], timed[method]) | {"form": forms.get(method)}
            for method in iterations
        },
    }


def form_of_the_last_call(printout: str) -> dict[str, Any] | None:
    """Read from CVX's printout what it gave its solver for the z-step, or for PMM's joint step."""
    calls = _CALL.findall(printout)
    solver_iterations = _SOLVER_ITERATIONS.findall(printout)
    if not calls or not solver_iterations:
        return None
    constraints, next_line = calls[-1]
    return {
        "solved_as": "dual" if "solving the dual problem" in next_line else "primal",
        "equality_constraints": int(constraints),
        "solver_iterations": int(solver_iterations[-1]),
    }


def _cell_array(in_turns: list[Sample]) -> Any:
    """Return where each sample starts, in the form that SciPy stores as a cell array of structs."""
    cells = np.empty(len(in_turns), dtype=object)
    described = set()
    for place, sample in enumerate(in_turns):
        x, z, y, _ = sample.before
        wants_printout = float(sample.method not in described)
        described.add(sample.method)
        start = {"x": x, "z": z, "y": y}
        cells[place] = {"method": sample.method, **start, "wants_printout": wants_printout}
    return cells


def _judged(problem: Separable, sample: Sample, result: Mapping[str, Any]) -> dict[str, Any]:
    """Report on one iteration by CVX."""
    statuses = result["statuses"].split()
    solved = all(status in request.SOLVED for status in statuses)
    report = {
        "iteration": sample.iteration,
        "cpu_seconds": float(result["cpu_seconds"]),
        "calls": len(statuses),
        "statuses": statuses,
        "solved": solved,
        "distance": None,
        "objective_error": None,
        "agrees": False,
    }
    if not solved:
        return report

    x = np.atleast_1d(result["x"])  # SciPy reads a vector of one entry as a number
    z = np.atleast_1d(result["z"])
    distance = samples.distance(sample, x, z)
    error = samples.objective_error(problem, sample, x, z)
    agrees = distance <= samples.DISTANCE_TOLERANCE and error <= samples.OBJECTIVE_TOLERANCE
    report["distance"] = _finite_or_none(distance)
    report["objective_error"] = _finite_or_none(error)
    report["agrees"] = agrees
    return report


def _summary(iterations: int, reports: list[dict[str, Any]]) -> dict[str, Any]:
    solved = all(report["solved"] for report in reports)
    return {
        "iterations": int(iterations),
        "solved": solved,
        "agrees": all(report["agrees"] for report in reports),
        "cpu_seconds": mean(report["cpu_seconds"] for report in reports) if solved else None,
        "samples": reports,
    }


def _finite_or_none(value: float) -> float | None:
    """JSON has no NaN or ∞."""
    return float(value) if math.isfinite(value) else None
