"""The rules as a node of a cluster has them, in workflow/rules/node.smk.

When a build submits a job, it stores the names of its rule's files here. All else is in the job's
order. A node imports this module twice for each job, so it loads nothing that plans.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ripadm.benchmark.pipeline import job, orders
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.refusal import refusing_bad_input
from ripadm.inputs import files

SNAKEFILE = files.ROOT / "workflow/rules/node.smk"
_FOLDER = Path(".snakemake/ripadm/rules")


@dataclass(frozen=True)
class SubmittedRule:
    """A rule's name and files, with its wildcards. Snakemake calls the methods for each job."""

    name: str
    outputs: tuple[str, ...]
    logs: tuple[str, ...]
    conda: str

    def inputs(self, wildcards: Any) -> list[str]:
        return self._submission(wildcards).inputs_from_its_group

    def resource(self, name: str) -> Callable[[Any], int | None]:
        return lambda wildcards: self._submission(wildcards).resources.get(name)

    def command(self, wildcards: Any) -> str:
        """A group is retried as a whole, but what it has finished need not be done again."""
        if orders.is_done(self._first_output(wildcards)):
            return "true"
        return self._submission(wildcards).command

    @refusing_bad_input()
    def _submission(self, wildcards: Any) -> orders.Submission:
        submission = orders.load(self._first_output(wildcards)).submission
        assert submission is not None
        return submission

    def _first_output(self, wildcards: Any) -> str:
        return self.outputs[0].format_map(dict(wildcards.items()))


def save(rule: SubmittedRule) -> None:
    files.write(_FOLDER / f"{rule.name}.json", json.dumps(asdict(rule)))


def start(workflow: Any) -> list[SubmittedRule]:
    """Set this process up for its jobs, and return the rules that builds have submitted."""
    job.set_environment(insides.uses_conda(workflow))
    insides.let_each_job_of_a_group_finish(workflow)
    return [SubmittedRule(**json.loads(path.read_bytes())) for path in _FOLDER.glob("*.json")]
