"""Validating the config against its schema, with messages that name the key and the fix."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from functools import cache
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from ripadm import stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.inputs import files
from ripadm.inputs.errors import InputError, unknown

SCHEMA = files.ROOT / "workflow/schemas/config.schema.yaml"

# Keys whose values are numbers, or lists of them. So are the problems' parameters.
_NUMERIC_KEYS = {
    *("format_version", "download_timeout", "repeats", "uci_id", "seed", "seeds", "goods", "folds"),
    *("rho", "penalty", "relaxation", "tol", "max_iterations", "time_limit", "kl_time_limit"),
    "regressions",
}
# Sections whose keys are names that the user has chosen.
_NAMING_SECTIONS = ("datasets", "methods", "problems", "distances")
_NULL_AS_TEXT = ("null", "~", "")
_TRUTH_AS_TEXT = {"true": True, "false": False}
_NUMBER = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")


def validate(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Return the config as plain data, with the defaults of its top-level keys filled in."""
    schema = _schema(raw)
    config = {}
    for key, description in schema["properties"].items():
        if "default" in description:
            config[key] = description["default"]
    for key, value in raw.items():
        is_an_empty_section = value is None and key in config  # YAML reads that as null
        if not is_an_empty_section:
            config[key] = value
    plain_data = json.loads(json.dumps(config, default=str))
    config = _with_numbers_read(plain_data)

    errors = list(Draft202012Validator(schema).iter_errors(config))
    if errors:
        raise InputError(_explain(_root_cause(errors)))
    return config


@cache
def _stored_schema() -> Any:
    return yaml.safe_load(SCHEMA.read_bytes())


def _schema(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Read the schema, and add the problems, their parameters and the stopping rules to it."""
    schema = deepcopy(_stored_schema())
    own_problems = raw.get("problems")
    names = list(catalogue.PROBLEMS)
    if isinstance(own_problems, Mapping):
        names += map(str, own_problems)
    keys: dict[str, Any] = {"problem": {"enum": names}}
    for name, declarations in catalogue.all_parameters().items():
        first, *others = (parameter.allowed for parameter in declarations)
        all_agree = all(other == first for other in others)
        # Where two kinds of problem disagree, each checks the value when it is built.
        keys[name] = first if all_agree else {"type": "number"}

    sections = schema["properties"]
    # Every block shares this one dict with `settings`, through an anchor in the YAML.
    sections["settings"]["properties"]["stop"].update(_one_or_several(list(stopping.RULES)))
    experiment = sections["experiments"]["items"]["properties"]
    experiment.update(keys)
    experiment["grid"]["properties"] = _grids_of_problems(experiment["grid"], names, raw)
    for study in sections["studies"]["properties"].values():
        if "items" in study:  # a list of blocks like experiments
            study["items"]["properties"].update(keys)
    return schema


def _grids_of_problems(
    grid: dict[str, Any], problems: list[str], raw: Mapping[str, Any]
) -> dict[str, Any]:
    """A problem's entry in a `grid` is like a method's, with its parameters for the settings."""
    own_methods = raw.get("methods")
    entries = {}
    for problem in problems:
        if isinstance(own_methods, Mapping) and problem in own_methods:
            continue
        values = {}
        for name, parameter in catalogue.kind(problem).parameters.items():
            several = {"type": "array", "minItems": 1, "items": parameter.allowed}
            values[name] = {"anyOf": [parameter.allowed, several]}
        entries[problem] = grid["additionalProperties"] | {"properties": values}
    return entries


def _one_or_several(names: list[str]) -> dict[str, Any]:
    one = {"enum": names}
    return {
        "anyOf": [one, {"type": "array", "minItems": 1, "items": one}],
        "error": f"must be {' or '.join(names)}, or a list of these",
    }


def _with_numbers_read(value: Any, key: str = "") -> Any:
    """Read the numbers that arrive as text: 1e-5 in YAML 1.1, and all inside `--config`."""
    if isinstance(value, list):
        return [_with_numbers_read(item, key) for item in value]
    if not isinstance(value, dict):
        is_numeric = key in _NUMERIC_KEYS or key in catalogue.all_parameters()
        return _as_number(value) if is_numeric or isinstance(value, float) else value
    read: dict[str, Any] = {}
    for name, item in value.items():
        if key == "studies" and item in _NULL_AS_TEXT:
            read[name] = None
        elif key in _NAMING_SECTIONS:
            read[name] = _with_numbers_read(item)  # a data set may well be called `seeds`
        elif name in ("allow_unconverged", "iterative"):
            read[name] = _TRUTH_AS_TEXT.get(str(item).lower(), item)
        elif name in ("parameters", "grid"):
            read[name] = _as_parameter(item)
        else:
            read[name] = _with_numbers_read(item, name)
    return read


def _as_parameter(value: Any) -> Any:
    """Read text that spells a number. A user's function may need a whole one as an int."""
    if isinstance(value, list):
        return [_as_parameter(item) for item in value]
    if isinstance(value, dict):
        return {name: _as_parameter(item) for name, item in value.items()}
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return int(value) if value.lstrip("+-").isdigit() else float(value)
    return value


def _as_number(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return str(value)  # the schema would let NaN pass, but refuses text
    if value.is_integer():
        return int(value)
    return value


def _root_cause(errors: list[ValidationError]) -> ValidationError:
    # A misspelt key also leaves a required one missing, but the misspelling is the cause.
    misspelt = [error for error in errors if error.validator == "additionalProperties"]
    if misspelt:
        return best_match(misspelt)
    explained = [error for error in errors if "error" in error.schema]
    if explained:
        return explained[0]
    return best_match(errors)


def _explain(error: ValidationError) -> str:
    place = "config"
    for step in error.absolute_path:
        place += f"[{step}]" if isinstance(step, int) else f".{step}"
    if "propertyNames" in error.schema_path:
        place += f": the name {error.instance!r} is not allowed"
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        stranger = next(key for key in error.instance if key not in known)
        return f"{place}: {unknown('key', stranger, known)}"
    if error.validator == "enum":
        return f"{place}: {unknown('value', error.instance, map(str, error.validator_value))}"
    return f"{place}: {error.schema.get('error', error.message)}. See docs/configuration.md."
