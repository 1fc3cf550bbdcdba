"""Carry out one run, and store its record."""

import warnings
from collections.abc import Sequence
from typing import Any

from ripadm.benchmark.experiments import instances, records, spec
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import OwnFiles, Run
from ripadm.benchmark.timing import measure
from ripadm.problems.base import Problem


def main(
    run: dict[str, Any],
    repeats: int,
    instance: str,
    output: str,
    problem_file: str | None = None,
    method_file: str | None = None,
    distance_file: str | None = None,
    parameters: Sequence[dict[str, Any]] = (),
) -> None:
    """`parameters` has the further arguments for the problem's file, and those for the method's."""
    wanted = spec.run_from(run)
    own_files = OwnFiles(problem_file, method_file, distance_file, *parameters)
    warnings.filterwarnings("ignore", "rho=")  # the tables say that it is outside the proven range
    if own_files.paths:
        record = _with_own_code(wanted, repeats, instance, own_files)
    else:
        problem, about = instances.load(wanted.instance, instance)
        record = measure.measure(wanted, problem, about, repeats)
    records.save(record, output)
    print(f"{wanted}: {record.status} after {record.iterations} iterations. {record.message}")


def _with_own_code(run: Run, repeats: int, instance_file: str, own_files: OwnFiles) -> Record:
    from ripadm.benchmark.timing import own_runs  # which other runs do without

    def set_up(load: own_runs.Load) -> tuple[Problem, measure.Arguments, Any]:
        problem, about = instances.load(run.instance, instance_file, own_files)
        given = measure.arguments(run, measure.optimum_in(about))
        given |= load(dict(run.settings.parameters))
        given["max_iterations"] = run.settings.max_iterations
        return measure.started(problem, run.settings.start), given, (problem.size, about)

    timed, (size, about) = own_runs.solve(set_up, own_files, run.settings.time_limit, repeats)
    return measure.record_of_repeats(run, size, about, timed)
