"""The memory and run time that a job asks a scheduler for, from the size of its instance."""

import math
from pathlib import Path
from typing import Any

from ripadm.datasets.catalog import BENCHMARKS
from ripadm.experiments import ratios, spec
from ripadm.experiments.spec import Instance, Run

_UNKNOWN_ENTRIES = 1_000_000  # for a UCI set that is not downloaded yet


def entries(instance: Instance, datasets: dict[str, Any]) -> int:
    """About how many numbers the instance's matrices hold."""
    if instance.seed is None:
        if instance.name in BENCHMARKS:
            return math.prod(BENCHMARKS[instance.name].shape)
        file = datasets[instance.name].get("file")
        return Path(file).stat().st_size // 4 if file else _UNKNOWN_ENTRIES
    if instance.kind.family == "utility":
        return 3 * spec.goods(instance.name)
    r, n = spec.lasso_size(instance.name)
    return (r + n) * n


def _needs(size: int, by_cvxpy: bool, seconds: float) -> dict[str, int]:
    bytes_per_entry = 600 if by_cvxpy else 60
    return {
        "mem_mb": (600 if by_cvxpy else 400) + size * bytes_per_entry // 10**6,
        "runtime": 2 + math.ceil(seconds / 60),
    }


def _whole_solve_seconds(size: int) -> float:
    return 1 + 1e-7 * size**1.5


def for_instance(instance: Instance, size: int) -> dict[str, int]:
    by_cvxpy = instance.kind.family == "separable"
    return _needs(size, by_cvxpy, _whole_solve_seconds(size) if by_cvxpy else 0)


def for_run(run: Run, size: int) -> dict[str, int]:
    by_cvxpy = run.settings.inner == "cvxpy" or run.method in ("clarabel", "osqp")
    iteration = _whole_solve_seconds(size) if by_cvxpy else 3e-4 + 4e-9 * size
    seconds = min(run.settings.max_iterations * iteration, run.settings.time_limit or math.inf)
    # The time limit is tested between iterations, and the first one can be long.
    return _needs(size, by_cvxpy, seconds + _whole_solve_seconds(size) / (1 if by_cvxpy else 50))


def for_race(runs: list[Run], size: int) -> dict[str, int]:
    """Most races take a few rounds. A retry has double the time."""
    needs = [for_run(run, size) for run in runs]
    minutes = 2 + ratios.FEWEST_ROUNDS * sum(need["runtime"] - 2 for need in needs)
    return {"mem_mb": max(need["mem_mb"] for need in needs), "runtime": minutes}
