"""`ripadm check`."""

from argparse import Namespace

from ripadm.benchmark import against
from ripadm.benchmark.thesis import check
from ripadm.benchmark.thesis.results import stored_plan


def run(arguments: Namespace) -> int:
    if arguments.against is None:
        return check.main()
    faults, remarks = against.compare(stored_plan(), arguments.against)
    verdict = f"FAILED: {len(faults)} lost or changed" if faults else "passed"
    print(*remarks, *(f"FAIL {fault}" for fault in faults), sep="\n")
    print(f"The comparison with {arguments.against} {verdict}.")
    return int(bool(faults))
