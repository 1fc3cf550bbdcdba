"""Validating the config against its schema, with messages that name the key."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from ripadm.inputs import files
from ripadm.inputs.errors import InputError, unknown

_NUMERIC = {
    *("format_version", "download_timeout", "repeats", "uci_id", "seed", "seeds", "goods", "folds"),
    *("rho", "penalty", "relaxation", "tol", "max_iterations", "time_limit", "kl_time_limit"),
    *("gamma", "beta", "c", "plane", "elasticity", "regressions"),
}


def validate(raw: Mapping[str, Any]) -> dict[str, Any]:
    """The config as plain data, with the defaults of the top-level keys filled in."""
    schema = yaml.safe_load((files.ROOT / "workflow/schemas/config.schema.yaml").read_bytes())
    defaults = {key: s["default"] for key, s in schema["properties"].items() if "default" in s}
    # YAML reads a section with nothing under it as null.
    given = {key: value for key, value in raw.items() if value is not None or key not in defaults}
    config: dict[str, Any] = _numbers(json.loads(json.dumps({**defaults, **given}, default=str)))
    errors = list(Draft202012Validator(schema).iter_errors(config))
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    misspelt = [error for error in errors if error.validator == "additionalProperties"]
    explained = [error for error in errors if "error" in error.schema]
    if errors:
        raise InputError(
            _explain(best_match(misspelt) or next(iter(explained), best_match(errors)))
        )
    return config


def _numbers(value: Any, key: str = "") -> Any:
    """Reads numbers that arrive as text: 1e-5 in YAML 1.1, and all that is nested in `--config`.

    NaN becomes text, which is refused.
    """
    if isinstance(value, dict):
        if key == "studies":
            value = {
                name: None if item in ("null", "~", "") else item for name, item in value.items()
            }
        # The keys of these two are the user's own names.
        return {
            n: _numbers(item, n * (key not in ("datasets", "methods"))) for n, item in value.items()
        }
    if isinstance(value, list):
        return [_numbers(item, key) for item in value]
    if key in _NUMERIC and isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, float):
        return (
            str(value) if not math.isfinite(value) else int(value) if value.is_integer() else value
        )
    return value


def _explain(error: ValidationError) -> str:
    where = "config" + "".join(
        f"[{p}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path
    )
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        return (
            f"{where}: {unknown('key', next(k for k in error.instance if k not in known), known)}"
        )
    if error.validator == "enum":
        return f"{where}: {unknown('value', error.instance, map(str, error.validator_value))}"
    return f"{where}: {error.schema.get('error', error.message)}. See docs/configuration.md."
