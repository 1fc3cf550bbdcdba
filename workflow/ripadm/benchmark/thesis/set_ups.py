"""The three set-ups in which we time the thesis's methods.

They have the same iterates, up to the accuracy of the steps, and differ in what solves each step.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.thesis.results import Results
from ripadm.benchmark.timing.races import Races


@dataclass(frozen=True)
class SetUp:
    """The records that stand for the printed runs, and the times to rank them by."""

    records: Mapping[Key, Record]
    races: Races


def with_cvx(results: Results) -> SetUp | None:
    """CVX solves the steps, as in the thesis. None unless the target `cvx` is built."""
    if results.cvx is None:
        return None
    records = results.answers["tuned"]
    return SetUp(records, results.cvx.races(records.values()))


def with_cvxpy(results: Results) -> SetUp | None:
    """cvxpy takes CVX's place, by the target `original` or by the config's `inner: cvxpy`."""
    if results.original is not None:
        return SetUp(results.original.answers["cvxpy"], results.original.races)
    if results.answers["cvxpy"]:
        return SetUp(results.answers["cvxpy"], results.races)
    return None


def with_exact_solvers(results: Results) -> SetUp:
    """Every method gets our fast, exact solvers. This is the default build."""
    return SetUp(results.answers["tuned"], results.races)
