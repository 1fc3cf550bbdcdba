"""The memory and run time that a job asks a scheduler for, from its shapes and nonzeros.

`make bench` holds the memory against measured peaks.
"""

import math
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.benchmark.experiments import spec
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing import ratios
from ripadm.datasets.tables import workbook
from ripadm.datasets.thesis_sets import THESIS_SETS, is_matrix_file
from ripadm.inputs.errors import InputError

EXECUTOR_MB = 300  # Snakemake's own two processes on the node


class Size(NamedTuple):
    """Numbers that a solve holds."""

    dense: int = 0  # entries of dense matrices
    square: int = 0  # entries of the Hessian, if that is dense
    sparse: int = 0  # nonzeros, rows and columns of sparse matrices


@cache
def _of_file(path: str, modified: float) -> Size:
    from ripadm.datasets.matrices import matrix_files

    found = matrix_files.sizes(Path(path))
    dense = sum(math.prod(shape) for shape, nonzeros, _ in found if nonzeros is None)
    sparse = sum(nonzeros + sum(shape) for shape, nonzeros, _ in found if nonzeros is not None)
    columns = max((shape[1] for shape, *_ in found), default=0)
    # A narrow sparse problem can fill in, and is then solved densely.
    return Size(dense, columns**2 if not sparse or columns <= 4000 else 0, sparse)


def size_of(instance: Instance, datasets: dict[str, Any]) -> Size:
    if instance.seed is not None:
        if instance.kind.family == "utility":
            return Size(3 * spec.goods(instance.name))
        r, n = spec.lasso_size(instance.name)
        return Size((r + n) * n, n * n)
    if instance.name in THESIS_SETS:
        return Size(3 * math.prod(THESIS_SETS[instance.name].shape))
    file = datasets[instance.name].get("file", "")
    path = file if is_matrix_file(file) else spec.dataset_path(instance.name)
    copies = 3 if instance.kind.module == "twin_svm" else 1  # the max norm doubles its rows
    with suppress(InputError, OSError):  # the job that reads the file says what is wrong with it
        size = _of_file(path, Path(path).stat().st_mtime)
        return size._replace(dense=copies * size.dense)
    # Not prepared yet. Snakemake asks again before it submits the job.
    if not file:
        return Size(10**6)
    stored = (
        workbook.unpacked_size(Path(file))
        if zipfile.is_zipfile(file)
        else Path(file).stat().st_size
    )
    return Size(copies * stored // 2)


def _needs(size: Size, by_cvxpy: bool, seconds: float) -> dict[str, int]:
    held = 72 * size.dense + 64 * size.square + 300 * size.sparse
    held += 600 * sum(size) * by_cvxpy
    return {
        "mem_mb": EXECUTOR_MB + (400 if by_cvxpy else 200) + held // 10**6,
        "runtime": 2 + math.ceil(seconds / 60),
    }


def _whole_solve_seconds(size: Size) -> float:
    return 1 + 1e-7 * (size.dense + size.square) ** 1.5 + 1e-4 * size.sparse


def for_instance(instance: Instance, size: Size) -> dict[str, int]:
    return _needs(
        size, False, _whole_solve_seconds(size) / 10 * (instance.kind.family == "separable")
    )


def for_run(run: Run, size: Size) -> dict[str, int]:
    by_cvxpy = run.settings.inner == "cvxpy" or run.method in ("clarabel", "osqp")
    iteration = 3e-4 + 4e-9 * (size.dense + size.square) + 1e-6 * size.sparse
    iteration = _whole_solve_seconds(size) if by_cvxpy else iteration
    seconds = min(run.settings.max_iterations * iteration, run.settings.time_limit or math.inf)
    # The time limit is tested between iterations, and the first one can be long.
    return _needs(size, by_cvxpy, seconds + _whole_solve_seconds(size) / (1 if by_cvxpy else 50))


def for_race(runs: list[Run], size: Size) -> dict[str, int]:
    """The runners are in memory together. Most races take a few rounds; a retry has more time."""
    needs, least = [for_run(run, size) for run in runs], _needs(Size(), False, 0)
    own = [need["mem_mb"] - least["mem_mb"] for need in needs]
    minutes = ratios.FEWEST_ROUNDS * sum(need["runtime"] - least["runtime"] for need in needs)
    return {
        "mem_mb": least["mem_mb"] + max(own) + sum(own) // 2,
        "runtime": least["runtime"] + minutes,
    }
