"""The messages of Snakemake and its Slurm plugin that tell a user nothing, by how they begin.

A message that is not listed here is shown, so a new version of Snakemake can add noise, but cannot
have its errors hidden.
"""

import logging
import re

# What every build says.
_BOOKKEEPING = (
    "Using ",
    "Assuming ",
    "host: ",
    "Building DAG",
    r"Processed \d+ potential jobs",
    "Config file ",
    "Provided ",
    "Conda environments",
    "Activating conda environment",
    "Select jobs to execute",
    "Job rate limit reached",
    r"Waiting at most \d+ seconds for missing files",  # an error follows if they stay missing
    "Touching output file",
    "Elapsed time",
    "SLURM run ID",
    r"Job \S+ has been submitted with SLURM jobid",
    "Cleaning up SLURM log files",
)
# What comes with a failure that has a message of its own.
_REPEATS = (
    "Exception in run_(job|array_jobs) for rule",
    "Removing output files of failed job",
    "Shutting down, this might take some time",
    "Exiting because a job execution failed",
    r"WorkflowError:\s+At least one job did not complete successfully",
)
# On a cluster's node, Snakemake's own logger writes to Slurm's log. That is read line by line.
_ON_A_NODE = (
    "Traceback:$",
    "$",
    "SNAKEMAKE$",
    "=+$",
    r"\[[^]]*\]$",  # the time
    r"(\[[^]]*\] )?Group job ",
    "Rules claiming more threads",
    r"Execute \d+ jobs",
    r"(local)?rule \S+:$",
    "Finished jobid",
    r"\d+ of \d+ steps",
    "Storing output in storage",
    r"Error in (rule|group) \S+$",
    "(RuleException|WorkflowError):$",
    "CalledProcessError in file",
    "Command '",
    "At least one job did not complete successfully",
    "Will exit after finishing currently running jobs",
    r"srun: error: \S+ task 0: Exited with exit code 1$",  # Snakemake's, after any failure
    "srun: cluster configuration lacks support for cpu binding",  # said of every job
)

_ROUTINE = re.compile("|".join(_BOOKKEEPING + _REPEATS))
_ROUTINE_WARNING = re.compile("|".join(_REPEATS))
_ROUTINE_ON_A_NODE = re.compile("|".join(_BOOKKEEPING + _REPEATS + _ON_A_NODE))


def is_routine(message: str, level: int) -> bool:
    """Whether to hide a message. A warning or an error is hidden only if it is a repeat."""
    pattern = _ROUTINE_WARNING if level >= logging.WARNING else _ROUTINE
    return pattern.match(message) is not None


def unusual_lines(cluster_log: str) -> list[str]:
    """Return what a cluster's log of a job has besides Snakemake's usual account of a failure."""
    lines = []
    is_unusual = False
    for line in cluster_log.splitlines():
        is_a_detail = line[:1].isspace()  # which shares the fate of its heading
        if not is_a_detail:
            is_unusual = not _ROUTINE_ON_A_NODE.match(line)
        if is_unusual:
            lines.append(line)
    return lines
