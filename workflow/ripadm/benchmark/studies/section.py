"""What a study is given, what it returns, and the few helpers that studies share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.timing.races import Races


@dataclass(frozen=True)
class Evidence:
    """What the pipeline has stored for a study. Some need only the config, and solve the rest."""

    results: Results  # of the experiments, with their records only if the study reads them
    found: list[Record]  # the study's own runs
    races: Races  # the times of those runs, measured in pairs
    instance_files: dict[Instance, str]  # for a study that takes stored runs again
    dataset_files: list[str]  # the prepared data sets, in the order of the study's config
    problem_files: list[str]  # other people's problems, from the config's `data_dir`

    @property
    def config(self) -> dict[str, Any]:
        """The whole config. A study's own settings are under `studies`."""
        return self.results.plan.config


@dataclass(frozen=True)
class Section:
    """A study's part of the page."""

    title: str
    finding: str  # the main result in one line, for the summary that a build prints
    paragraphs: list[str]
    figure: Figure
    caption: str  # of the figure
    figure_notes: list[str]  # the rest of its caption: its settings, and what it leaves out
    tables: list[Table]  # the first is also the study's CSV file, unless `whole_table` is given
    whole_table: Table | None = None  # for the CSV file, if the page shows it in parts


@contextmanager
def outside_the_proof_allowed() -> Iterator[None]:
    """Silence the warning about a ρ beyond the proven range, while a stored run is repeated."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "rho=")
        yield


def iterations(record: Record) -> str:
    """Return a run's iterations for a table: "231", "> 300" at a limit, or else its status."""
    return _qualified(record, str(record.iterations))


def seconds(record: Record) -> str:
    """Return the method's time for a table, in the same way as `iterations`."""
    return _qualified(record, markup.seconds(record.seconds(METHOD_SECONDS)))


def _qualified(record: Record, cost: str) -> str:
    if record.converged:
        return cost
    if record.has_cost:
        return f"> {cost}"
    return record.status
