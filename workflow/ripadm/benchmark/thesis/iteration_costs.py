"""What one iteration of another method costs beside one of RIPADM, in each set-up.

This is what decides the thesis's claims on time. The iteration counts hardly differ between the
set-ups, so it is the cost of an iteration that makes a claim hold in one and fail in another.
"""

import math

from ripadm.benchmark import reference
from ripadm.benchmark.thesis.set_ups import AsPrinted, SetUp


def ratios(rival: str, set_up: SetUp) -> list[float]:
    """Divide the ratio of times by that of the counts, where the thesis finished both runs."""
    found = []
    for problem, instance in reference.the_14_instances():
        theirs = problem, instance, rival, "1"
        ripadm = problem, instance, "ripadm", "1"
        times = set_up.time_ratio(theirs, ripadm)
        their_count = set_up.iterations(theirs)
        ripadms_count = set_up.iterations(ripadm)
        was_finished = AsPrinted().iterations(theirs) < math.inf
        if was_finished and times and their_count and ripadms_count:
            found.append(times * ripadms_count / their_count)
    return found
