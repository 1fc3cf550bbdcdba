"""Why a job failed, put together from the places where parts of the answer are.

- The exit code or the signal is only in the text of an error that quotes the job's command. On this
  host that error is a record of its own, and on a cluster it is in the cluster's log of the job.
- What the job printed is in its own log, whose path is the last word of its command.
- Slurm's answer to `sbatch`, or the state in which the job ended, is in the executor's message.
"""

import re
import signal
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from snakemake_logger_plugin_ripadm import routine

_LAST_LINES = 10  # of a log
_LONGEST_LINE = 300
_SHELLS_SIGNAL_OFFSET = 128  # a shell exits with 128 + n if its command was killed by signal n
_SIGKILL = 9  # what the kernel sends when memory runs out
_CLOCK_TOLERANCE = 2.0  # seconds; some file systems round a file's time
_CHECK_REPORT = "results/check.txt"  # the workflow prints it at the end

_FAILED_COMMAND = re.compile(
    r" (?P<log>\S+?)\)?' (?:died with <Signals\.\w+: (?P<signal>\d+)>"
    r"|returned non-zero exit status (?P<status>\d+))"
)
_SLURM_STATE = re.compile(r"SLURM status is: '(\w+)")
# In any other state, Slurm itself has ended the job, and the signal that it used says nothing more.
_STATES_OF_A_JOBS_OWN_FAILURE = (None, "FAILED", "OUT_OF_MEMORY")
# An executor's message goes on with the whole command line, or with general advice.
_END_OF_THE_REASON = re.compile("sbatch call:|Detailed failure reason|For further error details")


@dataclass(frozen=True)
class Job:
    """One attempt at a job."""

    name: str  # to begin a sentence with
    rule: str
    logs: list[str]
    start_time: float
    prints_its_errors: bool = False  # on the terminal too, as the jobs of ripadm do

    @classmethod
    def announced_by(cls, fields: dict[str, Any]) -> Self:
        """Read the record that Snakemake emits when it starts or submits a job."""
        rule = fields["rule_name"]
        wildcards = fields["wildcards"]
        if "run" in wildcards:
            name = f"The run {wildcards['run']}"
        elif wildcards:
            name = f"The job {rule} for {', '.join(wildcards.values())}"
        else:
            name = f"The job {rule}"
        logs = [str(path) for path in fields["log"]]
        is_ours = "RIPADM_LAUNCH" in (fields["shellcmd"] or "")
        return cls(name, rule, logs, fields["created"], prints_its_errors=is_ours)

    @property
    def log(self) -> str:
        return self.logs[0] if self.logs else ""


@dataclass(frozen=True)
class Failure:
    """What the user is told about one failed job."""

    name: str
    ending: str  # such as "failed with exit code 2"
    causes: list[str]
    logs: list[str]  # only those that have something in them

    def __str__(self) -> str:
        headline = f"{self.name} {self.ending}."
        if self.logs:
            headline += f" Its log: {', '.join(self.logs)}"
        return "\n  ".join([headline, *self.causes])


def exit_codes_in(text: str) -> dict[str, int]:
    """Return the exit code of each failed command in `text`, by its log. -n stands for signal n."""
    codes = {}
    for found in _FAILED_COMMAND.finditer(text):
        code = int(found["status"]) if found["status"] else -int(found["signal"])
        # Bash 5.1 and later hand their process over to the command. An older one stays, as macOS's.
        if code - _SHELLS_SIGNAL_OFFSET in list(signal.Signals):
            code = _SHELLS_SIGNAL_OFFSET - code
        codes[found["log"]] = code
    return codes


def on_this_host(job: Job, exit_code: int | None) -> Failure:
    """Explain the failure of a local job, leaving out what reaches the terminal in another way."""
    printed = _read(job.log)
    lines = printed.removesuffix(_read(_CHECK_REPORT)).splitlines()
    if job.prints_its_errors:
        lines = [line for line in lines if not line.startswith(("error: ", "warning: "))]
    causes = _last(lines)
    if exit_code == -_SIGKILL:
        causes.append(
            "The usual cause is a lack of memory. Lower --cores, or use a machine with more."
        )
    return Failure(job.name, _ending(exit_code), causes, [job.log] if printed else [])


def on_a_cluster(job: Job, message: str, cluster_logs: list[str]) -> Failure:
    """Explain the failure of a submitted job, whose own output the user has not seen."""
    cluster_logs = [path for path in cluster_logs if _read(path)]
    cluster_text = "\n".join(map(_read, cluster_logs))
    exit_code = _exit_codes_on_the_node(message, cluster_text).get(job.log)
    printed = _read(job.log) if _was_written_since(job.log, job.start_time) else ""

    reason, *_ = _END_OF_THE_REASON.split(message)
    causes = [line.strip() for line in reason.strip().splitlines()]
    causes += _last(printed.splitlines())
    causes += _last(routine.unusual_lines(cluster_text))
    causes += _advice(job.rule, _slurm_state(message), exit_code)
    causes += _advice_on_a_refusal(job.rule, reason)
    logs = [job.log, *cluster_logs] if printed else cluster_logs
    # A job's errors are in both logs.
    return Failure(job.name, _ending(exit_code), list(dict.fromkeys(causes)), logs)


def in_a_group(
    group: str, members: list[Job], message: str, cluster_logs: list[str]
) -> list[Failure]:
    """Explain the failure of jobs that were submitted as one: blame those whose commands failed.

    If there are none, as after a refusal or at the time limit, it is the group that has failed.
    """
    exit_codes = _exit_codes_on_the_node(message, "\n".join(map(_read, cluster_logs)))
    culprits = [job for job in members if job.log in exit_codes]
    if len(members) == 1:
        culprits = members
    elif not culprits:
        first = min(members, key=lambda job: job.name)
        name = f"{first.name}, with {len(members) - 1} more in the group {group},"
        culprits = [Job(name, first.rule, [], first.start_time)]
    return [on_a_cluster(job, message, cluster_logs) for job in culprits]


def _exit_codes_on_the_node(message: str, cluster_text: str) -> dict[str, int]:
    if _slurm_state(message) in _STATES_OF_A_JOBS_OWN_FAILURE:
        return exit_codes_in(cluster_text)
    return {}


def _slurm_state(message: str) -> str | None:
    found = _SLURM_STATE.search(message)
    return found[1] if found else None


def _ending(exit_code: int | None) -> str:
    if exit_code is None:
        return "failed"
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.Signals(-exit_code).name})"
    return f"failed with exit code {exit_code}"


def _advice(rule: str, state: str | None, exit_code: int | None) -> list[str]:
    ask_for_more = f"Ask for more with --set-resources {rule}:"
    if state == "TIMEOUT":
        return [f"It ran out of time. {ask_for_more}runtime=MINUTES."]
    if state == "OUT_OF_MEMORY":
        return [f"It ran out of memory. {ask_for_more}mem_mb=MEGABYTES."]
    if exit_code == -_SIGKILL:
        return [f"The usual cause is a lack of memory. {ask_for_more}mem_mb=MEGABYTES."]
    return []


def _advice_on_a_refusal(rule: str, answer: str) -> list[str]:
    """Name the options that bear on what `sbatch` has answered."""
    if "sbatch" not in answer:
        return []
    ask_for_less = f"ask for less with --set-resources {rule}:"
    if re.search("time limit|WallDuration", answer, re.IGNORECASE):
        return [
            f"Choose a slurm_partition that allows more time, or {ask_for_less}runtime=MINUTES. "
            "Runs ask for less with a lower time_limit, and groups with --group-components."
        ]
    if re.search("memory|node configuration", answer, re.IGNORECASE):
        return [f"Choose a slurm_partition with more memory, or {ask_for_less}mem_mb=MEGABYTES."]
    return ["Check slurm_partition and slurm_account in the profile."]


def _read(path: str | None) -> str:
    """Return a log's text, which is empty if there is no such file."""
    if not path:
        return ""
    try:
        return Path(path).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _was_written_since(path: str, time: float) -> bool:
    """A job that never started leaves the log of an earlier build in place."""
    try:
        return Path(path).stat().st_mtime >= time - _CLOCK_TOLERANCE
    except OSError:
        return False


def _last(lines: list[str]) -> list[str]:
    filled = [line[:_LONGEST_LINE] for line in lines if line.strip()]
    return filled[-_LAST_LINES:]
