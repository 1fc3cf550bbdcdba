import argparse
from collections.abc import Callable

from threadpoolctl import threadpool_limits

from benchmarks import memory, paired, real_data, scaling, solvers, wall_time
from ripadm.experiments.measure import cpu_model, versions

PARTS = (
    *(
        "lasso",
        "twsvm",
        "goods",
        "large",
        "paired",
    ),
    *("qp", "regressions", "random", "increasing", "memory", "workflow"),
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--data-dir",
        default="data/raw",
        help="where australian.dat and maros_meszaros/ are, if anywhere",
    )
    arguments = parser.parse_args()
    print(cpu_model(), *(f"{name} {version}" for name, version in versions().items()), sep="; ")
    parts: dict[str, Callable[[], None]] = {
        "lasso": solvers.lasso,
        "twsvm": lambda: solvers.twin_svm(arguments.data_dir),
        "goods": scaling.goods,
        "large": scaling.large,
        "paired": paired.known_ratios,
        "qp": lambda: real_data.quadratic_programmes(arguments.data_dir),
        "regressions": real_data.raw_regressions,
        "random": real_data.random_lassos,
        "increasing": real_data.increasing_fit,
        "memory": memory.requests,
        "workflow": lambda: wall_time.default_target(arguments.data_dir),
    }
    with threadpool_limits(1):
        for name in arguments.only:
            parts[name]()


if __name__ == "__main__":
    main()
