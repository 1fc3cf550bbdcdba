"""The proximal method of multipliers (4.1)-(4.2), with a growing penalty for each row."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ripadm import matrices
from ripadm.arrays import Array
from ripadm.errors import SubproblemError
from ripadm.quadratic import kkt
from ripadm.quadratic.model import Model
from ripadm.quadratic.newton import Augmented

# In equilibrated units.
FIRST_PENALTY, LAST_PENALTY = 10.0, 1e7
FIRST_WEIGHT, LAST_WEIGHT = 1e-3, 1e-8
NEWTON_STEPS = 30  # in one round
LOCAL_FROM = 6, 20  # from this round, without and with a 1-norm, each variable has its own balance
EXACT = 1e6, 1e-8  # the penalty and weight that regularise the exact solve


class Round(NamedTuple):
    u: Array
    y: Array  # one for each row of the `Augmented`
    exact: bool  # whether it comes from the exact solve


def _largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))


def error(solver: Augmented, u: Array, y: Array) -> float:
    """The KKT residual in the equilibrated units, relative to the largest term."""
    values, Pu = solver.G(u), solver.model.P @ u
    size = max(_largest(u), 1e-300)
    pull = max(_largest(Pu), _largest(solver.model.q), _largest(y), 1e-300)
    size = max(size, 1e-6 * pull)
    ratio = pull / size
    moved = solver.multipliers(values + y / ratio, np.full(len(y), ratio))
    return max(_largest(moved - y), _largest(Pu + solver.model.q + solver.GT(y))) / pull


def _balance(solver: Augmented, u: Array, y: Array, last: float) -> float:
    """The size of the multipliers over that of the variables, which the penalties follow."""
    pull, size = max(_largest(y), _largest(solver.model.q)), _largest(u)
    return min(max(pull / size, last / 100), last * 100) if size and pull else last


def _local_balance(
    solver: Augmented, u: Array, y: Array, usual: float, reach: float
) -> tuple[Array, Array]:
    """The same ratio for each variable, and what it implies for each row.

    It repairs an equilibration that has left the solution's entries of very different sizes.
    A large ratio holds its variable still, so it is at most `reach` times the usual one.
    """
    model = solver.model
    pull = abs(model.P) @ np.abs(u) + np.abs(model.q) + abs(model.CT) @ np.abs(y[: solver.rows])
    ratios = np.where((pull > 0) & (u != 0), (pull + model.gamma) / np.abs(u), usual)
    columns = ratios.clip(usual * 1e-8, usual * reach)
    squares = matrices.mapped(np.square, model.C) @ (1 / columns)
    return columns, np.append(np.where(squares > 0, 1 / squares, usual), columns[solver.kinks])


def rounds(solver: Augmented, u: Array, y: Array) -> Iterator[Round]:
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
        c = solver.model.q - weights * u
        loose = 1e-2 * now * max(_largest(y), _largest(solver.model.q))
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
        if k < LOCAL_FROM[bool(len(solver.kinks))]:
            columns, rows = np.full(len(u), balance), np.full(len(y), balance)
        else:
            columns, rows = _local_balance(solver, u, y, balance, 10 ** min(k / 2, 8))


def minimizer(model: Model) -> Array:
    """The solution of a model without `d`, to 1e-9."""
    test, start = kkt.Judge(model, 1e-9), (np.zeros(len(model.q)), np.zeros(len(model.lower)))
    for u, y, _ in islice(rounds(Augmented(model.scaled()), *start), 100):
        if found := test(*model.units.restored(u, y)):
            return found[0]
    raise SubproblemError("a quadratic subproblem could not be solved")
