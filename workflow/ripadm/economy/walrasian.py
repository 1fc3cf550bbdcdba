"""Equilibrium prices by the augmented Walrasian method (section 5.2, after the thesis's [56]).

The problem is to find prices p on the unit simplex Δ at which the excess supply s(p) has no
negative entry. Such prices maximise the least value, over q in Δ, of the Walrasian <q, s(p)>. The
method works with a smoothed form of it, the augmented Walrasian

    W(p, q) = min over z in Δ of <z, s(p)> + ‖z − q‖²/(2r).

A round minimises W over q (Phase I), maximises it over p (Phase II), and then raises r. The excess
supply falls about as 1/r. The thesis states the two phases but not how to solve them, so the steps
of Phase II and the schedule of r are this package's own. So is the polish: a nearly free good
hardly shows in W, and where that stalls the rounds, Newton's method finishes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from os import PathLike
from typing import Any

import daqp
import numpy as np

from ripadm.economy.model import DEMAND_SOURCES, Economy
from ripadm.economy.reader import read_economy
from ripadm.inputs import checks
from ripadm.inputs.errors import unknown
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.budget import project

LOWEST_PRICE = 1e-100  # keeps a wanted good's price from underflowing to 0

# The schedule of r. This and the next three groups are empirical.
FIRST_R = 1.0
R_GROWTH = 3.0
LARGEST_R = 1e12

# Once r is large, the rounds have stalled if the last few left most of the imbalance.
STALL_FROM_R = 1e4
STALL_ROUNDS = 3
STALL_SHARE = 0.9

# Phase II. Its steps are measured by the largest change in a log price.
MOST_PHASE_TWO_STEPS = 100
STEP_TOLERANCE = 1e-3  # over r, since the accuracy of a round is of the order 1/r
SHORTEST_STEP = 1e-12
LONGEST_STEP = 1.0
DAMPING_FALL = 4  # after a step that raises W
DAMPING_RISE = 8  # after one that does not
LEAST_DAMPING = 1e-8
MOST_DAMPING = 1e6

# The polish.
MOST_NEWTON_STEPS = 100
LONGEST_NEWTON_STEP = 2.0
MOST_HALVINGS = 20

# Scaling all prices changes no demand, so the Jacobian is singular. Singular values below this
# share of the largest count as 0.
RANK_TOLERANCE = 1e-12

_DAQP_INFINITY = 1e30
_DAQP_EQUALITY = 5  # the `sense` of a row that must hold with equality


@dataclass(frozen=True)
class Equilibrium:
    """Prices that sum to 1, with the excess supply and allocations (one row per agent) at them.

    `status` is `converged` or `not_cleared`. `imbalance` is the largest excess supply or demand as
    a fraction of the good's total endowment. `iterations` counts rounds of Phase I and II, and
    `polish_steps` the Newton steps after them. `trace` has `r`, `prices`, `excess_supply` and
    `imbalance` for each round.
    """

    status: str
    prices: Array
    excess_supply: Array
    allocations: Array
    iterations: int
    imbalance: float
    polish_steps: int
    trace: dict[str, list[Any]] = field(repr=False)


def equilibrium(
    economy: str | PathLike[str] | Mapping[str, Any] | Economy,
    *,
    demand: str = "closed-form",
    tol: float = 1e-8,
    max_iterations: int = 100,
    polish: bool = True,
) -> Equilibrium:
    """Find prices at which the demand for every wanted good matches its supply.

    The result has `status`, `prices`, `excess_supply`, `allocations`, `iterations`, `imbalance`,
    `polish_steps` and `trace`.

    Parameters
    ----------
    economy : path or mapping
        A YAML or JSON file, or a mapping of the same shape.
    demand : "closed-form", "agpm" or "pdipm"
        How the agents' demands are found.
    tol : float
        The excess supply or demand allowed, as a fraction of a good's total endowment.
    max_iterations : int
        The most rounds of Phase I and Phase II.
    polish : bool
        Let Newton's method take over if the rounds stall above `tol`.
    """
    if demand not in DEMAND_SOURCES:
        raise unknown("demand source", demand, DEMAND_SOURCES)
    tol = checks.positive("tol", tol)
    max_iterations = checks.count("max_iterations", max_iterations)
    if not isinstance(economy, Economy):
        economy = read_economy(economy)

    trace: dict[str, list[Any]] = {"r": [], "prices": [], "excess_supply": [], "imbalance": []}
    polish_steps = 0
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then rejected
        start = _Market(economy, demand, _first_prices(economy))
        for r, market in islice(_rounds(start), max_iterations):
            trace["r"].append(r)
            trace["prices"].append(market.prices)
            trace["excess_supply"].append(market.excess_supply)
            trace["imbalance"].append(market.imbalance)
            if market.imbalance <= tol or _has_stalled(r, trace["imbalance"]):
                break
        iterations = len(trace["r"])
        if polish and iterations < max_iterations:
            market, polish_steps = _polish(market, tol)

    return Equilibrium(
        status="converged" if market.imbalance <= tol else "not_cleared",
        prices=market.prices,
        excess_supply=market.excess_supply,
        allocations=market.bundles,
        iterations=iterations,
        imbalance=market.imbalance,
        polish_steps=polish_steps,
        trace=trace,
    )


def _first_prices(economy: Economy) -> Array:
    """Return prices at which the supply of every wanted good is worth the same.

    A good is free if nobody wants it, or only agents who have nothing to pay with.
    """
    owns_something = economy.endowments.any(axis=1)
    is_wanted = economy.weights[owns_something].any(axis=0)
    return is_wanted / economy.supply


def _has_stalled(r: float, imbalances: list[float]) -> bool:
    if r <= STALL_FROM_R:
        return False
    return imbalances[-1] > STALL_SHARE * imbalances[-1 - STALL_ROUNDS]


class _Market:
    """The economy at given prices, with its demands computed once.

    A good with the price 0 stays free, and the method leaves it out. `s` is the excess supply of
    the other goods, each as a fraction of its supply, so that the user's units make no difference.
    """

    def __init__(
        self, economy: Economy, source: str, prices: Array, near: Array | None = None
    ) -> None:
        self.economy = economy
        self.source = source
        self.prices = prices / prices.sum()
        self.bundles = economy.demands(self.prices, source, near)
        self.excess_supply = economy.supply - self.bundles.sum(axis=0)

        self.is_priced = prices > 0
        self.priced_supply = economy.supply[self.is_priced]
        self.s = self.excess_supply[self.is_priced] / self.priced_supply
        self.imbalance = float(np.abs(self.s).max())

    def jacobian(self) -> Array:
        """Return the derivative of `s` with respect to the log prices."""
        of_all_goods = self.economy.supply_jacobian(self.prices, self.bundles)
        of_priced_goods = of_all_goods[np.ix_(self.is_priced, self.is_priced)]
        return of_priced_goods / self.priced_supply[:, None]

    def value_shares(self) -> Array:
        """Return each priced good's share in the value of all goods."""
        values = self.prices[self.is_priced] * self.priced_supply
        return values / values.sum()

    def demand_over_supply(self) -> Array:
        """Return that ratio for each priced good, kept positive so that it has a logarithm."""
        return np.maximum(1 - self.s, 1e-300)

    def moved(self, step: Array) -> "_Market":
        """Return the market after a step in the log prices, which keeps the prices positive."""
        prices = self.prices.copy()
        prices[self.is_priced] = np.maximum(prices[self.is_priced] * np.exp(step), LOWEST_PRICE)
        return _Market(self.economy, self.source, prices, near=self.bundles)


def _rounds(market: _Market) -> Iterator[tuple[float, _Market]]:
    """Yield r and the market after each round."""
    r = FIRST_R
    while r <= LARGEST_R:
        q = _phase_one(market)
        market = _phase_two(market, q, r)
        yield r, market
        r *= R_GROWTH


def _augmented_walrasian(s: Array, q: Array, r: float) -> float:
    """Return W(p, q) from s = s(p). The minimising z is the projection of q − r·s onto Δ."""
    # A shift of s leaves the projection as it is. Without it, a large r·s would swamp q.
    z = project(q - r * (s - s.min()), np.ones(len(s)), 1.0)
    return float(z @ s + (z - q) @ (z - q) / (2 * r))


def _phase_one(market: _Market) -> Array:
    """Return the q that minimises W: the vertex of Δ for the good in shortest supply."""
    q = np.zeros(len(market.s))
    q[market.s.argmin()] = 1
    return q


def _phase_two(market: _Market, q: Array, r: float) -> _Market:
    """Return the market at the prices that maximise W, found by Levenberg-Marquardt steps.

    A step is kept only if it raises W. Otherwise it is tried again with more damping.
    """
    value = _augmented_walrasian(market.s, q, r)
    damping = 1.0
    for _ in range(MOST_PHASE_TWO_STEPS):
        step = _damped_step(market, q, r, damping)
        if step is not None:
            length = np.abs(step).max()
            if length < STEP_TOLERANCE / r:
                break
            trial = market.moved(_shortened(step, LONGEST_STEP))
            trial_value = _augmented_walrasian(trial.s, q, r)
            if trial_value > value:
                market = trial
                value = trial_value
                damping = max(damping / DAMPING_FALL, LEAST_DAMPING)
                continue
            if length < SHORTEST_STEP:
                break
        damping *= DAMPING_RISE
        if damping > MOST_DAMPING:
            break
    return market


def _damped_step(market: _Market, q: Array, r: float, damping: float) -> Array | None:
    """Return a step d in the log prices, or None if its quadratic programme was not solved.

    With the Jacobian J and the value shares v, d maximises W at the linearised excess supply
    s + Jd, less damping·Σ vⱼdⱼ²/2. For a fixed z the best step is d = Jᵀz/(damping·v). Putting
    that in leaves a quadratic programme for z on Δ.
    """
    J = market.jacobian()
    step_per_z = J.T / (damping * market.value_shares()[:, None])
    H = J @ step_per_z + np.eye(len(q)) / r
    H += H.diagonal().min()  # adds a constant on Δ, and keeps H well conditioned
    z = _minimise_on_simplex(H, market.s - q / r)
    if z is None:
        return None
    return step_per_z @ z


def _minimise_on_simplex(H: Array, c: Array) -> Array | None:
    """Return the z in Δ that minimises <z, Hz>/2 + <c, z>, or None if DAQP fails."""
    # DAQP takes the bounds on the variables first, and then those on the one row, Σz = 1.
    size = len(c)
    row = np.ones((1, size))
    lower = np.append(np.zeros(size), 1.0)
    upper = np.append(np.full(size, _DAQP_INFINITY), 1.0)
    sense = np.append(np.zeros(size), _DAQP_EQUALITY).astype(np.intc)
    z, _, exit_flag, _ = daqp.solve(H, c, row, upper, lower, sense, primal_tol=1e-13)
    if exit_flag <= 0:  # z may then be uninitialised memory
        return None
    return z


def _shortened(step: Array, longest: float) -> Array:
    """Return the step, scaled down if need be so that no entry is larger than `longest`."""
    return step / max(1.0, np.abs(step).max() / longest)


def _polish(market: _Market, tol: float) -> tuple[_Market, int]:
    """Return the market after Newton's method on log(demand/supply) = 0, and the number of steps.

    Unlike W, this equation weighs cheap and dear goods alike.
    """
    steps = 0
    while market.imbalance > tol and steps < MOST_NEWTON_STEPS:
        better = _newton_step(market)
        if better is None:
            break
        market = better
        steps += 1
    return market, steps


def _newton_step(market: _Market) -> _Market | None:
    """Return the market after one step, halved until it lowers the residual; None if none does."""
    ratios = market.demand_over_supply()
    residual = np.log(ratios)
    minus_derivative = market.jacobian() / ratios[:, None]
    full_step = np.linalg.lstsq(minus_derivative, residual, rcond=RANK_TOLERANCE)[0]
    step = _shortened(np.asarray(full_step), LONGEST_NEWTON_STEP)
    for halvings in range(MOST_HALVINGS):
        trial = market.moved(step / 2**halvings)
        trial_residual = np.log(trial.demand_over_supply())
        if norm(trial_residual) < norm(residual):
            return trial
    return None
