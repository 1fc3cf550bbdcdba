"""`snakemake --logger ripadm`: a progress bar, warnings and failures, and nothing else.

Snakemake's own logger prints a paragraph for every job, which buries a failure among hundreds of
them. That full log is still written to .snakemake/log/. Snakemake finds a logger by the name of its
package, which is why this one stands outside `ripadm`. Start reading at `LogHandler.emit`.
"""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

# Whoever asks for more output, or for less, gets Snakemake's own logger.
_OUTPUT_OPTIONS = ("dryrun", "verbose", "debug_dag", "printshellcmds", "show_failed_logs", "quiet")

# Snakemake gives these messages no event type, so they are known by their first words.
_PREAMBLE = (
    "Using ",
    "Assuming ",
    "host: ",
    "Building DAG",
    "Config file ",
    "Provided ",
    "Conda environments",
)
_INTERRUPTION = "Terminating"
_ENDINGS = ("Will exit", "Complete log")

_MOST_FAILURES_SHOWN = 10
_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} jobs, {elapsed} so far, {remaining} left"
_BAR_SMOOTHING = 0.02  # the latest job's weight in the estimate; low, as jobs differ in length


def _say(text: str) -> None:
    """Print a line without breaking the progress bar."""
    tqdm.write(text, file=sys.stderr)


class _Progress:
    """The count of finished jobs: a bar on a terminal, and elsewhere a line for each tenth."""

    def __init__(self) -> None:
        self.bar: Any = None
        self.tenths_shown = 0
        self.is_closed = False

    def show(self, done: int, total: int) -> None:
        if self.is_closed or not total:
            return
        if sys.stderr.isatty():
            self._move_bar(done, total)
            return
        tenths = 10 * done // total
        if tenths > self.tenths_shown:
            self.tenths_shown = tenths
            _say(f"{done} of {total} jobs done")

    def _move_bar(self, done: int, total: int) -> None:
        if self.bar is None:
            self.bar = tqdm(
                total=total, bar_format=_BAR, smoothing=_BAR_SMOOTHING, dynamic_ncols=True
            )
        self.bar.total = total
        self.bar.update(done - self.bar.n)

    def close(self) -> None:
        self.is_closed = True
        if self.bar is not None:
            self.bar.close()


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    """The class that Snakemake looks for in a logger's package."""

    writes_to_file = False
    has_formatter = False
    has_filter = True  # so Snakemake passes on every record, and `emit` chooses
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self.progress = _Progress()
        self.has_started = False
        self.was_interrupted = False
        self.failures: set[str] = set()

    @property
    def writes_to_stream(self) -> bool:
        """Whether this logger takes the place of Snakemake's own on the terminal."""
        return not any(getattr(self.common_settings, name, None) for name in _OUTPUT_OPTIONS)

    def emit(self, record: logging.LogRecord) -> None:
        """Show one of Snakemake's records, or drop it."""
        if not self.writes_to_stream:
            return
        fields = vars(record)
        event = fields.get("event")
        text = record.getMessage()
        if event == LogEvent.RUN_INFO and not self.has_started:
            self.has_started = True
            job_counts = fields.get("stats", {})
            self.progress.show(0, job_counts.get("total", 0))
        elif event == LogEvent.PROGRESS:
            self.progress.show(fields["done"], fields["total"])
        elif event == LogEvent.JOB_ERROR:
            self._report_failure(fields)
        elif event == LogEvent.GROUP_ERROR:
            for job in fields["job_error_info"]:
                self._report_failure(job)
        elif record.levelno >= logging.WARNING:
            self._report_warning(text)
        elif text.startswith(_INTERRUPTION):
            self.was_interrupted = True
            _say(text)
        elif text.startswith(_ENDINGS):
            _say(text)
        elif not event and not self.has_started and not text.startswith(_PREAMBLE):
            _say(text)  # such as "Nothing to be done"

    def _report_warning(self, text: str) -> None:
        # A failed job has said what went wrong. Snakemake would add its command line and a trace.
        is_aftermath = "CalledProcessError" in text or self.failures or self.was_interrupted
        if not is_aftermath:
            _say(text)

    def _report_failure(self, job: dict[str, Any]) -> None:
        if self.was_interrupted:  # Snakemake counts a job that Ctrl-C ended as failed
            return
        rule = job.get("rule_name") or job.get("name")
        logs = [str(path) for path in job.get("log") or ()]
        line = f"A job of the rule {rule} failed. Its log: {', '.join(logs) or 'none'}"
        if line in self.failures:  # Snakemake reports each again at the end
            return
        self.failures.add(line)
        if len(self.failures) <= _MOST_FAILURES_SHOWN:
            _say(line)

    def finish(self) -> None:
        """End the progress bar. The workflow calls this before it prints its summary."""
        self.progress.close()

    def close(self) -> None:
        self.finish()
        super().close()
