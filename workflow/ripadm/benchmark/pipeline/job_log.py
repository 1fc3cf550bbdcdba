"""A job's log file."""

import io
from contextlib import suppress


class JobLog(io.TextIOBase):
    """A text stream that writes at once, so that a job that is killed leaves what it has printed.

    A log that cannot be written, as on a full disk, is no reason for the job to fail.
    """

    def __init__(self, path: str) -> None:
        self.file: io.FileIO | None = None
        with suppress(OSError):
            self.file = io.FileIO(path, "w")

    def write(self, text: str) -> int:
        if self.file is not None:
            with suppress(OSError):
                self.file.write(text.encode(errors="backslashreplace"))
        return len(text)

    def close(self) -> None:
        if self.file is not None:
            with suppress(OSError):
                self.file.close()
        super().close()
