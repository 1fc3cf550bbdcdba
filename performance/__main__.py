"""`python -m performance`: run all the parts, or those that `--only` names."""

import argparse
from collections.abc import Callable

from threadpoolctl import threadpool_limits

from performance import (
    banded,
    control,
    differential,
    fair_times,
    job_start,
    large_sweeps,
    last_release,
    maros_meszaros,
    memory,
    own_problems,
    paired,
    real_data,
    scaling,
    solvers,
    wall_time,
    wide,
)
from ripadm.benchmark.experiments.machine import cpu_model, versions

# Each part is called with the folder of the data, which most have no use for.
PARTS: dict[str, Callable[[str], None]] = {
    "lasso": lambda _: solvers.lasso(),
    "twsvm": solvers.twin_svm,
    "goods": lambda _: scaling.goods(),
    "large": lambda _: scaling.large(),
    "paired": lambda _: paired.known_ratios(),
    "times": lambda _: fair_times.tables(),
    "qp": lambda data_dir: maros_meszaros.tables(data_dir, with_rivals=True),
    "qp-auto": lambda data_dir: maros_meszaros.tables(data_dir, with_rivals=False),
    "control": lambda _: control.loop(),
    "banded": lambda _: banded.deconvolution(),
    "regressions": lambda _: real_data.raw_regressions(),
    "random": lambda _: real_data.random_lassos(),
    "increasing": lambda _: real_data.increasing_fit(),
    "wide": lambda _: wide.all_tables(),
    "own": lambda _: own_problems.all_tables(),
    "differential": lambda _: differential.table(),
    "memory": lambda _: memory.requests(),
    "start": lambda _: job_start.solve_job(),
    "workflow": wall_time.default_target,
    "sweep": lambda _: wall_time.sweep(),
    "planning": lambda _: large_sweeps.planning(),
    "node": lambda _: large_sweeps.node(),
    "release": last_release.table,
}
USUAL_PARTS = [name for name in PARTS if name != "qp-auto"]  # `qp` includes it


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m performance")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=USUAL_PARTS)
    parser.add_argument(
        "--data-dir",
        default="data/raw",
        help="where australian.dat and maros_meszaros/ are, if anywhere",
    )
    arguments = parser.parse_args()

    software = [f"{name} {version}" for name, version in versions().items()]
    print("; ".join([cpu_model(), *software]))
    with threadpool_limits(1):
        for name in arguments.only:
            PARTS[name](arguments.data_dir)


if __name__ == "__main__":
    main()
