"""`ripadm check`: hold the results against the reference values, or against another build."""

from argparse import Namespace
from pathlib import Path

from ripadm.benchmark.check import against, check_text, regression
from ripadm.benchmark.experiments.plan import stored_plan
from ripadm.benchmark.pipeline import standing
from ripadm.inputs import files


def run(arguments: Namespace) -> int:
    """Check the results in the current folder. Return the exit code, which is 1 after any fault."""
    if arguments.against is not None:
        return _compare_with(arguments.against)
    text = standing.report()
    print(text, end="")
    _store_if_new(text, Path(regression.REPORT))
    return 0 if check_text.has_passed(text) else 1


def _store_if_new(text: str, path: Path) -> None:
    if not path.parent.is_dir():  # where nothing was built, leave no folder behind
        return
    if not path.exists() or path.read_bytes() != text.encode():  # the folder may be read-only
        files.write(path, text)


def _compare_with(other: Path) -> int:
    faults, remarks = against.compare(stored_plan(), other)
    not_current, not_vouched_for = standing.of_the_runs()
    if not_current:
        for fault in not_current:
            print(f"FAIL {fault}")
        print(f"The comparison with {other} FAILED: these results are out of date.")
        return 1
    for remark in [*remarks, *not_vouched_for]:
        print(remark)
    for fault in faults:
        print(f"FAIL {fault}")
    if faults:
        print(f"The comparison with {other} FAILED: {len(faults)} lost or changed.")
        return 1
    print(f"The comparison with {other} passed.")
    return 0
