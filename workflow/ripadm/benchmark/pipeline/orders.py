"""Orders: what a build hands to a job as it starts or submits it.

A build reads the config and plans its jobs once. An *order* is one job's part of that plan, in a
file of its own. The job makes its stamp from it, and a node of a cluster needs nothing else.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.pipeline import code
from ripadm.benchmark.pipeline.code import Calls
from ripadm.benchmark.pipeline.job import Job
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

_FOLDER = Path(".snakemake/ripadm/orders")


class Submission(NamedTuple):
    """What a node needs to run a job."""

    command: str
    resources: dict[str, int]
    inputs_from_its_group: list[str]  # any other is there before the job is submitted


class Order(NamedTuple):
    job: Job
    code_as_read: dict[str, str]  # the digest of each file of its code, when the build read it
    jobs_before: Sequence[Job] = ()  # only for the check, which examines them
    submission: Submission | None = None


def save(job: Job, jobs_before: Sequence[Job], submission: Submission | None) -> None:
    earlier = [vars(one) for one in jobs_before]
    content = [vars(job), code.as_read(job.calls), earlier, submission]
    files.write(_path(job.outputs[0]), json.dumps(content))


def load(first_output: str) -> Order:
    try:
        job, code_as_read, earlier, submission = json.loads(_path(first_output).read_bytes())
    except (OSError, ValueError):
        raise InputError(
            f"the job for {first_output} cannot read its order in {_FOLDER}. Run the workflow "
            "again, and leave that folder alone while it runs."
        ) from None
    jobs_before = [_job_from(one) for one in earlier]
    return Order(_job_from(job), code_as_read, jobs_before, submission and Submission(*submission))


def is_done(first_output: str) -> bool:
    """Whether a submitted job has succeeded since its build first gave the order."""
    return _mark(first_output).exists()


def mark_as_done(first_output: str) -> None:
    files.write(_mark(first_output), "")


def mark_as_open(first_output: str) -> None:
    _mark(first_output).unlink(missing_ok=True)


def _job_from(stored: dict[str, Any]) -> Job:
    names, has_own_code = stored.pop("calls")
    return Job(**stored, calls=Calls(tuple(names), has_own_code))


def _path(first_output: str) -> Path:
    return _FOLDER / f"{stamps.digest_of(first_output)}.json"


def _mark(first_output: str) -> Path:
    return _path(first_output).with_suffix(".done")
