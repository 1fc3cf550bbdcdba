"""Keeping a finished run when its limits change.

A run's limits are part of its name, so under other limits it has another record. But a run that met
neither its old limit nor the new one would take the same iterates again. Its record is copied.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from ripadm.benchmark.experiments import records, stamps
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run, Settings
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline.currency import Examination
from ripadm.benchmark.pipeline.job import Job
from ripadm.inputs.errors import InputError


class StoredRuns:
    """The records under any limits. Each folder is read once, and only if it is asked about."""

    def __init__(self, examination: Examination) -> None:
        self._examination = examination
        self._records_in = cache(_by_run_without_limits)

    def same_as(self, run: Run, job: Job) -> str | None:
        """Return the path of a current record that `job` would only repeat, if there is one."""
        (output,) = job.outputs
        for path, record in self._records_in(Path(output).parent).get(_without_limits(run), []):
            if path != output and ends_alike(record, run.settings) and self._is_current(path, job):
                return path
        return None

    def _is_current(self, path: str, job: Job) -> bool:
        stamp = stamps.read(path)
        if stamp is None:
            return False
        parameters = job.parameters | {"run": stamp.parameters["run"]}
        return self._examination.is_current(replace(job, parameters=parameters, outputs=[path]))


def ends_alike(record: Record, settings: Settings) -> bool:
    """Whether the run would end as it did, under the limits of `settings`."""
    old = record.run.settings
    if old.max_iterations != settings.max_iterations:
        has_room = record.iterations < min(old.max_iterations, settings.max_iterations)
        if not has_room:
            return False
    if old.time_limit != settings.time_limit:
        seconds = min(old.time_limit or math.inf, settings.time_limit or math.inf)
        return record.status != "time_limit" and max(record.timings) < seconds
    return True


def copy_record(source: str, run: Run, job: Job) -> None:
    """Store the record at `source` as that of `run`, and stamp it as `job` would."""
    (output,) = job.outputs
    stamp = stamps.read(source)
    assert stamp is not None
    records.save(replace(records.read(source, with_its_point=True), run=run), output)
    outputs = {output: stamps.digest_of_file(output)}
    stamps.save(replace(stamp, parameters=job.parameters, outputs=outputs))


def _by_run_without_limits(folder: Path) -> dict[Run, list[tuple[str, Record]]]:
    found = []
    for path in sorted(map(str, folder.glob("*.json"))):
        with suppress(InputError):
            found.append((path, replace(records.read(path), trace={})))
    return grouped(found, lambda entry: _without_limits(entry[1].run))


def _without_limits(run: Run) -> Run:
    return run.changed(max_iterations=Settings.max_iterations, time_limit=Settings.time_limit)
