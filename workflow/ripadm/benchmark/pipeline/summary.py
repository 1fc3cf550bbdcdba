"""The last lines that a build prints."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ripadm.benchmark import console


class Summary:
    """Prints the check's report, but only if this build wrote it, which the file's date shows."""

    def __init__(self, workflow: Any, report: str) -> None:
        self.workflow = workflow
        self.report = Path(report)
        self.report_time_at_start = self._report_time()

    def print(self, failed: bool = False) -> None:
        """Print the check's report if this build made one, or else say how to go on."""
        # This reaches into Snakemake. If it fails, the worst is a line out of order.
        with suppress(Exception):
            self._finish_logging()
        if self._report_time() not in (None, self.report_time_at_start):
            print(self.report.read_text(encoding="utf-8"), end="", flush=True)
        elif failed:
            console.complain(
                "The build stopped. Finished runs are kept, and the same command goes on from them."
            )

    def _finish_logging(self) -> None:
        """Wait for the loggers, which run in a thread of their own, and end our progress bar."""
        manager = self.workflow.logger_manager
        if manager.queue_listener:
            manager.queue_listener.queue.join()
        for handler in manager.get_log_handlers():
            if hasattr(handler, "finish"):
                handler.finish()

    def _report_time(self) -> int | None:
        return self.report.stat().st_mtime_ns if self.report.exists() else None
