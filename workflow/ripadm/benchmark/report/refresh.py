"""Writing claims.csv and the page again, once an optional target has more to put in them."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ripadm.benchmark.report import page, summaries
from ripadm.benchmark.thesis.results import Results

LOCK = Path("results/.refreshing")


def claims_and_page() -> None:
    """Write both files from all that is built now. The caller has stored its own part already."""
    with _one_job_at_a_time():
        results = Results.load()
        before = Path(summaries.CLAIMS_CSV).stat()
        summaries.write_claims(results)
        # With a new date on this file, Snakemake would take the default target for out of date.
        os.utime(summaries.CLAIMS_CSV, ns=(before.st_atime_ns, before.st_mtime_ns))
        page.write()


@contextmanager
def _one_job_at_a_time() -> Iterator[None]:
    """Two targets can finish together. The later writer must have seen the other's results."""
    with LOCK.open("w") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
