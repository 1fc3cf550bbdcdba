"""Whether a file is current. The build reruns what is not, and the check fails on it.

A job's files are *current* if they are what it wrote, if its stamp is what it would write today,
and if its inputs are current. That follows from the contents of the folder, the config and the
code. No date plays a part, and nothing here writes a file.
"""

from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from functools import cache
from pathlib import Path, PurePath
from typing import NamedTuple

from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.experiments.stamps import Stamp
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.pipeline.job import Job

MOST_NAMED = 3  # files in one message


class State(Enum):
    """The ways in which a file is not current, in the words of a message."""

    MISSING = "missing"
    DAMAGED = "cut off or edited"
    OUT_OF_DATE = "out of date"


class Cause(NamedTuple):
    """Why a job's files are not current."""

    state: State
    since: str = ""

    def words(self, paths: Sequence[str]) -> str:
        named = ", ".join(paths[:MOST_NAMED])
        if len(paths) > MOST_NAMED:
            named += f" and {len(paths) - MOST_NAMED} more"
        verb = "is" if len(paths) == 1 else "are"
        reason = f", since {self.since}" if self.since else ""
        return f"{named} {verb} {self.state.value}{reason}"


MISSING = Cause(State.MISSING)
DAMAGED = Cause(State.DAMAGED)
_FORCED = Cause(State.OUT_OF_DATE, "the job is to be repeated")
_INHERITED = Cause(State.OUT_OF_DATE, "an input is not current")


class Examination:
    """The state of some jobs' files. Each job must come after those that make its inputs.

    The files in `forced` count as out of date, whatever their stamps say.

    Attributes:
        causes: for each job whose files are not current, why.
        damaged: the files that are not what their jobs wrote.
        away: the jobs of working files that are missing, but would be current.
        missing_sources: for a job, the user's files that it read, and that are gone.
    """

    def __init__(self, jobs: Iterable[Job], forced: Collection[str] = ()) -> None:
        self.causes: dict[Job, Cause] = {}
        self.damaged: list[str] = []
        self.away: set[Job] = set()
        self.missing_sources: dict[Job, list[str]] = {}
        self._forced = forced
        self._remarks_of_jobs: list[str] = []
        self._outdated: set[str] = set()  # the files that will change when their jobs run
        self._made: dict[str, str] = {}  # the digests by which the other outputs are known
        self._digest_of_source = cache(_digest_if_there)  # many jobs may share one
        for job in jobs:
            self._examine(job)

    def faults(self) -> list[str]:
        """Return a sentence for each cause, leaving out what only follows from another."""
        affected = [(DAMAGED, path) for path in self.damaged]
        for job, cause in self.causes.items():
            if cause == MISSING:
                affected += [(cause, path) for path in job.outputs if not _exists(path)]
            elif cause not in (DAMAGED, _INHERITED):
                affected.append((cause, job.outputs[0]))
        return [
            f"{cause.words([path for _, path in entries])}. Run the workflow again."
            for cause, entries in grouped(affected, lambda entry: entry[0]).items()
        ]

    def remarks(self) -> list[str]:
        """Return a sentence on each thing that cannot be vouched for."""
        missing = dict.fromkeys(path for paths in self.missing_sources.values() for path in paths)
        return [*map(not_compared_with, missing), *self._remarks_of_jobs]

    def is_current(self, job: Job) -> bool:
        """Judge a further job, whose inputs are those of a job that has been examined."""
        stamp = stamps.read(job.outputs[0])
        if stamp is None or _damaged(job, stamp) or _lacks_a_file(job):
            return False
        return self._change(job, stamp) is None

    def was_deleted(self, job: Job) -> bool:
        """Whether the job's files are missing, though they would be current."""
        stamp = stamps.read(job.outputs[0])
        return stamp is not None and _lacks_a_file(job) and self._change(job, stamp) is None

    def _examine(self, job: Job) -> None:
        stamp = stamps.read(job.outputs[0])
        lacks_a_file = _lacks_a_file(job)
        if stamp is None:
            unknown = Cause(State.OUT_OF_DATE, f"a stamp in {stamps.FOLDER} is missing or damaged")
            self._condemn(job, MISSING if lacks_a_file else unknown)
            return

        damaged = _damaged(job, stamp)
        self.damaged += damaged
        is_a_working_file = stamps.is_a_working_file(job.outputs[0])
        change = self._change(job, stamp)
        if lacks_a_file and not is_a_working_file:
            self._condemn(job, MISSING)
        elif change is not None:
            self._condemn(job, change)
        elif damaged and not is_a_working_file:
            self._condemn(job, DAMAGED)
        else:
            self._made |= {path: stamp.as_input(path) for path in job.outputs}
            if stamp.remark:
                self._remarks_of_jobs.append(stamp.remark)
            if damaged:  # it will come out as before, so what was made from it stays current
                self.causes[job] = DAMAGED
            elif lacks_a_file:
                self.away.add(job)

    def _condemn(self, job: Job, cause: Cause) -> None:
        self.causes[job] = cause
        self._outdated.update(job.outputs)

    def _change(self, job: Job, stamp: Stamp) -> Cause | None:
        """Find a difference between the job and its stamp."""
        if any(path in self._forced for path in job.outputs):
            return _FORCED
        if job.code != stamp.code:
            return Cause(State.OUT_OF_DATE, "ripadm's code or reference data have changed")
        if job.parameters["command"] != stamp.parameters["command"]:
            return Cause(State.OUT_OF_DATE, "a rule has changed")

        parameters = job.parameters
        inputs = job.inputs
        if self._has_lost_sources(job, stamp):
            inputs = list(stamp.inputs)
            if "data_source" in parameters:
                parameters = parameters | {"data_source": stamp.parameters["data_source"]}
        if parameters != stamp.parameters or job.outputs != list(stamp.outputs):
            return Cause(State.OUT_OF_DATE, "the config has changed")
        if not self._outdated.isdisjoint(inputs):
            return _INHERITED
        if changed := self._changed_file(job, inputs, stamp):
            return Cause(State.OUT_OF_DATE, f"{changed} has changed")
        return None

    def _has_lost_sources(self, job: Job, stamp: Stamp) -> bool:
        """Whether the job's inputs are fewer only because the folder lacks files, as a copy may.

        A data set of the thesis would then come from elsewhere, and a Python file that is missing
        cannot name its helpers. Neither is a reason to discard the results.
        """
        lost = stamp.inputs.keys() - job.inputs
        if not lost or not stamp.inputs.keys() >= set(job.inputs) or any(map(_exists, lost)):
            return False
        if job.name == "dataset":
            return True
        own_files = [path for path in job.inputs if path.endswith(".py")]
        return all(path.endswith(".py") for path in lost) and not all(map(_exists, own_files))

    def _changed_file(self, job: Job, inputs: list[str], stamp: Stamp) -> str | None:
        """Name a file that the job reads, and that is not the one which it read."""
        if list(map(_name, inputs)) != list(map(_name, stamp.inputs)):
            added = [path for path in inputs if path not in stamp.inputs]
            dropped = [path for path in stamp.inputs if path not in inputs]
            return next(iter(added + dropped), "the order of the inputs")
        then = [*zip(inputs, stamp.inputs.values(), strict=True), *stamp.opened.items()]
        for path, old_digest in then:
            digest = self._made.get(path) or self._digest_of_source(path)
            if digest is None:
                self.missing_sources.setdefault(job, []).append(path)
            elif digest != old_digest:
                return path
        return None


def not_compared_with(missing_file: str) -> str:
    return f"The results are not compared with {missing_file}, which is missing."


def _lacks_a_file(job: Job) -> bool:
    return not all(map(_exists, job.outputs))


def _exists(path: str) -> bool:
    return Path(path).exists()


def _damaged(job: Job, stamp: Stamp) -> list[str]:
    written = [path for path in job.outputs if path in stamp.outputs and Path(path).is_file()]
    return [path for path in written if stamps.digest_of_file(path) != stamp.outputs[path]]


def _digest_if_there(path: str) -> str | None:
    return stamps.digest_of_input(path) if Path(path).is_file() else None


def _name(path: str) -> str:
    """A user's file may lie in another folder on another machine."""
    return PurePath(path).name
