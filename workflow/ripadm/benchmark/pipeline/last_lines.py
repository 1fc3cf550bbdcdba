"""The last lines that a build prints."""

from pathlib import Path
from typing import Any

from ripadm.benchmark import console
from ripadm.benchmark.pipeline import snakemake_insides as insides


class LastLines:
    """Prints the check's report, but only if this build wrote it, which the file's date shows."""

    def __init__(self, workflow: Any, report: str) -> None:
        self.workflow = workflow
        self.report = Path(report)
        self.report_time_at_start = self._report_time()

    def print(self, failed: bool = False) -> None:
        """Print the check's report if this build made one, or else say how to go on."""
        insides.finish_logging(self.workflow)
        if self._report_time() not in (None, self.report_time_at_start):
            print(self.report.read_text(encoding="utf-8"), end="", flush=True)
        elif failed:
            console.complain(
                "The build stopped. Finished runs are kept, and the same command goes on from them."
            )

    def _report_time(self) -> int | None:
        return self.report.stat().st_mtime_ns if self.report.exists() else None
