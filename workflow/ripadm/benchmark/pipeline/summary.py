"""The last lines that a build prints."""

from pathlib import Path
from typing import Any

from ripadm.benchmark import console
from ripadm.benchmark.thesis import check


class Summary:
    """Is made when the build starts, so that it can tell a new check's report from an old one."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.report_time_at_start = _report_time()

    def print(self, failed: bool = False) -> None:
        """Print the check's report if this build made one, or else say how to go on."""
        self._finish_logging()
        if _report_time() not in (None, self.report_time_at_start):
            print(Path(check.REPORT).read_text(encoding="utf-8"), end="", flush=True)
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


def _report_time() -> int | None:
    report = Path(check.REPORT)
    return report.stat().st_mtime_ns if report.exists() else None
