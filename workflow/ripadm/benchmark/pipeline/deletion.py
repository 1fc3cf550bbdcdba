"""Making `--delete-all-output` delete the files that jobs write without declaring them.

Snakemake deletes the outputs of a job that fails. The jobs that run the check must leave their
reports when it fails, so those files are not outputs, and Snakemake does not know of them.
"""

import logging
from pathlib import Path
from typing import Any

from ripadm.benchmark.thesis import check
from ripadm.benchmark.thesis.results import CVX_STAMP, ORIGINAL_STAMP

# If an output whose path starts with a key is deleted, so are the files that match its patterns.
_UNDECLARED = {
    "results/records/": [check.REPORT],  # it speaks of all the records
    "results/original/": ["results/original/tables/*", "results/original/*.csv", ORIGINAL_STAMP],
    "results/cvx/": ["results/cvx/*.csv", CVX_STAMP],
}
_LOGGER = logging.getLogger("snakemake.logging")


def include_undeclared_files(workflow: Any) -> None:
    """Extend the workflow's method that deletes outputs, since Snakemake has no hook for that."""
    delete_declared = workflow.delete_output

    def delete_output(only_temp: bool = False, dryrun: bool = False) -> None:
        delete_declared(only_temp=only_temp, dryrun=dryrun)
        if only_temp:
            return
        outputs = [str(path) for job in workflow.dag.jobs for path in job.output]
        for path in _undeclared_files(outputs):
            if dryrun:
                _LOGGER.info(f"Would delete {path}")
            else:
                _LOGGER.info(f"Deleting {path}")
                path.unlink()

    workflow.delete_output = delete_output


def _undeclared_files(outputs: list[str]) -> list[Path]:
    found = []
    for start, patterns in _UNDECLARED.items():
        if any(output.startswith(start) for output in outputs):
            for pattern in patterns:
                found += sorted(Path().glob(pattern))
    return found
