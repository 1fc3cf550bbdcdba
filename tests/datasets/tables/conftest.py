from pathlib import Path

import pytest

from ripadm.datasets.tables.labelled import read_labelled


@pytest.fixture
def read():
    """Saves text or bytes under a name that gives no hint of the format, and reads that file."""

    def save_and_read(content, **options):
        path = Path("data")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_labelled(path, **options)

    return save_and_read
