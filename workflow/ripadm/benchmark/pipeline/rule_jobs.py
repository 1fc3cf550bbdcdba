"""From Snakemake's jobs to our definitions of them."""

from collections.abc import Iterable
from typing import Any

from ripadm.benchmark.pipeline import job
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.job import Job

_THE_CHECK = ("check_report", "check")


def is_ours(rule_job: Any) -> bool:
    """Whether it runs a module of `jobs/`. A target, or a rule of the user's own, does not."""
    return job.name_in(rule_job.rule.shellcmd) is not None


def define(rule_job: Any) -> Job:
    inputs = insides.deciding_inputs(rule_job)
    outputs = insides.paths(rule_job.output)
    return job.define(rule_job.rule.shellcmd, dict(rule_job.params.items()), inputs, outputs)


def results_among(jobs: Iterable[Job]) -> list[Job]:
    """Leave out the check's own jobs, which it cannot examine."""
    return [one for one in jobs if one.name not in _THE_CHECK]
