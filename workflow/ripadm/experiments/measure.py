"""One run, timed as the thesis times it, to one record."""

import math
import platform
import warnings
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import ripadm
from ripadm import methods
from ripadm.driver import Progress, Result, solve
from ripadm.experiments.records import Record
from ripadm.experiments.spec import Run

REPEAT_BUDGET = 1.0  # CPU seconds after which a run is not repeated
WARM_UP_SIZE = 500  # beyond it, loading code is a negligible part of a run


def cpu_model() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().partition("\n\n")[0].splitlines() if info.exists() else []
    found = {key.strip(): value.strip() for key, _, value in (s.partition(":") for s in lines)}
    name = found.get("model name") or platform.processor() or platform.machine()
    # Virtual machines give one name to several generations.
    return (
        f"{name} (family {found['cpu family']}, model {found.get('model')})"
        if "cpu family" in found
        else name
    )


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "daqp", "cvxpy", "clarabel")}
    return {"ripadm": ripadm.__version__, "python": platform.python_version(), **libraries}


def measure(
    run: Run,
    problem: Any,
    about: dict[str, Any],
    repeats: int,
    method_file: str | None = None,
    progress: Progress | None = None,
) -> tuple[Record, Result]:
    """Solve `problem` up to `repeats` times on one thread. `about` describes the instance."""
    method: str | methods.Iterates = run.method
    if method_file:
        from ripadm.methods.own import load

        method = load(method_file)
    optimum = math.nan if about["optimum"] is None else about["optimum"]
    settings = asdict(run.settings)
    if math.isfinite(optimum):
        settings["optimum"] = optimum
    elif problem.family == "separable" and settings["stop"] == "thesis":
        settings["stop"] = "kkt"  # an infeasible instance has no optimum to stop at
    size = len(problem.b if problem.family == "separable" else problem.prices)
    with threadpool_limits(1):
        if size <= WARM_UP_SIZE:
            # The first call of a library routine loads its code, which is part of importing.
            with warnings.catch_warnings(action="ignore"):
                solve(problem, method, **{**settings, "max_iterations": 1})
        result = solve(problem, method, **settings, progress=progress)
        timings = [result.cpu_seconds]
        while len(timings) < repeats and sum(timings) < REPEAT_BUDGET:
            timings.append(solve(problem, method, **settings).cpu_seconds)
    outcome = (
        "status",
        "message",
        "objective",
        "iterations",
        "primal_residual",
        "dual_residual",
        "trace",
    )
    record = Record(
        run=run,
        **{name: getattr(result, name) for name in outcome},
        **{name: about[name] for name in ("source", "substitute", "fingerprint")},
        optimum=optimum,
        timings=timings,
        size=size,
        cpu_model=cpu_model(),
        versions=versions(),
    )
    return record, result
