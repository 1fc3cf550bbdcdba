"""The studies, each with what it needs of the workflow. `benchmark/studies/` has their code.

An entry names its function as "module:name", so that planning a build imports none of them.
"""

from dataclasses import dataclass
from enum import Enum, auto

from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS


class Timing(Enum):
    """Which of a study's own runs are timed side by side."""

    NONE = auto()
    ALL_RIVALS = auto()
    EACH_WITH_THE_FIRST = auto()  # of its rivals
    THE_CONCLUSIONS = auto()  # the pairs that the thesis's conclusions compare


@dataclass(frozen=True)
class Study:
    """Where a study's function is, and what must be known about the study without calling it.

    Its *own runs* are those of the blocks under its key in the config, if that holds a list.
    """

    function: str
    repeats_under_kkt: bool = False  # whether its own runs are the experiments' under the KKT rule
    timing: Timing = Timing.NONE
    measure: str = METHOD_SECONDS  # of the times of its own runs
    reads_the_experiments: bool = False  # their records and races
    reads_instances: bool = False  # of all the runs that it reads, to take those again
    reads_datasets: bool = False  # those that its key lists under `datasets`
    reads_standard_problems: bool = False  # the quadratic programmes in the config's `data_dir`


_PACKAGE = "ripadm.benchmark.studies"

# By their names in the config's section `studies`.
STUDIES: dict[str, Study] = {
    "stopping": Study(
        f"{_PACKAGE}.stopping:study",
        repeats_under_kkt=True,
        timing=Timing.THE_CONCLUSIONS,
        reads_the_experiments=True,
    ),
    "offsets": Study(f"{_PACKAGE}.offsets:study", reads_the_experiments=True, reads_instances=True),
    "start": Study(f"{_PACKAGE}.start:study", reads_instances=True),
    "seeds": Study(
        f"{_PACKAGE}.seeds:study", timing=Timing.EACH_WITH_THE_FIRST, measure=CPU_SECONDS
    ),
    "rho": Study(f"{_PACKAGE}.sweeps:rho"),
    "penalty": Study(f"{_PACKAGE}.sweeps:penalty"),
    "methods": Study(f"{_PACKAGE}.all_methods:study", timing=Timing.ALL_RIVALS),
    # The same comparison as `methods`, for runs that differ in their inner solvers.
    "confound": Study(f"{_PACKAGE}.all_methods:study", timing=Timing.ALL_RIVALS),
    "agents": Study(f"{_PACKAGE}.agents:study"),
    "real_data": Study(f"{_PACKAGE}.real_data:study", reads_standard_problems=True),
    "accuracy": Study(f"{_PACKAGE}.accuracy:study", reads_datasets=True),
    "economies": Study(f"{_PACKAGE}.economies:study"),
}
