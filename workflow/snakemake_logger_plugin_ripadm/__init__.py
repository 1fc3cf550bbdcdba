"""`snakemake --logger ripadm`: a progress bar, and each failure with its cause.

Snakemake's own logger prints a paragraph for every job, which buries a failure among hundreds of
them. That full log is still written to .snakemake/log/. This logger hides only the messages that
`routine.py` lists and what it has said already, and shows any message that it does not recognise.
`failures.py` finds out why a job failed, and `terminal.py` prints.

Snakemake finds a logger by the name of its package, which is why this one stands outside `ripadm`.
Start reading at `LogHandler._show`.
"""

import logging
from contextlib import suppress
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from ripadm.benchmark.pipeline import snakemake_insides
from snakemake_logger_plugin_ripadm import failures, routine
from snakemake_logger_plugin_ripadm.failures import Job
from snakemake_logger_plugin_ripadm.terminal import Terminal

# Whoever asks for more output, or for less, gets Snakemake's own logger.
_OUTPUT_OPTIONS = ("dryrun", "verbose", "debug_dag", "printshellcmds", "show_failed_logs", "quiet")

# Snakemake gives these messages no event type, so they are known by their first words.
_INTERRUPTION = "Terminating processes"
_RETRY = "Trying to restart job"


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    """The class that Snakemake looks for in a logger's package."""

    writes_to_file = False
    has_formatter = False
    has_filter = True  # so Snakemake passes on every record, and `emit` chooses
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self.terminal = Terminal()
        self.was_interrupted = False
        self.jobs: dict[int, Job] = {}  # those that have started, by Snakemake's number for them
        self.exit_codes: dict[str, int] = {}  # of commands that have just failed, by their logs
        if self.writes_to_stream:
            with suppress(Exception):  # another Snakemake may differ; the reason is then not shown
                snakemake_insides.keep_the_messages_of_groups()

    @property
    def writes_to_stream(self) -> bool:
        """Whether this logger takes the place of Snakemake's own on the terminal."""
        return not any(getattr(self.common_settings, name, None) for name in _OUTPUT_OPTIONS)

    def emit(self, record: logging.LogRecord) -> None:
        """Show one of Snakemake's records, or drop it."""
        if not self.writes_to_stream:
            return
        try:
            self._show(record)
        except Exception:  # it would end the loggers' thread, and the build would wait for ever
            self._show_plainly(record)  # the record is not of the form that we know

    def _show_plainly(self, record: logging.LogRecord) -> None:
        try:
            self.terminal.say_once(record.getMessage())
        except Exception:
            self.handleError(record)

    def _show(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.RUN_INFO:
            job_counts = fields.get("stats", {})
            self.terminal.show_progress(0, job_counts.get("total", 0))
        elif event == LogEvent.PROGRESS:
            self.terminal.show_progress(fields["done"], fields["total"])
        elif event == LogEvent.JOB_INFO:
            self.jobs[fields["jobid"]] = Job.announced_by(fields)
        elif event == LogEvent.JOB_ERROR:
            self._show_failed_job(fields)
        elif event == LogEvent.GROUP_ERROR:
            self._show_failed_group(fields)
        elif event is None or record.levelno >= logging.WARNING:
            self._show_message(record.getMessage(), record.levelno)

    def _show_message(self, text: str, level: int) -> None:
        exit_codes = failures.exit_codes_in(text)
        if exit_codes and any(job.log in exit_codes for job in self.jobs.values()):
            self.exit_codes |= exit_codes  # for the record of the job's failure, which follows
        elif text.startswith(_INTERRUPTION):
            self.was_interrupted = True
            self.terminal.say_once(text)
        elif text.startswith(_RETRY):
            self.terminal.say_once("Failed jobs are tried again, as the option `retries` asks.")
        elif not routine.is_routine(text, level):
            self.terminal.say_once(text)

    def _show_failed_job(self, fields: dict[str, Any]) -> None:
        # After a group's failure, Snakemake reports each of its jobs as failed, with an indent.
        # It also counts a job that Ctrl-C ended as failed.
        if fields["indent"] or self.was_interrupted:
            return
        job = self.jobs[fields["jobid"]]
        message = fields["rule_msg"]  # only a cluster's executor gives one
        if message:
            cluster_logs = fields["log"][len(job.logs) :]
            failure = failures.on_a_cluster(job, message, cluster_logs)
        else:
            failure = failures.on_this_host(job, self.exit_codes.pop(job.log, None))
        self.terminal.show_failure(failure)

    def _show_failed_group(self, fields: dict[str, Any]) -> None:
        if self.was_interrupted:
            return
        members = [self.jobs[member["jobid"]] for member in fields["job_error_info"]]
        message = fields.get("executor_message") or ""
        for failure in failures.in_a_group(fields["groupid"], members, message, fields["aux_logs"]):
            self.terminal.show_failure(failure)

    def finish(self) -> None:
        """End the progress bar. The workflow calls this before it prints its summary."""
        self.terminal.finish()

    def close(self) -> None:
        self.finish()
        super().close()
