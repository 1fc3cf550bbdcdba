"""Store an instance with its optimum."""

from typing import Any

from ripadm.benchmark.experiments import instances, spec
from ripadm.inputs import user_code


def main(
    instance: dict[str, Any],
    dataset: str | None,
    problem_file: str | None,
    output: str,
    parameters: dict[str, Any] | None = None,
) -> None:
    """Its data come from a prepared `dataset`, from a user's `problem_file`, or from its seed.

    `parameters` are further arguments for that file's function.
    """
    own_files = spec.OwnFiles(problem_file, problem_parameters=parameters or {})
    with user_code.blaming(problem_file):
        instances.prepare(spec.instance_from(instance), output, dataset, own_files)
