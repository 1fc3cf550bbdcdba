"""Store an instance with its optimum."""

from functools import partial
from typing import Any

from ripadm.benchmark.experiments import instances, spec
from ripadm.inputs.errors import InputError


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
    prepare = partial(instances.prepare, spec.instance_from(instance), output, dataset, own_files)
    if problem_file is None:
        prepare()
        return
    from ripadm.benchmark.timing import supervisor  # which built-in problems do without

    try:
        supervisor.supervised(lambda _: prepare(), own_files.paths)
    except supervisor.Halted as halt:
        raise InputError(f"{halt}. Correct the file.") from None
