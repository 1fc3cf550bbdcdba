"""From an instance's description to its arrays and its problem."""

from typing import TYPE_CHECKING

import ripadm
from ripadm.arrays import Array
from ripadm.errors import InputError
from ripadm.experiments import spec, store
from ripadm.experiments.spec import Instance

if TYPE_CHECKING:
    from ripadm.problems.separable import Separable
    from ripadm.problems.utility import AgentProblem


def generate(instance: Instance) -> dict[str, Array]:
    assert instance.seed is not None
    if instance.kind.family == "utility":
        from ripadm.problems.utility import random_market

        return random_market(spec.goods(instance.name), instance.seed)
    from ripadm.problems.lasso import random_lasso

    return random_lasso(*spec.lasso_size(instance.name), instance.seed)


def build(instance: Instance, arrays: dict[str, Array]) -> "Separable | AgentProblem":
    name = {"lasso": "ConstrainedLasso", "twin_svm": "TwinSvm", "utility": "AgentProblem"}
    return getattr(ripadm, name[instance.kind.module])(**arrays, **instance.parameters)


def prepare(instance: Instance) -> None:
    """Store the instance with its optimum."""
    if instance.seed is None:
        arrays, origin = store.load_arrays(spec.dataset_path(instance.name))
    else:
        arrays, origin = generate(instance), {"source": "generated", "substitute": False}
    try:
        optimum = build(instance, arrays).optimum()
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None
    store.save_arrays(instance.path, arrays, {**origin, "optimum": optimum})
