"""Find, verify and store a data set."""

from typing import Any

from ripadm.benchmark.experiments import origin, store
from ripadm.datasets import sources


def main(source: dict[str, Any], file: str | None, output: str) -> None:
    """`source` has the set's name, the config's data_source and timeout, and the set's `entry`.

    Only a data set of the user's own has an entry in the config.
    """
    name = source["name"]
    entry = source["entry"]
    made_from = {"origin": origin.of_dataset(entry, file)}
    if entry:
        if file is not None:
            entry = entry | {"file": file}
        found = sources.own(entry, source["data_source"], source["timeout"])
    else:
        found = sources.benchmark(name, file, source["data_source"], source["timeout"])
    store.save_arrays(output, found.arrays, found.about | made_from)
    remark = " (a substitute)" if found.substitute else ""
    print(f"{name}: {found.source}{remark}")
