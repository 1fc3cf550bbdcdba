"""The project's own measurements with CVX, from data/recorded/, for a build that has none.

They are only ever shown, and marked as recorded. No run, no verdict of a build and no part of the
check reads them. `commands/publish.py` writes the folder.
"""

import csv
import math
from collections import Counter
from functools import cache
from typing import Any, TypeVar, get_type_hints

from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.inputs import files

FOLDER = "data/recorded"

Row = TypeVar("Row")


@cache
def whole_runs() -> list[WholeRun]:
    return _typed_rows("cvx_runs.csv", WholeRun)


@cache
def step_times() -> list[StepTime]:
    return _typed_rows("cvx_steps.csv", StepTime)


def exact_iterations() -> dict[tuple[str, ...], int]:
    """Return the length of each run with exact steps in the recorded build, by the run's key."""
    key_columns = ("problem", "instance", "method", "rho")
    return {
        tuple(row[column] for column in key_columns): int(row["iterations"])
        for row in _rows("runs.csv")
    }


def tally_with_cvx(claim: Claim) -> Tally:
    """Return how a claim fared with CVX. One that was added since has not been tested."""
    outcomes = Counter[str]()
    for row in _rows("claims.csv"):
        if row["claim"] == claim.text and row["cvx_count"]:
            outcomes["win"] = int(row["cvx_count"])
            outcomes["equal"] = int(row["cvx_ties"]) - int(row["cvx_unclear"])
            outcomes["unresolved"] = int(row["cvx_unclear"])
            outcomes["loss"] = int(row["cvx_losses"])
    outcomes["untested"] = len(claim.comparisons) - outcomes.total()
    return Tally(claim, outcomes)


@cache
def _rows(filename: str) -> list[dict[str, str]]:
    text = (files.ROOT / FOLDER / filename).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _typed_rows(filename: str, kind: type[Row]) -> list[Row]:
    """Read each row as an instance of a dataclass, whose fields are the file's columns."""
    types = get_type_hints(kind)
    return [
        kind(**{name: _value(row[name], types[name]) for name in types}) for row in _rows(filename)
    ]


def _value(text: str, kind: Any) -> object:
    if kind is bool:
        return text == "True"
    if kind is float and not text:
        return math.nan
    return kind(text)
