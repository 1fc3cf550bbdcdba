"""`snakemake --logger ripadm`: a progress bar, warnings and failures, and nothing else.

Snakemake finds a logger by this package's name, and writes its own full log as ever.
"""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} jobs, {elapsed} so far, {remaining} left"
_PREAMBLE = (
    "Using ",
    "Assuming ",
    "host: ",
    "Building DAG",
    "Config file ",
    "Provided ",
    "Conda environments",
)
_SHOWN_FAILURES = 10


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        self.bar: Any = None
        self.started = self.finished = self.interrupted = False
        self.tenths, self.failed = 0, set[str]()

    @property
    def writes_to_stream(self) -> bool:
        """Whoever asks for more output, or for less, gets Snakemake's own."""
        options = ("dryrun", "verbose", "debug_dag", "printshellcmds", "show_failed_logs", "quiet")
        return not any(getattr(self.common_settings, name, None) for name in options)

    def emit(self, record: logging.LogRecord) -> None:
        if not self.writes_to_stream:
            return
        event, text = getattr(record, "event", None), record.getMessage()
        if event == LogEvent.RUN_INFO and not self.started:
            self.started = True
            self._progress(0, getattr(record, "stats", {}).get("total", 0))
        elif event == LogEvent.PROGRESS:
            self._progress(vars(record)["done"], vars(record)["total"])
        elif event == LogEvent.JOB_ERROR:
            self._failure(vars(record))
        elif event == LogEvent.GROUP_ERROR:
            for job in vars(record)["job_error_info"]:
                self._failure(job)
        elif record.levelno >= logging.WARNING:
            # A job has said what went wrong; Snakemake would add its command line and a trace.
            if "CalledProcessError" not in text and not (self.failed or self.interrupted):
                self._say(text)
        elif text.startswith(("Terminating", "Will exit", "Complete log")):
            self.interrupted |= text.startswith("Terminating")
            self._say(text)
        elif not (event or self.started or text.startswith(_PREAMBLE)):
            self._say(text)  # such as "Nothing to be done"

    def _say(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)

    def _progress(self, done: int, total: int) -> None:
        if self.finished or not total:
            return
        if sys.stderr.isatty():
            if self.bar is None:
                self.bar = tqdm(total=total, bar_format=_BAR, smoothing=0.02, dynamic_ncols=True)
            self.bar.total = total
            self.bar.update(done - self.bar.n)
        elif 10 * done // total > self.tenths:
            self.tenths = 10 * done // total
            self._say(f"{done} of {total} jobs done")

    def _failure(self, job: dict[str, Any]) -> None:
        log = ", ".join(map(str, job.get("log") or ())) or "none"
        line = f"A job of the rule {job.get('rule_name') or job.get('name')} failed. Its log: {log}"
        # Snakemake reports each again at the end, and counts a job that Ctrl-C ended as failed.
        if line not in self.failed and not self.interrupted:
            self.failed.add(line)
            if len(self.failed) <= _SHOWN_FAILURES:
                self._say(line)

    def finish(self) -> None:
        """End the bar, so that the summary can follow."""
        self.finished = True
        if self.bar is not None:
            self.bar.close()

    def close(self) -> None:
        self.finish()
        super().close()
