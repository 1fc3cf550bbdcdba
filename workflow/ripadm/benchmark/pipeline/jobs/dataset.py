"""Find, verify and store a data set."""

from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.datasets import sources


def main(
    name: str,
    entry: dict[str, Any] | None,
    file: str | None,
    data_source: str,
    timeout: float,
    output: str,
) -> None:
    """Only a user's own data set has an `entry` in the config, given here without its file."""
    if entry is None:
        found = sources.benchmark(name, file, data_source, timeout)
    elif file is None:
        found = sources.own(entry, data_source, timeout)
    else:
        found = sources.own(entry | {"file": file}, data_source, timeout)
    store.save_arrays(output, found.arrays, found.about)
    remark = " (a substitute)" if found.substitute else ""
    print(f"{name}: {found.source}{remark}")
