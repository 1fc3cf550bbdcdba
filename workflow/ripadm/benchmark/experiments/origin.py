"""What a record was made from, beyond the settings that name its run.

Snakemake knows this too, but `--touch` or a copied folder can make it take an old result for a new
one. So each job writes down what it reads, as an *origin*, and passes that on with its output: from
the data set to the instance, and from there to the record. `check/freshness.py` compares a
record's origin with what is there when the check runs.

An origin is a dict, in which a file stands as the digest of its content, or as None if there was
none. A key that is absent is unknown, as all are in the records of earlier releases.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.inputs import files, user_code

Origin = dict[str, Any]


def of_dataset(entry: dict[str, Any] | None, file: str | None) -> Origin:
    """Describe a data set's source. `entry` is its part of the config, if it is the user's."""
    return {"data_file": _digest(file), "data_options": data_options(entry)}


def data_options(entry: dict[str, Any] | None) -> dict[str, Any]:
    """Return how the config says to read a data set. Where its file lies makes no difference."""
    if entry is None:
        return {}
    return {key: value for key, value in entry.items() if key != "file"}


def of_instance_with_data(about_the_dataset: dict[str, Any]) -> Origin:
    """Extend a prepared data set's origin by the fingerprint of its arrays."""
    return about_the_dataset.get("origin", {}) | {"dataset": about_the_dataset["fingerprint"]}


def of_own_instance(problem_file: str, parameters: Mapping[str, Any]) -> Origin:
    """Describe the source of an instance that a user's file builds."""
    return {"problem": _code_digest(problem_file), "problem_parameters": dict(parameters)}


def of_run(about_the_instance: dict[str, Any], own_files: OwnFiles, repeats: int) -> Origin:
    """Extend an instance's origin by the user's code that a run calls, and by its repeats."""
    return about_the_instance.get("origin", {}) | {
        "method": _code_digest(own_files.method),
        "method_parameters": dict(own_files.method_parameters),
        "distance": _code_digest(own_files.distance),
        "repeats": repeats,
    }


def _digest(file: str | None) -> str | None:
    if file is None or not Path(file).is_file():  # the job that reads it reports a missing one
        return None
    return files.digest(file)


def _code_digest(file: str | None) -> str | None:
    """Digest a Python file together with the files beside it that it imports."""
    if file is None or not Path(file).is_file():
        return None
    return user_code.digest(file)
