"""What a study contributes to the report."""

from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.figure import Figure

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.report import markup
from ripadm.benchmark.report.markup import Table
from ripadm.benchmark.thesis.results import Results
from ripadm.benchmark.timing.races import Races


class Evidence(NamedTuple):
    """The default target's results, and the study's own records and races."""

    results: Results
    found: list[Record]
    races: Races


@dataclass(frozen=True)
class Section:
    """The first table is also the study's CSV file."""

    title: str
    paragraphs: list[str]
    figure: Figure
    caption: str
    tables: list[Table]


def instance_name(record: Record) -> str:
    return f"{record.run.instance.problem} {record.instance_label}"


def iterations(record: Record) -> str:
    return _qualified(record, str(record.iterations))


def seconds(record: Record) -> str:
    return _qualified(record, markup.seconds(record.cpu_seconds))


def _qualified(record: Record, value: str) -> str:
    if record.converged:
        return value
    return f"> {value}" if record.status.endswith("_limit") else record.status
