"""Store an instance with its optimum."""

from typing import Any

from ripadm.benchmark.experiments import instances, spec
from ripadm.inputs import user_code


def main(
    instance: dict[str, Any], dataset: str | None, problem_file: str | None, output: str
) -> None:
    """Its data come from a prepared `dataset`, from a user's `problem_file`, or from its seed."""
    with user_code.blaming(problem_file):
        instances.prepare(spec.instance_from(instance), output, dataset, problem_file)
