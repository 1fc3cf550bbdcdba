"""A problem from a file of the user's own, which defines `problem(instance, seed)`.

Such a problem may hold functions, so it cannot be stored, and every job calls the file again. What
is stored is a *signature*: the objective and the residual at one fixed point. It shows whether the
file has given the same problem as the one whose optimum was computed.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ripadm.benchmark.experiments import machine, store
from ripadm.benchmark.experiments.sizes import Footprint
from ripadm.benchmark.experiments.spec import Instance
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.problems.separable import Separable

_WANTED = "a function problem(instance, seed)"
SIGNATURE_TOLERANCE = 1e-9  # two nodes of a cluster may round differently
SIGNATURE_STEPS = 2**16  # so coarse that a CPU's rounding hardly ever crosses from one to the next


def load(path: str, parameters: Mapping[str, Any]) -> Callable[[str, int | None], Any]:
    """Return the file's function `problem`, with the config's `parameters` filled in."""
    function = user_code.load(path, "problem", _WANTED)
    if not callable(function):
        raise InputError(
            f"{path}: `problem` is of type {type(function).__name__}. It must define {_WANTED}."
        )
    if parameters:
        user_code.require_parameters(path, function, ("instance", "seed"), parameters)
    return partial(function, **parameters)


def build(path: str, parameters: Mapping[str, Any], instance: Instance) -> Separable:
    """Call the file's function for one instance, and check what it returns."""
    function = load(path, {**parameters, **instance.parameters})
    from_the_grid = [f", {name}={value!r}" for name, value in instance.changes]
    call = f"problem({instance.name!r}, {instance.seed}{''.join(from_the_grid)})"
    try:
        problem = function(instance.name, instance.seed)
    except Exception as error:
        raise InputError(
            f"{user_code.describe(path, error)}. Correct the file, so that {call} works."
        ) from None
    if not isinstance(problem, Separable):
        raise InputError(
            f"{path}: {call} returns {type(problem).__name__}. It must return a SeparableProblem, "
            "ConstrainedLasso, QuadraticProgram or TwinSvm."
        )
    return problem.current()  # the file may have changed its data after making it


def signature(path: str, problem: Separable) -> Array:
    """Evaluate the residual and the objective at a point that has no zeros to hide data."""
    x, z, y = problem.start
    x += np.linspace(0.1, 0.2, len(x))
    z += np.linspace(0.1, 0.2, len(z))
    try:
        with np.errstate(all="ignore"):  # the point may lie outside the domain of g
            objective = problem.objective(Iterate(x, z, y))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:
        raise InputError(
            f"{user_code.describe(path, error)}. Correct g, which must return one number."
        ) from None
    return np.append(problem.residual(x, z), objective)


def rounded(signature: Array) -> str:
    """Digest a signature without its last digits, in which two CPUs may differ."""
    in_steps = np.round(signature / (_size(signature) or 1.0) * SIGNATURE_STEPS)
    return store.digest(store.plain(in_steps + 0.0))  # the sum turns −0 into 0


def require_signature(path: str, problem: Separable, stored: Array, about: dict[str, Any]) -> None:
    """Refuse a problem that is not the one whose signature was stored, with `about`."""
    found = signature(path, problem)
    is_the_same = found.shape == stored.shape and np.allclose(
        found, stored, rtol=0, atol=SIGNATURE_TOLERANCE * _size(stored), equal_nan=True
    )
    if is_the_same:
        return
    prepared_on = about.get("cpu_model", "")
    raise InputError(
        f"{path} gives another problem than when its optimum was computed. Draw all random numbers "
        f"from its argument `seed`. If it does, the CPU may be the cause (then {prepared_on}; now "
        f"{machine.cpu_model()}): {machine.OTHER_DRAWS} To go on with the problem as it is here, "
        "add `--forcerun instance`."
    )


def _size(signature: Array) -> float:
    return np.abs(signature[np.isfinite(signature)]).max(initial=0.0)


def footprint(problem: Separable) -> Footprint:
    """Count the entries of the matrices that the problem holds."""
    dense = 0
    sparse = 0
    for value in vars(problem).values():
        if matrices.is_sparse(value):
            sparse += value.nnz + sum(value.shape)
        elif isinstance(value, np.ndarray):
            dense += value.size
    hessian = 0 if matrices.is_sparse(problem.B) else problem.B.shape[1] ** 2
    return Footprint(dense, hessian, sparse)
