"""Reading a user's description of an economy, and saying which agent and key are wrong in it.

The format is that of docs/equilibria.md:

    agents:
      - {utility: cobb-douglas, weights: [1, 3], endowment: [4, 0]}
      - {utility: ces, elasticity: 2, weights: [1, 1], endowment: [0, 2]}
"""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ripadm.economy.model import Economy
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError, unknown
from ripadm.linalg.arrays import Array

_AGENT_KEYS = ("utility", "elasticity", "weights", "endowment")
_UTILITIES = ("ces", "cobb-douglas")


class _Agent(NamedTuple):
    weights: Array
    elasticity: float
    endowment: Array


def read_economy(source: str | PathLike[str] | Mapping[str, Any]) -> Economy:
    """Return the economy in a YAML or JSON file, or in a mapping of the same shape."""
    if not isinstance(source, str | PathLike):
        return _read_content(source)
    content = files.read_yaml(Path(source), limits.MAX_YAML_BYTES)
    try:
        return _read_content(content)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read_content(content: Any) -> Economy:
    entries = _read_fields(content, allowed=("agents",)).get("agents")
    if not isinstance(entries, list | tuple) or not entries:
        raise InputError("'agents' must be a list of at least one agent.")
    limits.require_within("the number of agents", len(entries), limits.MAX_AGENTS)

    agents = []
    goods = None  # the first agent settles how many there are
    for number, entry in enumerate(entries, start=1):
        try:
            agent = _read_agent(entry, goods)
        except InputError as error:
            raise InputError(f"agent {number}: {error}") from None
        agents.append(agent)
        goods = len(agent.weights)

    economy = Economy(
        weights=np.array([agent.weights for agent in agents]),
        elasticities=np.array([agent.elasticity for agent in agents]),
        endowments=np.array([agent.endowment for agent in agents]),
    )
    _require_an_owner_for_each_good(economy)
    return economy


def _require_an_owner_for_each_good(economy: Economy) -> None:
    for good, supply in enumerate(economy.supply, start=1):
        if supply == 0:
            raise InputError(
                f"nobody owns good {good}: entry {good} of every agent's endowment is 0. "
                "Give some agent a positive amount, or remove the good."
            )


def _read_fields(content: Any, allowed: tuple[str, ...]) -> dict[str, Any]:
    """Return the mapping with its keys in lower case, provided that all are `allowed`."""
    if not isinstance(content, Mapping):
        raise InputError(f"expected a mapping with the keys: {', '.join(allowed)}.")
    fields = {str(key).strip().lower(): value for key, value in content.items()}
    if len(fields) < len(content):
        raise InputError("a key appears twice, in different letter case. Keep one.")
    for key in fields:
        if key not in allowed:
            raise unknown("key", key, allowed)
    return fields


def _read_agent(entry: Any, goods: int | None) -> _Agent:
    """Return one agent. `goods` is the number that the agents before it list, if there are any."""
    fields = _read_fields(entry, allowed=_AGENT_KEYS)
    utility = _normalised_utility(fields.get("utility", ""))
    for key in _AGENT_KEYS:
        is_optional = key == "elasticity" and utility != "ces"
        if key not in fields and not is_optional:
            raise InputError(f"the key {key!r} is missing. Add it.")
    if utility not in _UTILITIES:
        raise unknown("utility", fields["utility"], _UTILITIES)

    elasticity = _read_number("elasticity", fields.get("elasticity", 1))
    if elasticity == 0:
        raise InputError("elasticity must be positive.")
    if utility == "cobb-douglas" and elasticity != 1:
        raise InputError("a cobb-douglas utility has elasticity 1. Remove the key, or use ces.")

    weights = _read_numbers("weights", fields["weights"])
    endowment = _read_numbers("endowment", fields["endowment"])
    _require_one_entry_per_good(weights, endowment, goods)
    if not weights.any():
        raise InputError("weights are all 0. Give at least one good a positive weight.")
    return _Agent(weights, elasticity, endowment)


def _normalised_utility(name: Any) -> str:
    """Return the name as `_UTILITIES` would spell it, so that "Cobb Douglas" is understood."""
    if not isinstance(name, str):
        raise InputError(f"utility must be one of: {', '.join(_UTILITIES)}.")
    return name.strip().lower().replace("_", "-").replace(" ", "-")


def _require_one_entry_per_good(weights: Array, endowment: Array, goods: int | None) -> None:
    for key, values in (("weights", weights), ("endowment", endowment)):
        if goods is not None and len(values) != goods:
            raise InputError(f"{key} has {len(values)} entries, but agent 1 lists {goods} goods.")
    if len(weights) != len(endowment):
        raise InputError(
            f"weights has {len(weights)} entries and endowment has {len(endowment)}; "
            "both need one per good."
        )


def _read_numbers(key: str, values: Any) -> Array:
    if not isinstance(values, list | tuple | np.ndarray) or len(values) == 0:
        raise InputError(f"{key} must be a list of numbers, such as [1, 2.5].")
    limits.require_within(f"the length of {key}", len(values), limits.MAX_MARKETS)
    numbers = [
        _read_number(f"{key}, good {good},", value) for good, value in enumerate(values, start=1)
    ]
    return np.array(numbers)


def _read_number(what: str, value: Any) -> float:
    """Return `value` as a nonnegative float. `what` names it in an error message.

    Its size is limited so that products and ratios of a few such numbers cannot overflow.
    """
    number = _float_or_nan(value)
    if not math.isfinite(number):
        shown = "a list or mapping" if isinstance(value, list | Mapping) else repr(value)
        raise InputError(f"{what} is {shown}, not a finite number. Write it like 0.5 or 1e-3.")
    if number < 0:
        raise InputError(f"{what} is negative ({number:g}); it must be 0 or more.")
    if number != 0 and not 1e-50 <= number <= 1e50:
        raise InputError(f"{what} is {number:g}, outside 1e-50 to 1e50. Use other units.")
    return number


def _float_or_nan(value: Any) -> float:
    if isinstance(value, bool):  # float() would take `true` for 1
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan
