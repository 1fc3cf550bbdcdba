"""How long a job with CVX takes, what it asks a cluster for, and when it stops by itself.

A job ends CVX a little before the run time that it was given is over. So it can still store or say
what happened, where a cluster would kill it without a word.
"""

import math
from typing import NamedTuple

from ripadm.benchmark.experiments.spec import Run

MARGIN_MINUTES = 2  # for starting Python, and for storing the result
SHORTEST_SECONDS = 30.0  # the job's own limit, if it is given no more than the margin
# Enough for Octave or MATLAB to time the samples on any of the thesis's instances.
USUAL_NEEDS = {"mem_mb": 4000, "runtime": 60 + MARGIN_MINUTES}
SAFETY_FACTOR = 3  # a whole run may take this many times its estimate, as on a slower machine
USUAL_ITERATIONS = 200  # stands in for a run's length until our own run has finished
START_SECONDS = 20  # for setting CVX up, and for finding the optimum


class _IterationCost(NamedTuple):
    """Seconds for an iteration, fitted to our measurements with Octave in data/recorded/."""

    fixed: float  # on the smallest LASSO
    cubic: float  # times (coefficients / 100)³, for the solver's dense factorisations
    twin_svm: float  # on the dearest of the four data sets


_COSTS = {
    "ripadm": _IterationCost(0.5, 0.08, 0.7),
    "ripadm-kl": _IterationCost(0.5, 0.08, 0.7),
    "adm": _IterationCost(1.0, 0.18, 1.4),
    "adm-formula": _IterationCost(0.5, 0.18, 0.7),
    "adm-formula-prox": _IterationCost(0.5, 0.08, 0.7),
    "pmm": _IterationCost(0.6, 0.14, 1.3),
}


def estimated_seconds(run: Run, iterations: int) -> float:
    """Estimate the wall time of a whole run with so many iterations."""
    cost = _COSTS[run.method]
    random = run.instance.kind.random
    if random is None:
        return START_SECONDS + iterations * cost.twin_svm
    _, coefficients = random.sizes.parse(run.instance.name)
    return START_SECONDS + iterations * (cost.fixed + cost.cubic * (coefficients / 100) ** 3)


def minutes_to_ask_for(seconds: float) -> int:
    """Return the run time of a job whose CVX may take these seconds."""
    return math.ceil(seconds / 60) + MARGIN_MINUTES


def own_seconds(minutes: int) -> float:
    """Return the seconds after which a job with this run time ends CVX."""
    return max(60.0 * (minutes - MARGIN_MINUTES), SHORTEST_SECONDS)
