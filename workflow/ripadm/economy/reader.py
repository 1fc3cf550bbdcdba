"""Reading and validating the description of an economy."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ripadm.economy.model import Economy
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg.arrays import Array

_KEYS = ("utility", "elasticity", "weights", "endowment")
_UTILITIES = ("ces", "cobb-douglas")


def read_economy(source: str | PathLike[str] | Mapping[str, Any]) -> Economy:
    """The economy in a YAML or JSON file, or in a mapping of the same shape."""
    if not isinstance(source, str | PathLike):
        return _economy(source)
    content = files.read_yaml(Path(source), limits.MAX_YAML_BYTES)
    try:
        return _economy(content)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _fields(content: Any, allowed: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(content, Mapping):
        raise InputError(f"expected a mapping with the keys: {', '.join(allowed)}.")
    fields = {str(key).strip().lower(): value for key, value in content.items()}
    if len(fields) < len(content):
        raise InputError("a key appears twice, in different letter case. Keep one.")
    for key in fields:
        if key not in allowed:
            raise unknown("key", key, allowed)
    return fields


def _economy(content: Any) -> Economy:
    entries = _fields(content, ("agents",)).get("agents")
    if not isinstance(entries, list | tuple) or not entries:
        raise InputError("'agents' must be a list of at least one agent.")
    limits.require_within("the number of agents", len(entries), limits.MAX_AGENTS)
    agents: list[tuple[Array, float, Array]] = []
    for number, entry in enumerate(entries, 1):
        try:
            agents.append(_agent(entry, len(agents[0][0]) if agents else None))
        except InputError as error:
            raise InputError(f"agent {number}: {error}") from None
    economy = Economy(*(np.array(column) for column in zip(*agents, strict=True)))
    if not (owned := economy.endowments.any(axis=0)).all():
        good = owned.argmin() + 1
        raise InputError(
            f"nobody owns good {good}: entry {good} of every agent's endowment is 0. "
            "Give some agent a positive amount, or remove the good."
        )
    return economy


def _agent(entry: Any, goods: int | None) -> tuple[Array, float, Array]:
    fields = _fields(entry, _KEYS)
    if not isinstance(fields.get("utility", ""), str):
        raise InputError(f"utility must be one of: {', '.join(_UTILITIES)}.")
    utility = fields.get("utility", "").strip().lower().replace("_", "-").replace(" ", "-")
    for key in _KEYS:
        if key not in fields and (key != "elasticity" or utility == "ces"):
            raise InputError(f"the key {key!r} is missing. Add it.")
    if utility not in _UTILITIES:
        raise unknown("utility", fields["utility"], _UTILITIES)
    elasticity = _number("elasticity", fields.get("elasticity", 1))
    if elasticity == 0:
        raise InputError("elasticity must be positive.")
    if utility == "cobb-douglas" and elasticity != 1:
        raise InputError("a cobb-douglas utility has elasticity 1. Remove the key, or use ces.")
    weights, endowment = (_numbers(key, fields[key]) for key in ("weights", "endowment"))
    for key, values in (("weights", weights), ("endowment", endowment)):
        if goods is not None and len(values) != goods:
            raise InputError(f"{key} has {len(values)} entries, but agent 1 lists {goods} goods.")
    if len(weights) != len(endowment):
        raise InputError(
            f"weights has {len(weights)} entries and endowment has {len(endowment)}; "
            "both need one per good."
        )
    if not weights.any():
        raise InputError("weights are all 0. Give at least one good a positive weight.")
    return weights, elasticity, endowment


def _numbers(key: str, values: Any) -> Array:
    if not isinstance(values, list | tuple | np.ndarray) or not len(values):
        raise InputError(f"{key} must be a list of numbers, such as [1, 2.5].")
    limits.require_within(f"the length of {key}", len(values), limits.MAX_MARKETS)
    return np.array([_number(f"{key}, good {j},", value) for j, value in enumerate(values, 1)])


def _number(what: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        shown = "a list or mapping" if isinstance(value, list | Mapping) else repr(value)
        raise InputError(f"{what} is {shown}, not a finite number. Write it like 0.5 or 1e-3.")
    if number < 0:
        raise InputError(f"{what} is negative ({number:g}); it must be 0 or more.")
    if number and not 1e-50 <= number <= 1e50:
        raise InputError(f"{what} is {number:g}, outside 1e-50 to 1e50. Use other units.")
    return number
