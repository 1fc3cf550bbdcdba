"""The memory and run time that a job asks a cluster for.

The time of a race follows from its runs' measured times, and all else is estimated from the size of
the data. The estimates are generous, and a retry doubles them. `make bench` compares the memory
with measured peaks.
"""

import math
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ripadm import methods
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.sizes import Footprint
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing import ratios
from ripadm.datasets.tables import workbook
from ripadm.datasets.thesis_sets import THESIS_SETS, is_matrix_file
from ripadm.inputs.errors import InputError

EXECUTOR_MB = 300  # Snakemake's own two processes on the node
PYTHON_MB = 200  # a job before it loads its data
PYTHON_WITH_CVXPY_MB = 400
STARTUP_SECONDS = 120  # of a submitted job, on a busy file system
STARTUP_SECONDS_IN_A_GROUP = 15  # where the requests of many jobs add up
SLOWER_NODE = 2  # a node may take this many times a time that was measured on another
UNMEASURED_RACE_SECONDS = 600  # if its runs have no records yet, as in a dry run

# Bytes for each number in a footprint, counting the copies and factors that a solve makes.
BYTES_PER_DENSE_ENTRY = 72
BYTES_PER_HESSIAN_ENTRY = 64
BYTES_PER_NONZERO = 300
BYTES_PER_ENTRY_IN_CVXPY = 600

# The time of our own solvers, as a share of the time that cvxpy takes for the whole problem.
OPTIMUM_SHARE = 1 / 10
FIRST_ITERATION_SHARE = 1 / 50

TABLE_COPIES = 3  # the twin SVM holds its rows once, and twice more for the max norm
DENSE_UP_TO_COLUMNS = 4000  # a sparse problem this narrow can fill in, and is then solved densely
BYTES_PER_CELL = 2  # the least that a table file spends on a number and its delimiter
UNKNOWN = Footprint(dense=10**6)


class Needs(NamedTuple):
    megabytes: int
    seconds: float  # of the work itself

    def requests(self, is_in_a_group: bool = False) -> dict[str, int]:
        """Return the resources as Snakemake names them. The run time is in minutes."""
        startup = STARTUP_SECONDS_IN_A_GROUP if is_in_a_group else STARTUP_SECONDS
        return {"mem_mb": self.megabytes, "runtime": math.ceil((startup + self.seconds) / 60)}


def size_of(instance: Instance, datasets: dict[str, Any]) -> Footprint:
    """Estimate an instance's footprint from whatever there is of it so far.

    Snakemake asks again just before it submits a job, when the job's inputs exist.
    """
    if instance.is_a_dataset:
        return _of_dataset(instance, datasets)
    if random := instance.kind.random:
        return random.sizes.footprint(*random.sizes.parse(instance.name))
    with suppress(store.DamagedError, KeyError):  # a user's own problem, once it is prepared
        about = store.load_about(instance.path)
        return Footprint(*about["footprint"])
    return UNKNOWN


def _of_dataset(instance: Instance, datasets: dict[str, Any]) -> Footprint:
    copies = TABLE_COPIES if instance.kind.reads_tables else 1
    if instance.name in THESIS_SETS:
        return Footprint(copies * math.prod(THESIS_SETS[instance.name].shape))
    file = datasets[instance.name].get("file", "")
    arrays_file = file if is_matrix_file(file) else spec.dataset_path(instance.name)
    with suppress(InputError, OSError):  # the job that reads the file says what is wrong with it
        size = _of_arrays_file(arrays_file, Path(arrays_file).stat().st_mtime)
        return size._replace(dense=copies * size.dense)

    if not file:
        return UNKNOWN  # it is still to be downloaded
    if zipfile.is_zipfile(file):
        file_bytes = workbook.unpacked_size(Path(file))
    else:
        file_bytes = Path(file).stat().st_size
    return Footprint(copies * file_bytes // BYTES_PER_CELL)


@cache
def _of_arrays_file(path: str, modified: float) -> Footprint:
    """Read the matrices' shapes, but not their data. `modified` keeps the cache up to date."""
    from ripadm.datasets.matrices import matrix_files

    dense = 0
    sparse = 0
    columns = 0
    for entry in matrix_files.sizes(Path(path)):
        if entry.nonzeros is None:
            dense += math.prod(entry.shape)
        else:
            sparse += entry.nonzeros + sum(entry.shape)
        columns = max(columns, entry.shape[1])
    has_a_dense_hessian = not sparse or columns <= DENSE_UP_TO_COLUMNS
    return Footprint(dense, columns**2 if has_a_dense_hessian else 0, sparse)


def for_instance(instance: Instance, size: Footprint) -> Needs:
    """Estimate what computing the optimum takes."""
    seconds = _cvxpy_solve_seconds(size)
    if not instance.kind.needs_cvxpy:
        seconds *= OPTIMUM_SHARE
    return _needs(size, instance.kind.needs_cvxpy, seconds)


def for_run(run: Run, size: Footprint, has_own_code: bool = False) -> Needs:
    """Estimate what a run takes if it goes on to one of its limits."""
    by_cvxpy = _needs_cvxpy(run)
    if by_cvxpy:
        first_iteration = iteration = _cvxpy_solve_seconds(size)
    else:
        first_iteration = FIRST_ITERATION_SHARE * _cvxpy_solve_seconds(size)
        iteration = _exact_iteration_seconds(size)
    seconds = run.settings.max_iterations * iteration
    if time_limit := run.settings.time_limit:
        # Nothing else bounds a user's code, and its supervisor gives it a little longer.
        seconds = (1 + spec.GRACE_SHARE) * time_limit if has_own_code else min(seconds, time_limit)
    # A run can pass its time limit by a factorisation, such as that of its first iteration.
    return _needs(size, by_cvxpy, seconds + first_iteration)


def for_race(runs: list[Run], repeated: list[Record] | None, size: Footprint) -> Needs:
    """Estimate what timing runs side by side takes. Only the close ones are `repeated`.

    They are in memory together but share the data, so we guess one run's data plus half of each.
    """
    seconds: float = UNMEASURED_RACE_SECONDS
    if repeated is not None:
        runs = [record.run for record in repeated]
        round_seconds = sum(record.cpu_seconds for record in repeated)
        seconds = SLOWER_NODE * ratios.most_seconds(round_seconds)
    copies = 1 + len(runs) / 2 if runs else 0
    in_memory = Footprint(*(round(copies * entries) for entries in size))
    return _needs(in_memory, any(map(_needs_cvxpy, runs)), seconds)


def _needs_cvxpy(run: Run) -> bool:
    entry = methods.METHODS.get(run.method)
    return (
        run.settings.inner == "cvxpy"
        or run.instance.kind.needs_cvxpy
        or (entry is not None and entry.needs_cvxpy)
    )


def _needs(size: Footprint, by_cvxpy: bool, seconds: float) -> Needs:
    data_bytes = (
        BYTES_PER_DENSE_ENTRY * size.dense
        + BYTES_PER_HESSIAN_ENTRY * size.square
        + BYTES_PER_NONZERO * size.sparse
    )
    python_mb = PYTHON_MB
    if by_cvxpy:
        data_bytes += BYTES_PER_ENTRY_IN_CVXPY * sum(size)
        python_mb = PYTHON_WITH_CVXPY_MB
    return Needs(EXECUTOR_MB + python_mb + data_bytes // 10**6, seconds)


def _cvxpy_solve_seconds(size: Footprint) -> float:
    """A fixed cost, dense factorisations that grow with the cube of the order, and sparse ones."""
    return 1 + 1e-7 * (size.dense + size.square) ** 1.5 + 1e-4 * size.sparse


def _exact_iteration_seconds(size: Footprint) -> float:
    """A fixed cost, a few passes over the dense data, and a sparse solve."""
    return 3e-4 + 4e-9 * (size.dense + size.square) + 1e-6 * size.sparse
