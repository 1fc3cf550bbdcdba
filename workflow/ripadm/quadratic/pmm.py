"""The proximal method of multipliers (PMM) for a form, with a growing penalty for each row.

The method is Rockafellar's (1976), and the thesis states it as (4.1)-(4.2). With the augmented
Lagrangian L of `newton.py`, one *round* is

    uᵏ⁺¹ = argmin L(u, yᵏ) + ½Σ weightⱼ(uⱼ − uᵏⱼ)²,                    (4.1)
    yᵏ⁺¹ = yᵏ + penalty·(the rows' residuals at uᵏ⁺¹).                 (4.2)

The thesis has one penalty λ, and the weight 1/λ. Here each row has its own penalty, which grows
from round to round, while the weights fall. And once the active rows have settled, each round also
tries the exact solution that they imply.

The numbers below are empirical, and hold for a form in equilibrated units.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.quadratic import balance, scaling
from ripadm.quadratic.balance import largest
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.kkt import KktTest
from ripadm.quadratic.newton import AugmentedLagrangian

MOST_ROUNDS = 300
DOUBT_AFTER = 25  # rounds after which a problem may well be infeasible or unbounded

# Step (4.1) ends once its gradient is this share of the last round's KKT error.
INNER_TOLERANCE = 1e-2
MOST_NEWTON_STEPS = 30  # in one round
STALLED = 1e-12  # if that many steps move u by only this share of its size, they have stalled

# The exact solve is tried below this KKT error even if the active rows still change.
NEARLY_SOLVED = 1e-4
SOLVED = 1e-12  # below this KKT error its result is taken, even if the round's own is as good
# An exact solve that ends between these errors probably has the right rows, and was held back by
# the rounding that its large penalties cause. It is repeated with this share of them.
UNFINISHED_FROM = 1e-9
UNFINISHED_UP_TO = 1e-6
MILDER_PENALTY_SHARE = 1e-3

# `_kkt_error` divides by the size of u, which may be 0. It takes that size to be at least this
# share of the gradient's, and any size to be at least TINY.
SMALLEST_PRIMAL_SHARE = 1e-6
TINY = 1e-300

# The KKT rule for a general g calls `minimizer` for a proximal step, and asks whether that step
# moves z. So the step must be far more accurate than the rule's own tolerance.
MINIMIZER_TOLERANCE = 1e-9
MINIMIZER_ROUNDS = 100


class Round(NamedTuple):
    """The point that a round ends with."""

    u: Array
    y: Array  # one for each row of C and, from PMM, then one for each term of the 1-norm
    exact: bool  # whether it comes from the exact solve


def rounds(lagrangian: AugmentedLagrangian, u: Array, y: Array) -> Iterator[Round]:
    """Run PMM from (u, y) without end, and yield each round's point.

    Where the exact solve gives a better point, that is yielded. PMM itself goes on from its own.
    """
    q = lagrangian.form.q
    schedule = PenaltySchedule(lagrangian)
    active = lagrangian.active(y)
    error = 1.0
    for round_number in count(1):
        penalties, weights = schedule.current()

        # (4.1). The proximal term's centre uᵏ goes into the linear term.
        previous_u = u
        tolerance = INNER_TOLERANCE * error * max(largest(y), largest(q))
        u, next_y, finished = lagrangian.minimize(
            u, q - weights * u, y / penalties, penalties, weights, MOST_NEWTON_STEPS, tolerance
        )
        if not finished:
            if largest(u - previous_u) <= STALLED * largest(u):
                schedule.back_off()
            else:
                yield Round(u, y, exact=False)
                continue  # the next round goes on minimising, with the same y and penalties

        # (4.2), which the minimisation has worked out.
        residuals = np.abs(next_y - y) / penalties
        y = next_y

        previous_active = active
        active = lagrangian.active(y)
        has_settled = np.count_nonzero(active != previous_active) == 0
        error = kkt_error(lagrangian, u, y)
        best = Round(u, y, exact=False)
        if has_settled or error < NEARLY_SOLVED:
            trial, trial_error = _exact_solve(lagrangian, u, y, schedule)
            if trial_error < max(error, SOLVED):
                best = trial
        yield best

        schedule.grow(residuals, u)
        schedule.rebalance(u, y, round_number)


def _exact_solve(
    lagrangian: AugmentedLagrangian, u: Array, y: Array, schedule: "PenaltySchedule"
) -> tuple[Round, float]:
    """Return the solution for the rows that are active at (u, y), and its KKT error."""
    penalties, weights = schedule.for_exact_solve()
    u, y = lagrangian.exact(u, y, penalties, weights)
    error = kkt_error(lagrangian, u, y)
    if UNFINISHED_FROM < error < UNFINISHED_UP_TO:
        with suppress(SubproblemError):
            finer = lagrangian.exact(u, y, MILDER_PENALTY_SHARE * penalties, weights)
            finer_error = kkt_error(lagrangian, *finer)
            if finer_error < error:
                return Round(*finer, exact=True), finer_error
    return Round(u, y, exact=True), error


class PenaltySchedule:
    """The penalty of each row and the proximal weight of each variable, from round to round.

    Large penalties and small weights need fewer rounds, but make the Newton steps harder. So both
    start mild. Each is also multiplied by a balance; see `balance.py`.
    """

    FIRST_PENALTY = 10.0
    LAST_PENALTY = 1e7
    FIRST_WEIGHT = 1e-3
    LAST_WEIGHT = 1e-8
    WEIGHT_DECAY = 10

    # A row lags if its residual is above this share of the last one, and is not just rounding.
    # Its penalty then grows faster.
    LAGGING_SHARE = 0.25
    NEGLIGIBLE_RESIDUAL = 1e-14
    GROWTH = 2.0
    LAGGING_GROWTH = 10.0

    # A stiff 1-norm makes the line search crawl, so its penalties start lower and grow more slowly.
    L1_FIRST_PENALTY = 1.0
    L1_GROWTH = 1.3
    L1_LAGGING_GROWTH = 2.0

    BACK_OFF = 1000
    LOWEST_PENALTY = 1.0

    # From this round on, each variable and each row has a balance of its own.
    OWN_BALANCE_FROM = 6
    L1_OWN_BALANCE_FROM = 20  # in a form with a 1-norm

    # These regularise the exact solve.
    EXACT_PENALTY = 1e6
    EXACT_WEIGHT = 1e-8

    def __init__(self, lagrangian: AugmentedLagrangian) -> None:
        self._lagrangian = lagrangian
        is_constraint = lagrangian.is_constraint
        self._penalties = np.where(is_constraint, self.FIRST_PENALTY, self.L1_FIRST_PENALTY)
        self._weight = self.FIRST_WEIGHT
        self._last_residuals = np.full(lagrangian.size, np.inf)
        self._overall_balance = 1.0
        self._row_balances = np.ones(lagrangian.size)
        self._variable_balances = np.ones(len(lagrangian.form.q))

    def current(self) -> tuple[Array, Array]:
        """Return the penalties and the weights for the next round."""
        return self._row_balances * self._penalties, self._variable_balances * self._weight

    def for_exact_solve(self) -> tuple[Array, Array]:
        """Return the penalties and the weights for the exact solve."""
        return self._row_balances * self.EXACT_PENALTY, self._variable_balances * self.EXACT_WEIGHT

    def grow(self, residuals: Array, u: Array) -> None:
        """Raise the penalties, most where the `residuals` at u lag, and lower the weights."""
        rounding = self.NEGLIGIBLE_RESIDUAL * largest(u)
        lags = residuals > np.maximum(self.LAGGING_SHARE * self._last_residuals, rounding)
        growth = np.where(
            self._lagrangian.is_constraint,
            np.where(lags, self.LAGGING_GROWTH, self.GROWTH),
            np.where(lags, self.L1_LAGGING_GROWTH, self.L1_GROWTH),
        )
        self._penalties = np.minimum(self._penalties * growth, self.LAST_PENALTY)
        self._weight = max(self._weight / self.WEIGHT_DECAY, self.LAST_WEIGHT)
        self._last_residuals = residuals

    def back_off(self) -> None:
        """Lower the penalties, which have grown so large that rounding stalls the Newton steps."""
        self._penalties = np.maximum(self._penalties / self.BACK_OFF, self.LOWEST_PENALTY)

    def rebalance(self, u: Array, y: Array, round_number: int) -> None:
        """Fit the balances to the point that a round has ended with."""
        lagrangian = self._lagrangian
        overall = balance.overall(lagrangian, u, y, previous=self._overall_balance)
        self._overall_balance = overall
        own_from = self.L1_OWN_BALANCE_FROM if lagrangian.has_l1 else self.OWN_BALANCE_FROM
        if round_number < own_from:
            self._variable_balances = np.full(len(u), overall)
            self._row_balances = np.full(len(y), overall)
        else:
            balances = balance.by_entry(lagrangian, u, y, overall, round_number)
            self._variable_balances, self._row_balances = balances


def kkt_error(lagrangian: AugmentedLagrangian, u: Array, y: Array) -> float:
    """Measure how far (u, y) is from optimal, relative to the largest term of the gradient.

    This cheap measure only steers the rounds. Whether a point is accepted is up to `kkt.py`.
    """
    form = lagrangian.form
    Pu = form.P @ u
    dual_size = max(largest(Pu), largest(form.q), largest(y), TINY)
    primal_size = max(largest(u), TINY, SMALLEST_PRIMAL_SHARE * dual_size)
    # The rows are feasible and complementary just if step (4.2), with any penalty, leaves y alone.
    penalty = dual_size / primal_size
    next_y = lagrangian.multipliers(lagrangian.G(u) + y / penalty, np.full(len(y), penalty))
    gradient = Pu + form.q + lagrangian.GT(y)
    return max(largest(next_y - y), largest(gradient)) / dual_size


def from_zero(form: QuadraticForm) -> Iterator[tuple[Array, Array]]:
    """Yield u and y of any form after each round from a cold start, in the form's own units."""
    form = form.expanded()
    lagrangian = AugmentedLagrangian(form.scaled())
    start = np.zeros(len(form.q)), np.zeros(lagrangian.size)
    for u, y, _ in islice(rounds(lagrangian, *start), MOST_ROUNDS):
        yield form.units.restored(u, y[: lagrangian.rows])


def minimizer(form: QuadraticForm, sizes: Array) -> Array:
    """Return the solution u of a form without `d`, or raise `SubproblemError`.

    The first entries of u are accurate beside `sizes`. In the form's own units, one huge entry
    could make the errors of all others look like rounding.
    """
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
    curvatures = np.pad(sizes**-2.0, (0, len(form.q) - len(sizes)))  # whose units are the sizes
    units = scaling.least_squares_units(form.C, curvatures)
    test = KktTest(replace(form, inherited_units=units), MINIMIZER_TOLERANCE)
    for u, y in islice(from_zero(form), MINIMIZER_ROUNDS):
        if solution := test(u, y):
            return solution[0]
    raise SubproblemError("a quadratic subproblem could not be solved")
