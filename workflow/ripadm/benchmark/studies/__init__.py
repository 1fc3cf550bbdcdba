"""Studies of the questions that the thesis's own experiments leave open, one file to a question.

A study is a function from `Evidence` to a `Section` of the report; `section.py` defines both.
The job `study` calls the function and stores its section. `stopping.py` is a good first example.

The pipeline imports this file to plan its jobs, so the table below holds the functions' names and
not the functions, which would load NumPy and Matplotlib.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    """Where a study's function is, and what must be known about the study without calling it."""

    function: str  # as "module:name", for `pkgutil.resolve_name`
    shows_times: bool = False  # whether its figure compares the CPU times of stored runs

    @property
    def module(self) -> str:
        """The full name of the module that defines the function."""
        return self.function.partition(":")[0]


# By their names in the config's section `studies`.
STUDIES: dict[str, Study] = {
    "stopping": Study("ripadm.benchmark.studies.stopping:study"),
    "offsets": Study("ripadm.benchmark.studies.offsets:study"),
    "start": Study("ripadm.benchmark.studies.start:study"),
    "seeds": Study("ripadm.benchmark.studies.seeds:study"),
    "rho": Study("ripadm.benchmark.studies.sweeps:rho"),
    "penalty": Study("ripadm.benchmark.studies.sweeps:penalty"),
    "methods": Study("ripadm.benchmark.studies.all_methods:study", shows_times=True),
    # The same comparison as `methods`, for runs that differ in their inner solvers.
    "confound": Study("ripadm.benchmark.studies.all_methods:study", shows_times=True),
    "agents": Study("ripadm.benchmark.studies.agents:study"),
    "real_data": Study("ripadm.benchmark.studies.real_data:study"),
    "accuracy": Study("ripadm.benchmark.studies.accuracy:study"),
    "economies": Study("ripadm.benchmark.studies.economies:study"),
}
