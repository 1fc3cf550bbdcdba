"""Carry out one run, and store its record."""

import warnings
from collections.abc import Sequence
from typing import Any

from ripadm.benchmark.experiments import instances, records, spec
from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.benchmark.timing import measure
from ripadm.inputs import user_code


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
    with user_code.blaming(problem_file):
        problem, about = instances.load(wanted.instance, instance, own_files)
        record = measure.measure(wanted, problem, about, repeats, own_files)
    records.save(record, output)
    print(f"{wanted}: {record.status} after {record.iterations} iterations. {record.message}")
