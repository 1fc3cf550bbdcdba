"""`ripadm check`: hold the results against the reference values, or against another build."""

from argparse import Namespace

from ripadm.benchmark.check import against, regression
from ripadm.benchmark.experiments.plan import stored_plan


def run(arguments: Namespace) -> int:
    if arguments.against is None:
        return regression.main()
    faults, remarks = against.compare(stored_plan(), arguments.against)
    stale = regression.out_of_date()
    if stale:
        for fault in stale:
            print(f"FAIL {fault}")
        print(f"The comparison with {arguments.against} FAILED: these results are out of date.")
        return 1
    for remark in remarks:
        print(remark)
    for fault in faults:
        print(f"FAIL {fault}")
    if faults:
        print(f"The comparison with {arguments.against} FAILED: {len(faults)} lost or changed.")
        return 1
    print(f"The comparison with {arguments.against} passed.")
    return 0
