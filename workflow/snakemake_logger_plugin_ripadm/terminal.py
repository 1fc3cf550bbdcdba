"""What the logger prints: a progress bar, and lines that do not break it."""

import re
import sys
from typing import Any

from tqdm import tqdm

from snakemake_logger_plugin_ripadm.failures import Failure

_FAILURES_BEFORE_COUNTING = 10  # from then on, a failure is shown only if its cause is new
_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} jobs, {elapsed} so far, {remaining} left"
_BAR_SMOOTHING = 0.02  # the latest job's weight in the estimate; low, as jobs differ in length


class Terminal:
    """The standard error stream, with a memory of what has been said on it."""

    def __init__(self) -> None:
        self.bar: Any = None
        self.tenths_shown = 0
        self.is_finished = False
        self.said: set[str] = set()
        self.failures_shown = 0
        self.causes_shown: set[str] = set()
        self.names_not_shown: set[str] = set()

    def say_once(self, text: str) -> None:
        if text not in self.said:
            self.said.add(text)
            tqdm.write(text, file=sys.stderr)

    def show_failure(self, failure: Failure) -> None:
        """Show a failure, or only count it if there are many and its cause has been shown."""
        if str(failure) in self.said:  # a retry that ended in the same way
            return
        # Slurm's words have the job's number and the time in them.
        cause = failure.ending + re.sub(r"\d+", "", "\n".join(failure.causes))
        if cause in self.causes_shown and self.failures_shown >= _FAILURES_BEFORE_COUNTING:
            self.names_not_shown.add(failure.name)
            return
        self.causes_shown.add(cause)
        self.failures_shown += 1
        self.say_once(str(failure))

    def show_progress(self, done: int, total: int) -> None:
        """Show the count of finished jobs: a bar on a terminal, or else a line for each tenth."""
        if self.is_finished or not total:
            return
        if sys.stderr.isatty():
            self._move_bar(done, total)
            return
        tenths = 10 * done // total
        if tenths > self.tenths_shown:
            self.tenths_shown = tenths
            self.say_once(f"{done} of {total} jobs done")

    def _move_bar(self, done: int, total: int) -> None:
        if self.bar is None:
            self.bar = tqdm(
                total=total, bar_format=_BAR, smoothing=_BAR_SMOOTHING, dynamic_ncols=True
            )
        self.bar.total = total
        self.bar.update(done - self.bar.n)

    def finish(self) -> None:
        """End the progress bar, and say how many failures were only counted."""
        self.is_finished = True
        if self.bar is not None:
            self.bar.close()
        if self.names_not_shown:
            self.say_once(
                f"{len(self.names_not_shown)} more job(s) failed in a way that is shown above. "
                "The complete log names them."
            )
