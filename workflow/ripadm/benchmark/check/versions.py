"""Remarks on the versions of Python and of the libraries that runs were made with.

An upgrade repeats no run, so old and new times can meet in one table.
"""

from collections import Counter
from collections.abc import Collection, Iterator

from ripadm.benchmark.experiments import machine
from ripadm.benchmark.experiments.records import Record

_ADVICE = "To repeat all runs, add `--forcerun solve`."


def mixed(found: Collection[Record]) -> Iterator[str]:
    """Yield a sentence if some runs were made with other versions than others."""
    listed = []
    for library, counts in _runs_by_version(found).items():
        if len(counts) > 1:
            each = [f"{version} in {count}" for version, count in sorted(counts.items())]
            listed.append(f"{library} {' and '.join(each)}")
    if listed:
        yield f"The runs were made with different versions: {'; '.join(listed)}. {_ADVICE}"


def unlike_the_installed(found: Collection[Record]) -> Iterator[str]:
    """Yield a sentence if no run was made with the installed version of a library."""
    installed = machine.versions()
    listed = []
    for library, counts in _runs_by_version(found).items():
        if library in installed and installed[library] not in counts:
            listed.append(f"{library} {' and '.join(sorted(counts))} (now {installed[library]})")
    if listed:
        yield f"The stored runs were made with {', '.join(listed)}. {_ADVICE}"


def _runs_by_version(found: Collection[Record]) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = {}
    for record in found:
        for library, version in record.versions.items():
            counts.setdefault(library, Counter())[version] += 1
    return counts
