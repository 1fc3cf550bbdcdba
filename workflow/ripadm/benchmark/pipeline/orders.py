"""Orders: what a build hands to a job as it starts it.

A build reads the config and plans its jobs once. An *order* is one job's part of that plan, in a
file of its own, from which the job makes its stamp.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.pipeline import code
from ripadm.benchmark.pipeline.code import Calls
from ripadm.benchmark.pipeline.job import Job
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

_FOLDER = Path(".snakemake/ripadm/orders")


class Order(NamedTuple):
    job: Job
    code_as_read: dict[str, str]  # the digest of each file of its code, when the build read it
    jobs_before: list[Job]  # only for the check, which examines them


def save(job: Job, jobs_before: list[Job]) -> None:
    content = [vars(job), code.as_read(job.calls), [vars(earlier) for earlier in jobs_before]]
    files.write(_path(job.outputs[0]), json.dumps(content))


def load(first_output: str) -> Order:
    try:
        job, code_as_read, jobs_before = json.loads(_path(first_output).read_bytes())
    except (OSError, ValueError):
        raise InputError(
            f"the job for {first_output} cannot read its order in {_FOLDER}. Run the workflow "
            "again, and leave that folder alone while it runs."
        ) from None
    return Order(_job_from(job), code_as_read, [_job_from(earlier) for earlier in jobs_before])


def _job_from(stored: dict[str, Any]) -> Job:
    names, has_own_code = stored.pop("calls")
    return Job(**stored, calls=Calls(tuple(names), has_own_code))


def _path(first_output: str) -> Path:
    return _FOLDER / f"{stamps.digest_of(first_output)}.json"
