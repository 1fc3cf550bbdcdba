"""Which statement is checked on which run. There is one function for each way of running.

The values of λ lie far apart, because the terms in 1/λ decide an inequality when λ is small, and
the terms in λ when it is large. They and the runs' lengths are chosen to catch the wrong methods of
the tests, within about seven CPU seconds for the whole job.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ripadm.benchmark.theory import (
    added_errors,
    proposition_2_5,
    proposition_3_4,
    results,
    runs,
    step_errors,
    theorem_1_7,
)
from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.instances import ORTHANT_PAIRS, Instance, SmoothInstance
from ripadm.benchmark.theory.pairs import KULLBACK_LEIBLER, Pair
from ripadm.benchmark.theory.results import Row
from ripadm.benchmark.theory.runs import Run
from ripadm.benchmark.theory.step_errors import StepErrors

RHOS = (0.7, 1.0, 1.6)  # those of the thesis's experiments that lie in the proven range

EXACT_PENALTIES = (0.01, 0.3, 1.0, 10.0)
ADDED_ERROR_PENALTIES = (0.03, 0.3, 1.0)
INEXACT_PENALTIES = (0.1, 0.3)  # a larger λ makes the inner loops far longer
IPA_PENALTIES = (1e-5, 1e-3, 0.1)  # Theorem 1.7 is tightest for short steps

# Kullback-Leibler stops at λ = 1. At λ = 3, entries of x that are positive at the solution dip
# below 1e-150. The method goes on in log x, but the x that it yields no longer determines H(x̄, x).
# The added errors make that happen at λ = 1 already.
HIGHEST_KL_PENALTY = 1.0
HIGHEST_KL_PENALTY_WITH_ADDED_ERRORS = 0.3

# A step with an inner loop costs far more than one with a formula, so its runs are shorter.
EXACT_ITERATIONS = 300
EXACT_ITERATIONS_WITHOUT_X_FORMULA = 40
ADDED_ERROR_ITERATIONS = 40
INEXACT_ITERATIONS = 25
IPA_ITERATIONS = 30


def exact_ripadm(instance: Instance) -> Iterator[Row]:
    """Check (2.28) and (3.11) without their error terms."""
    method = "ripadm"
    iterations = EXACT_ITERATIONS if instance.has_x_formula else EXACT_ITERATIONS_WITHOUT_X_FORMULA
    for pair, penalty, rho in _settings(instance, EXACT_PENALTIES):
        run = runs.record(instance.problem, method, pair, penalty, rho, iterations)
        yield from _propositions(instance, method, run, errors=None)


def ripadm_with_added_errors(instance: Instance) -> Iterator[Row]:
    """Check (2.28) and (3.11) with large errors, which are known before the run."""
    settings = _settings(instance, ADDED_ERROR_PENALTIES, HIGHEST_KL_PENALTY_WITH_ADDED_ERRORS)
    for pair, penalty, rho in settings:
        run, errors = added_errors.record(
            instance.problem, pair, penalty, rho, ADDED_ERROR_ITERATIONS
        )
        yield from _propositions(instance, results.WITH_ADDED_ERRORS, run, errors)


def inexact_ripadm(instance: Instance) -> Iterator[Row]:
    """Check that the errors are within their limits, and (2.28) and (3.11) with those errors."""
    method = "ripadm-inexact"
    for pair, penalty, rho in _settings(instance, INEXACT_PENALTIES):
        run = runs.record(instance.problem, method, pair, penalty, rho, INEXACT_ITERATIONS)
        errors = step_errors.recover(run, instance.shortest_error)
        limits = step_errors.inequality(run, errors)
        yield _row(instance, method, pair, penalty, rho, results.ERROR_LIMITS, limits)
        yield from _propositions(instance, method, run, step_errors.within_limits(run, errors))


def ipa(instance: SmoothInstance) -> Iterator[Row]:
    """Check Theorem 1.7(i)."""
    for pair, penalty in product(ORTHANT_PAIRS, IPA_PENALTIES):
        x = runs.record_ipa(instance.problem, pair, penalty, IPA_ITERATIONS)
        bound = theorem_1_7.inequality(instance.problem, pair, penalty, x, instance.minimiser)
        yield _row(instance, "ipa", pair, penalty, None, results.THEOREM_1_7, bound)


def _settings(
    instance: Instance, penalties: tuple[float, ...], highest_kl_penalty: float = HIGHEST_KL_PENALTY
) -> Iterator[tuple[Pair, float, float]]:
    """Yield each distance, λ and ρ to run with."""
    for pair, penalty, rho in product(instance.pairs, penalties, RHOS):
        if pair is not KULLBACK_LEIBLER or penalty <= highest_kl_penalty:
            yield pair, penalty, rho


def _propositions(
    instance: Instance, method: str, run: Run, errors: StepErrors | None
) -> Iterator[Row]:
    """Check Proposition 2.5 if ρ = 1, and Proposition 3.4 for any ρ."""
    row = partial(_row, instance, method, run.pair, run.penalty, run.rho)
    if run.rho == 1:
        inequality = proposition_2_5.inequality(run, instance.saddle, errors)
        yield row(results.PROPOSITION_2_5, inequality)
    relaxed = row(results.PROPOSITION_3_4, proposition_3_4.inequality(run, instance.saddle, errors))
    if errors is None:
        yield relaxed
    else:
        yield _with_facts_on_errors(relaxed, instance, run, errors)


def _with_facts_on_errors(row: Row, instance: Instance, run: Run, errors: StepErrors) -> Row:
    """Add how large the errors were, and what the extra term of (3.11) did."""
    terms = np.abs(proposition_3_4.extra_term(run, errors))
    second_half = terms[len(terms) // 2 :]
    without_the_term = proposition_3_4.without_extra_term(run, instance.saddle, errors)
    return replace(
        row,
        largest_x_error=_four_digits(np.linalg.norm(errors.a, axis=1).max()),
        largest_z_error=_four_digits(np.linalg.norm(errors.b, axis=1).max()),
        extra_term_needed=without_the_term.violations(),
        extra_term_sum=_four_digits(terms.sum()),
        extra_term_late_sum=_four_digits(second_half.sum()),
    )


def _four_digits(value: float) -> float:
    return float(f"{value:.4g}")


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
        above_rounding=inequality.above_rounding(),
    )
