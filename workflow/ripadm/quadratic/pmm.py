"""The proximal method of multipliers (4.1)-(4.2), with a growing penalty for each row."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.quadratic import kkt
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.newton import AugmentedLagrangian

# In equilibrated units.
FIRST_PENALTY, LAST_PENALTY = 10.0, 1e7
FIRST_WEIGHT, LAST_WEIGHT = 1e-3, 1e-8
NEWTON_STEPS = 30  # in one round
LOCAL_FROM = 6, 20  # from this round, without and with a 1-norm, each variable has its own balance
EXACT = 1e6, 1e-8  # the penalty and weight that regularise the exact solve
DOUBT_AFTER = 25  # rounds after which a problem may well be infeasible or unbounded
MOST_ROUNDS = 300


class Round(NamedTuple):
    u: Array
    y: Array  # one for each row of the `AugmentedLagrangian`
    exact: bool  # whether it comes from the exact solve


def _largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))


def error(solver: AugmentedLagrangian, u: Array, y: Array) -> float:
    """The KKT residual in the equilibrated units, relative to the largest term."""
    values, Pu = solver.G(u), solver.form.P @ u
    size = max(_largest(u), 1e-300)
    pull = max(_largest(Pu), _largest(solver.form.q), _largest(y), 1e-300)
    size = max(size, 1e-6 * pull)
    ratio = pull / size
    moved = solver.multipliers(values + y / ratio, np.full(len(y), ratio))
    return max(_largest(moved - y), _largest(Pu + solver.form.q + solver.GT(y))) / pull


def _balance(solver: AugmentedLagrangian, u: Array, y: Array, last: float) -> float:
    """The size of the multipliers over that of the variables, which the penalties follow."""
    pull, size = max(_largest(y), _largest(solver.form.q)), _largest(u)
    return min(max(pull / size, last / 100), last * 100) if size and pull else last


def _local_balance(
    solver: AugmentedLagrangian, u: Array, y: Array, usual: float, reach: float
) -> tuple[Array, Array]:
    """The same ratio for each variable, and what it implies for each row.

    It repairs an equilibration that has left the solution's entries of very different sizes.
    A large ratio holds its variable still, so it is at most `reach` times the usual one.
    """
    model = solver.form
    pull = abs(model.P) @ np.abs(u) + np.abs(model.q) + abs(model.CT) @ np.abs(y[: solver.rows])
    ratios = np.where((pull > 0) & (u != 0), (pull + model.gamma) / np.abs(u), usual)
    columns = ratios.clip(usual * 1e-8, usual * reach)
    squares = matrices.mapped(np.square, model.C) @ (1 / columns)
    return columns, np.append(np.where(squares > 0, 1 / squares, usual), columns[solver.l1_indices])


def rounds(solver: AugmentedLagrangian, u: Array, y: Array) -> Iterator[Round]:
    """Each round's point, or that of the exact solve on its active rows where this is better."""
    penalty, weight, balance = (
        np.where(solver.outside, FIRST_PENALTY, FIRST_PENALTY / 10),
        FIRST_WEIGHT,
        1.0,
    )
    columns, rows = np.ones(len(u)), np.ones(len(y))
    before, active, now = np.full(len(y), np.inf), solver.active(y), 1.0
    for k in count(1):
        penalties, weights = rows * penalty, columns * weight
        c = solver.form.q - weights * u
        loose = 1e-2 * now * max(_largest(y), _largest(solver.form.q))
        last = u
        u, new, solved = solver.minimize(
            u, c, y / penalties, penalties, weights, NEWTON_STEPS, loose
        )
        if not solved and _largest(u - last) <= 1e-12 * _largest(u):
            penalty = np.maximum(penalty / 1000, 1)  # rounding has stalled the steps
        elif not solved:
            yield Round(u, y, False)
            continue
        residuals, y = np.abs(new - y) / penalties, new
        changed = np.count_nonzero(active != (active := solver.active(y)))
        best, now = Round(u, y, False), error(solver, u, y)
        if not changed or now < 1e-4:
            trial = solver.exact(u, y, rows * EXACT[0], columns * EXACT[1])
            if error(solver, *trial) < max(now, 1e-12):
                best = Round(*trial, True)
        yield best
        slow = residuals > np.maximum(0.25 * before, 1e-14 * _largest(u))
        # A stiff 1-norm makes the line search crawl, so its penalties grow more slowly.
        growth = np.where(solver.outside, np.where(slow, 10.0, 2.0), np.where(slow, 2.0, 1.3))
        penalty = np.minimum(penalty * growth, LAST_PENALTY)
        before, weight = residuals, max(weight / 10, LAST_WEIGHT)
        balance = _balance(solver, u, y, balance)
        if k < LOCAL_FROM[bool(len(solver.l1_indices))]:
            columns, rows = np.full(len(u), balance), np.full(len(y), balance)
        else:
            columns, rows = _local_balance(solver, u, y, balance, 10 ** min(k / 2, 8))


def from_zero(form: QuadraticForm) -> Iterator[tuple[Array, Array]]:
    """Yield u and y of any form after each round from a cold start, in the form's own units."""
    form = form.expanded()
    solver = AugmentedLagrangian(form.scaled())
    start = np.zeros(len(form.q)), np.zeros(len(solver.cap))
    for u, y, _ in islice(rounds(solver, *start), MOST_ROUNDS):
        yield form.units.restored(u, y[: solver.rows])


def minimizer(model: QuadraticForm) -> Array:
    """The solution of a model without `d`, to 1e-9."""
    test, start = kkt.KktTest(model, 1e-9), (np.zeros(len(model.q)), np.zeros(len(model.lower)))
    for u, y, _ in islice(rounds(AugmentedLagrangian(model.scaled()), *start), 100):
        if found := test(*model.units.restored(u, y)):
            return found[0]
    raise SubproblemError("a quadratic subproblem could not be solved")
