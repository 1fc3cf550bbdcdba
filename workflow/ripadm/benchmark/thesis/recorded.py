"""The project's own measurements, from data/recorded/, for a build that lacks them.

They give each claim its finding, and are marked as recorded wherever they are shown. No run and no
part of the check reads them. `commands/publish.py` writes the folder.
"""

import csv
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, TypeVar, get_type_hints

from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.benchmark.thesis.with_cvx import WithCvx
from ripadm.inputs import files

FOLDER = "data/recorded"

Row = TypeVar("Row")


@dataclass(frozen=True)
class Recording:
    """The measurements with CVX, and those of a default build with exact solvers."""

    whole_runs: list[WholeRun]
    step_times: list[StepTime]
    exact_iterations: Mapping[Key, int]
    exact_seconds: Mapping[str, float]  # by the name of a run

    @classmethod
    def of(
        cls, whole_runs: list[WholeRun], step_times: list[StepTime], runs: str, contests: str
    ) -> Self:
        """`runs` and `contests` are the texts of the default build's CSV files of these names."""
        seconds = {}
        for row in _rows(contests):
            seconds[row["first"]] = float(row["first_seconds"])
            seconds[row["second"]] = float(row["second_seconds"])
        return cls(whole_runs, step_times, _iterations(runs), seconds)

    def whole_runs_with(self, new_runs: Iterable[WholeRun]) -> list[WholeRun]:
        """Return the whole runs with these added.

        Each replaces only its own row from the same model of CPU and the same day. Any other row
        stays, since the rivals that were timed with it need it.
        """
        merged = {(run.key, run.timed_on): run for run in self.whole_runs}
        for run in new_runs:
            old = merged.get((run.key, run.timed_on))
            tells_less = old is not None and old.converged and not run.converged
            if not (run.substitute or tells_less):
                merged[run.key, run.timed_on] = run
        return list(merged.values())

    def step_times_with(self, new_rows: Iterable[StepTime]) -> list[StepTime]:
        """Return the samples with these added. Those of one instance are replaced together."""
        merged = grouped(self.step_times, _instance) | grouped(new_rows, _instance)
        return [row for rows in merged.values() for row in rows]

    def with_cvx(self) -> WithCvx:
        return WithCvx.measured(self.whole_runs)

    def exact_time_ratio(self, first: Key, second: Key) -> float:
        return self.exact_seconds[_name(first)] / self.exact_seconds[_name(second)]


@cache
def load() -> Recording:
    whole_runs = _typed_rows(_text("cvx_runs.csv"), WholeRun)
    step_times = _typed_rows(_text("cvx_steps.csv"), StepTime)
    return Recording.of(whole_runs, step_times, _text("runs.csv"), _text("contests.csv"))


def iterations_under_kkt() -> Mapping[Key, int]:
    """Return the length of each run with exact solvers, if the KKT rule stops it."""
    return _iterations(_text("studies/stopping_runs.csv"))


def tally_with_cvxpy(claim: Claim) -> Tally:
    """Return how a claim fared with cvxpy. One that was added since has not been tested."""
    outcomes = Counter[str]()
    for row in _rows(_text("claims.csv")):
        if row["id"] == claim.id and row["original_count"]:
            outcomes["win"] = int(row["original_count"])
            outcomes["equal"] = int(row["original_ties"]) - int(row["original_unclear"])
            outcomes["unresolved"] = int(row["original_unclear"])
            outcomes["loss"] = int(row["original_losses"])
    outcomes["untested"] = len(claim.comparisons) - outcomes.total()
    return Tally(claim, outcomes, withheld="" if claim.comparable else "not comparable")


def _iterations(runs: str) -> dict[Key, int]:
    """Read each run's count from a text in the form of runs.csv."""
    return {
        (row["problem"], row["instance"], row["method"], row["rho"]): int(row["iterations"])
        for row in _rows(runs)
    }


def _instance(row: StepTime) -> tuple[str, str]:
    return row.problem, row.instance


def _name(run: Key) -> str:
    """Spell a run as contests.csv does."""
    problem, instance, method, rho = run
    relaxation = "" if rho == "1" else f" rho={rho}"
    return f"{problem} {instance} {method}{relaxation}"


@cache
def _text(filename: str) -> str:
    return (files.ROOT / FOLDER / filename).read_text(encoding="utf-8")


def _rows(text: str) -> Iterable[dict[str, str]]:
    return csv.DictReader(text.splitlines())


def _typed_rows(text: str, kind: type[Row]) -> list[Row]:
    """Read each row as an instance of a dataclass, whose fields are the file's columns."""
    types = get_type_hints(kind)
    return [kind(**{name: _value(row[name], types[name]) for name in types}) for row in _rows(text)]


def _value(text: str, kind: Any) -> object:
    if kind is bool:
        return text == "True"
    if kind is float and not text:
        return math.nan
    return kind(text)
