"""From an instance's description to its arrays, its problem and its optimum.

One job prepares each instance and stores it. The jobs of its runs then load it.
"""

import math
import warnings
from pkgutil import resolve_name
from typing import Any

from threadpoolctl import threadpool_limits

from ripadm.benchmark.experiments import catalogue, machine, own_problem, store
from ripadm.benchmark.experiments.spec import BUILT_IN, Instance, OwnFiles
from ripadm.driver import solve
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg.arrays import Array

# For a problem whose optimum only `solve` can find. The thesis's rule compares to 1e-5.
FALLBACK_TOLERANCE = 1e-8
FALLBACK_SECONDS = 60.0


def generate(instance: Instance) -> dict[str, Array]:
    """Draw the arrays of a random instance."""
    random = instance.kind.random
    assert random is not None
    size = random.sizes.parse(instance.name)
    return resolve_name(random.function)(*size, instance.seed)


def build(instance: Instance, arrays: dict[str, Array]) -> Any:
    """Make the problem of a built-in kind from its arrays."""
    if instance.is_a_dataset:
        _require_the_right_layout(instance, arrays)
    return resolve_name(instance.kind.build)(**arrays, **instance.parameters)


def _require_the_right_layout(instance: Instance, arrays: dict[str, Array]) -> None:
    """A matrix file was read by what it holds, which may be the data of another kind of problem."""
    layout = instance.kind.layout
    if layout is None or arrays.keys() <= set(layout.arguments.values()):
        return
    missing = next(name for name, argument in layout.arguments.items() if argument not in arrays)
    for name, other in catalogue.PROBLEMS.items():
        if other.layout and arrays.keys() <= set(other.layout.arguments.values()):
            raise InputError(
                f"its file has no {missing}. List it in an experiment with `problem: {name}`."
            )


def prepare(instance: Instance, path: str, dataset: str | None, own_files: OwnFiles) -> None:
    """Store the instance at `path`, with its optimum.

    Its data come from the user's file for its problem, or a prepared `dataset`, or else from its
    seed.
    """
    about: dict[str, Any] = {"source": "generated", "substitute": False}
    if problem_file := own_files.problem:
        problem = own_problem.build(problem_file, own_files.problem_parameters, instance)
        arrays = {"signature": own_problem.signature(problem_file, problem)}
        about["rounded_signature"] = own_problem.rounded(arrays["signature"])
        about["cpu_model"] = machine.cpu_model()
        about["footprint"] = own_problem.footprint(problem)
    else:
        if dataset is not None:
            arrays, about = store.load_arrays(dataset)
        else:
            arrays = generate(instance)
        try:
            problem = build(instance, arrays)
        except InputError as error:
            raise InputError(f"{instance.name}: {error}") from None

    try:
        with threadpool_limits(1):
            about["optimum"] = _optimum(problem)
    except SubproblemError as error:
        warnings.warn(f"{instance.name}: {error}. Use `stop: kkt`, which needs none.", stacklevel=1)
        about["optimum"] = math.nan
    store.save_arrays(path, arrays, about)


def _optimum(problem: Any) -> float:
    try:
        return problem.optimum()
    except (
        InputError
    ):  # g is a plain function or an operator, which only our own methods can work with
        result = solve(problem, tol=FALLBACK_TOLERANCE, time_limit=FALLBACK_SECONDS)
    if result.status != "converged":
        raise SubproblemError(f"the search for the optimum ended with {result.status}")
    return result.objective


def load(
    instance: Instance, path: str, own_files: OwnFiles = BUILT_IN
) -> tuple[Any, dict[str, Any]]:
    """Return a prepared instance's problem, and its source, fingerprint and optimum."""
    arrays, about = store.load_arrays(path)
    if own_files.problem is None:
        return build(instance, arrays), about
    problem = own_problem.build(own_files.problem, own_files.problem_parameters, instance)
    own_problem.require_signature(own_files.problem, problem, arrays["signature"], about)
    return problem, about
