"""Ending Snakemake with one line, where it would print a traceback for an error of ours."""

from collections.abc import Iterator
from contextlib import contextmanager

from ripadm.benchmark import console
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    try:
        with advice.given_in("config"):
            yield
    except InputError as error:
        console.complain(f"error: {error}")
        raise SystemExit(console.BAD_INPUT) from error
