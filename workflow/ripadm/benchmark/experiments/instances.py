"""From an instance's description to its arrays and its problem."""

import math
import warnings
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

import ripadm
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.spec import Instance
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg.arrays import Array

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable
    from ripadm.problems.utility import AgentProblem

# Each problem's class, and an array that tells its data from the others'.
_CLASSES = {
    "lasso": ("ConstrainedLasso", "D"),
    "qp": ("QuadraticProgram", "P"),
    "twin_svm": ("TwinSvm", "D1"),
    "utility": ("AgentProblem", "prices"),
}


def generate(instance: Instance) -> dict[str, Array]:
    assert instance.seed is not None
    if instance.kind.family == "utility":
        from ripadm.problems.utility import random_market

        return random_market(spec.goods(instance.name), instance.seed)
    from ripadm.problems.lasso import random_lasso

    return random_lasso(*spec.lasso_size(instance.name), instance.seed)


def build(instance: Instance, arrays: dict[str, Array]) -> "Separable | AgentProblem":
    name, first = _CLASSES[instance.kind.module]
    if first not in arrays:
        other = "qp" if "P" in arrays else "lasso"
        raise InputError(
            f"its file has no {first}. List it in an experiment with `problem: {other}`."
        )
    return getattr(ripadm, name)(**arrays, **instance.parameters)


def prepare(instance: Instance) -> None:
    """Store the instance with its optimum."""
    if instance.seed is None:
        arrays, origin = store.load_arrays(spec.dataset_path(instance.name))
    else:
        arrays, origin = generate(instance), {"source": "generated", "substitute": False}
    try:
        with threadpool_limits(1):
            optimum = build(instance, arrays).optimum()
    except SubproblemError as error:
        warnings.warn(f"{instance.name}: {error}. Use `stop: kkt`, which needs none.", stacklevel=1)
        optimum = math.nan
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None
    store.save_arrays(instance.path, arrays, {**origin, "optimum": optimum})
