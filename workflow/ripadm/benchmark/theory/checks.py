"""Which statement is checked on which run. There is one function for each method.

The values of λ lie far apart, because the terms in 1/λ decide an inequality when λ is small, and
the terms in λ when it is large. They and the runs' lengths are tuned: to catch the wrong methods of
the tests, within about two CPU seconds for the whole job.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product

from ripadm.benchmark.theory import (
    proposition_2_5,
    proposition_3_4,
    results,
    runs,
    step_errors,
    theorem_1_7,
)
from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.instances import Instance, SmoothInstance
from ripadm.benchmark.theory.pairs import KULLBACK_LEIBLER, LOG_QUAD, Pair
from ripadm.benchmark.theory.results import Row

PAIRS = (LOG_QUAD, KULLBACK_LEIBLER)
RHOS = (0.7, 1.0, 1.6)  # those of the thesis's experiments that lie in the proven range

# Kullback-Leibler stops at λ = 1. At λ = 3, entries of x that are positive at the solution dip
# below 1e-150. The method goes on in log x, but the x that it yields no longer determines H(x̄, x).
EXACT_PENALTIES = {
    LOG_QUAD: (0.01, 0.3, 1.0, 10.0),
    KULLBACK_LEIBLER: (0.01, 0.3, 1.0),
}
INEXACT_PENALTIES = (0.1, 1.0)
IPA_PENALTIES = (1e-5, 1e-3, 0.1)  # Theorem 1.7 is tightest for short steps

EXACT_ITERATIONS = 300
INEXACT_ITERATIONS = 30  # each has an inner loop, and costs far more
IPA_ITERATIONS = 30


def exact_ripadm(instance: Instance) -> Iterator[Row]:
    """Check Proposition 3.4 at each ρ, and Proposition 2.5 at ρ = 1."""
    method = "ripadm"
    for pair in PAIRS:
        for penalty, rho in product(EXACT_PENALTIES[pair], RHOS):
            run = runs.record(instance.problem, method, pair, penalty, rho, EXACT_ITERATIONS)
            row = partial(_row, instance, method, pair, penalty, rho)
            if rho == 1:
                yield row(results.PROPOSITION_2_5, proposition_2_5.inequality(run, instance.saddle))
            yield row(results.PROPOSITION_3_4, proposition_3_4.inequality(run, instance.saddle))


def inexact_ripadm(instance: Instance) -> Iterator[Row]:
    """Check Proposition 2.5 with its error terms, and that the errors are as small as promised."""
    method = "ripadm-inexact"
    rho = 1.0
    for pair, penalty in product(PAIRS, INEXACT_PENALTIES):
        run = runs.record(instance.problem, method, pair, penalty, rho, INEXACT_ITERATIONS)
        errors = step_errors.recover(run, instance.shortest_error)
        row = partial(_row, instance, method, pair, penalty, rho)
        yield row(results.PROPOSITION_2_5, proposition_2_5.inequality(run, instance.saddle, errors))
        yield row(results.ERROR_LIMITS, step_errors.inequality(run, errors))


def ipa(instance: SmoothInstance) -> Iterator[Row]:
    """Check Theorem 1.7(i)."""
    for pair, penalty in product(PAIRS, IPA_PENALTIES):
        x = runs.record_ipa(instance.problem, pair, penalty, IPA_ITERATIONS)
        bound = theorem_1_7.inequality(instance.problem, pair, penalty, x, instance.minimiser)
        yield _row(instance, "ipa", pair, penalty, None, results.THEOREM_1_7, bound)


def _row(
    instance: Instance | SmoothInstance,
    method: str,
    pair: Pair,
    penalty: float,
    rho: float | None,
    statement: str,
    inequality: Inequality,
) -> Row:
    return Row(
        statement=statement,
        problem=instance.kind,
        instance=instance.name,
        method=method,
        distance=pair.name,
        penalty=penalty,
        rho=rho,
        iterations=len(inequality.lesser),
        violations=inequality.violations(),
        tightness=round(inequality.tightness(), 4),
    )
