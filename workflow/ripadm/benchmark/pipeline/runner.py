"""Running one job, from the words `NAME --flag VALUE ... --written FILE ... --log FILE`.

NAME is a module of `jobs/`, and each flag is a parameter of its function `main`, with - for _.
The parameter's annotation says how to read the words that follow the flag:

    str            one word
    str | None     one word or none
    list[str]      any number of words
    a dataclass    one flag for each of its fields, read in the same way
    anything else  one word of JSON, such as a number

The job finds its order by the first file after --written; see `orders.py`.
"""

import json
import os
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, get_type_hints

from ripadm.benchmark import console
from ripadm.benchmark.pipeline import orders, stamping
from ripadm.benchmark.pipeline.job_log import JobLog
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, unknown


def main(words: Sequence[str]) -> int:
    """Run a job. What it prints goes to its log; errors and warnings reach the terminal too."""
    name, *rest, _, log = words
    # Take the last such word, since a user's file may have this name too.
    last_flag = max(place for place, word in enumerate(rest) if word == "--written")
    flags_and_values = rest[:last_flag]
    first_output = rest[last_flag + 1]

    def work() -> stamping.Ending | None:
        job = import_module(f"ripadm.benchmark.pipeline.jobs.{name}").main
        return job(**arguments_of(job, flags_and_values))

    def action() -> int:
        return stamping.carry_out(orders.load(first_output), work)

    def say(text: str) -> None:
        print(text)
        console.complain(text)

    with JobLog(log) as stream, redirect_stdout(stream), advice.given_in("config"):
        try:
            status = console.guarded(action, say)
        except Exception as error:
            import traceback

            print(traceback.format_exc(), end="")
            say(f"error: unexpected {type(error).__name__}: {error}. The trace is in {log}.")
            status = console.CRASHED

    flag = os.environ.get("RIPADM_BAD_INPUT_FLAG")
    if flag and status == console.BAD_INPUT:
        with suppress(OSError):  # the disk may be full, or the folder on another host
            Path(flag).touch()  # lets `ripadm run` tell bad input from a failed check
    return status


def arguments_of(job: Callable[..., Any], words: Sequence[str]) -> dict[str, Any]:
    """Read the arguments of the function `job` from the words of its command."""
    parameters = get_type_hints(job)
    del parameters["return"]
    bundles = {name: kind for name, kind in parameters.items() if is_dataclass(kind)}
    kinds = {name: kind for name, kind in parameters.items() if name not in bundles}
    for bundle in bundles.values():
        kinds |= get_type_hints(bundle)

    given = _words_by_name(words, list(kinds))
    values = {name: _value(name, kinds[name], given[name]) for name in given}
    for name, bundle in bundles.items():
        own = [field.name for field in fields(bundle) if field.name in values]
        values[name] = bundle(**{field: values.pop(field) for field in own})  # type: ignore[operator]
    return values


def _words_by_name(words: Sequence[str], names: list[str]) -> dict[str, list[str]]:
    """Group the words by flag. Unlike argparse, this accepts a file whose name starts with -."""
    name_of_flag = {_flag(name): name for name in names}
    given: dict[str, list[str]] = {}
    current: list[str] = []
    for word in words:
        if word in name_of_flag:
            current = given[name_of_flag[word]] = []
        elif not given:
            raise unknown("flag of the job", word, name_of_flag)
        else:
            current.append(word)
    return given


def _value(name: str, kind: Any, words: list[str]) -> Any:
    if kind == list[str]:
        return words
    if kind == str | None and not words:
        return None
    if len(words) != 1:
        raise InputError(
            f"the job's {_flag(name)} takes one value, but its command gives {words}. "
            "Correct the rule."
        )
    if kind in (str, str | None):
        return words[0]
    return json.loads(words[0])


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
