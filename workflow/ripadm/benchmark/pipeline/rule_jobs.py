"""From Snakemake's jobs to our definitions of them."""

from collections.abc import Iterable
from typing import Any

from ripadm.benchmark.pipeline import job
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.job import Job
from ripadm.benchmark.pipeline.node import SubmittedRule
from ripadm.benchmark.pipeline.orders import Submission

_THE_CHECK = ("check_report", "check")


def is_ours(rule_job: Any) -> bool:
    """Whether it runs a module of `jobs/`. A target, or a rule of the user's own, does not."""
    return job.name_in(rule_job.rule.shellcmd) is not None


def define(rule_job: Any) -> Job:
    inputs = insides.deciding_inputs(rule_job)
    outputs = insides.paths(rule_job.output)
    return job.define(rule_job.rule.shellcmd, dict(rule_job.params.items()), inputs, outputs)


def submission(rule_job: Any, group: Iterable[Any]) -> Submission:
    made_in_the_group = {path for member in group for path in insides.paths(member.output)}
    inputs = [path for path in insides.paths(rule_job.input) if path in made_in_the_group]
    resources = {name: rule_job.resources.get(name) for name in ("mem_mb", "runtime")}
    return Submission(rule_job.shellcmd, resources, inputs)


def for_a_node(rule: Any) -> SubmittedRule:
    outputs = insides.patterns(rule.output)
    return SubmittedRule(rule.name, outputs, insides.patterns(rule.log), str(rule.conda_env))


def results_among(jobs: Iterable[Job]) -> list[Job]:
    """Leave out the check's own jobs, which it cannot examine."""
    return [one for one in jobs if one.name not in _THE_CHECK]
