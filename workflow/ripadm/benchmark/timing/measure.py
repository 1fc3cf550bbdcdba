"""One run, timed as the thesis times it, to one record."""

import math
import platform
import warnings
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import ripadm
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run
from ripadm.driver import solve
from ripadm.methods import own

REPEAT_BUDGET = 1.0  # CPU seconds after which a run is not repeated
WARM_UP_SIZE = 500  # beyond it, loading code is a negligible part of a run
_LIMITS = ("max_iterations", "time_limit")
_OUTCOME = (
    "status",
    "objective",
    "iterations",
    "primal_residual",
    "dual_residual",
    "trace",
)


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


def _version(package: str) -> str:
    """From the name of its metadata folder, since parsing that takes longer than most runs."""
    found = find_spec(package)
    beside = Path(found.origin).parents[1] if found and found.origin else Path()
    if len(folders := list(beside.glob(f"{package}-*.dist-info"))) == 1:
        return folders[0].stem.removeprefix(f"{package}-")
    from importlib.metadata import version

    return version(package)


def versions() -> dict[str, str]:
    libraries = {name: _version(name) for name in ("numpy", "scipy", "daqp", "cvxpy", "clarabel")}
    return {"ripadm": ripadm.__version__, "python": platform.python_version(), **libraries}


def settings(run: Run, optimum: float, method_file: str | None) -> dict[str, Any]:
    """The method and its stopping rule, as arguments of `solve`."""
    given = {k: v for k, v in asdict(run.settings).items() if k not in _LIMITS}
    method = own.load(method_file) if method_file else run.method
    # A record cannot hold an infinite optimum, and the sign of one makes no difference to the rule.
    return {**given, "method": method, "optimum": optimum if math.isfinite(optimum) else math.inf}


def measure(
    run: Run, problem: Any, about: dict[str, Any], repeats: int, method_file: str | None = None
) -> Record:
    """Solve `problem` up to `repeats` times on one thread. `about` describes the instance."""
    optimum = math.nan if about["optimum"] is None else about["optimum"]
    called = settings(run, optimum, method_file)
    called |= {name: getattr(run.settings, name) for name in _LIMITS}
    size = problem.size
    with threadpool_limits(1):
        if size <= WARM_UP_SIZE:
            # The first call of a library routine loads its code, which is part of importing.
            with warnings.catch_warnings(action="ignore"):
                solve(problem, **{**called, "max_iterations": 1})
        result = solve(problem, **called)
        timings = [result.cpu_seconds]
        while len(timings) < repeats and sum(timings) < REPEAT_BUDGET:
            timings.append(solve(problem, **called).cpu_seconds)
    return Record(
        run=run,
        **{name: getattr(result, name) for name in _OUTCOME},
        message=result.message or result.method * (run.method == "auto" and not method_file),
        **{name: about[name] for name in ("source", "substitute", "fingerprint")},
        optimum=optimum,
        timings=timings,
        size=size,
        cpu_model=cpu_model(),
        versions=versions(),
    )
