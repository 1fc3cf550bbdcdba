"""The augmented Walrasian method (section 5.2), and a Newton polish of its answer."""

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
from ripadm.linalg import arrays
from ripadm.linalg.arrays import Array
from ripadm.steps.budget import project

GROWTH = 3.0  # of r, which starts at 1
LARGEST_R = 1e12


@dataclass(frozen=True)
class Equilibrium:
    """Prices on the simplex, with the excess supply and allocations (one row per agent) at them.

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


class _Market:
    """The economy at given prices. Only goods that somebody wants are priced.

    Each good is measured in units of its total endowment, so `s` is relative excess supply.
    """

    def __init__(self, economy: Economy, source: str, prices: Array, near: Array | None = None):
        self.economy, self.source, self.prices = economy, source, prices / prices.sum()
        self.priced, total = prices > 0, economy.endowments.sum(axis=0)
        self.total = total[self.priced]
        self.bundles = economy.demands(self.prices, source, near)
        self.excess_supply = total - self.bundles.sum(axis=0)
        self.s = self.excess_supply[self.priced] / self.total
        self.imbalance = float(np.abs(self.s).max())

    def jacobian(self) -> Array:
        full = self.economy.supply_jacobian(self.prices, self.bundles)
        return full[np.ix_(self.priced, self.priced)] / self.total[:, None]

    def value_shares(self) -> Array:
        values = self.prices[self.priced] * self.total
        return values / values.sum()

    def moved(self, step: Array) -> "_Market":
        """The market after a step in log prices, which keeps them inside the simplex."""
        prices = self.prices.copy()
        prices[self.priced] = np.maximum(prices[self.priced] * np.exp(step), 1e-100)
        return _Market(self.economy, self.source, prices, self.bundles)


def _augmented(s: Array, q: Array, r: float) -> float:
    """The augmented Walrasian: min over z in the simplex of <z, s> + ‖z − q‖²/(2r)."""
    z = project(q - r * (s - s.min()), np.ones(len(s)), 1.0)
    return float(z @ s + (z - q) @ (z - q) / (2 * r))


def _phase_one(market: _Market) -> Array:
    """argmin over q of the augmented Walrasian: the vertex of the good in shortest supply."""
    return np.eye(len(market.s))[market.s.argmin()]


def _phase_two(market: _Market, q: Array, r: float) -> _Market:
    """argmax over p of the augmented Walrasian, by Levenberg-Marquardt steps in log prices.

    Each step maximises it with s linearised, less a damping term. The dual of that step is a
    quadratic programme in z on the simplex.
    """
    goods, damping, value = len(q), 1.0, _augmented(market.s, q, r)
    upper, lower = np.append(np.full(goods, 1e30), 1.0), np.append(np.zeros(goods), 1.0)
    sense = np.append(np.zeros(goods), 5).astype(np.intc)  # the last row is an equality
    for _ in range(100):
        J = market.jacobian()
        response = J.T / (damping * market.value_shares()[:, None])
        H = J @ response + np.eye(goods) / r
        H += H.diagonal().min()  # constant on the simplex, and keeps H well conditioned
        z, _, flag, _ = daqp.solve(
            H, market.s - q / r, np.ones((1, goods)), upper, lower, sense, primal_tol=1e-13
        )
        step = response @ z
        length = np.abs(step).max()
        if flag > 0 and length < 1e-3 / r:
            break
        trial = market.moved(step / max(1.0, length)) if flag > 0 else market
        if (new_value := _augmented(trial.s, q, r)) > value:
            market, value, damping = trial, new_value, max(damping / 4, 1e-8)
        elif (damping := damping * 8) > 1e6 or length < 1e-12:
            break
    return market


def _rounds(market: _Market) -> Iterator[tuple[float, _Market]]:
    r = 1.0
    while r <= LARGEST_R:
        market = _phase_two(market, _phase_one(market), r)
        yield r, market
        r *= GROWTH


def _polish(market: _Market, tol: float) -> tuple[_Market, int]:
    """Damped Newton steps on log(demand/supply) = 0, which weighs cheap and dear goods alike."""

    def misfit(market: _Market) -> Array:
        return np.log(np.maximum(1 - market.s, 1e-300))

    steps = 0
    while market.imbalance > tol and steps < 100:
        slope = market.jacobian() / np.maximum(1 - market.s, 1e-300)[:, None]
        step = np.linalg.lstsq(slope, misfit(market), rcond=1e-12)[0]
        step /= max(1.0, np.abs(step).max() / 2)
        trials = (market.moved(step / 2**halvings) for halvings in range(20))
        better = next(
            (t for t in trials if arrays.norm(misfit(t)) < arrays.norm(misfit(market))), None
        )
        if better is None:
            break
        market, steps = better, steps + 1
    return market, steps


def equilibrium(
    economy: str | PathLike[str] | Mapping[str, Any] | Economy,
    *,
    demand: str = "closed-form",
    tol: float = 1e-8,
    max_iterations: int = 100,
    polish: bool = True,
) -> Equilibrium:
    """Find prices that clear every market to `tol` of its total endowment.

    The result has `status`, `prices`, `excess_supply`, `allocations`, `iterations`, `imbalance`,
    `polish_steps` and `trace`.

    Parameters
    ----------
    economy : path or mapping
        A YAML or JSON file, or a mapping of the same shape.
    demand : "closed-form", "agpm" or "pdipm"
        How the agents' demands are found.
    tol : float
    max_iterations : int
        Rounds of Phase I and Phase II.
    polish : bool
        Let Newton's method take over if the rounds stall above `tol`.
    """
    if demand not in DEMAND_SOURCES:
        raise unknown("demand source", demand, DEMAND_SOURCES)
    tol, rounds = checks.positive("tol", tol), checks.count("max_iterations", max_iterations)
    if not isinstance(economy, Economy):
        economy = read_economy(economy)
    trace: dict[str, list[Any]] = {"r": [], "prices": [], "excess_supply": [], "imbalance": []}
    polish_steps = 0
    with np.errstate(all="ignore"):
        wanted = economy.weights[economy.endowments.any(axis=1)].any(axis=0)
        start = _Market(economy, demand, wanted / economy.endowments.sum(axis=0))
        for r, market in islice(_rounds(start), rounds):
            for name, values in trace.items():
                values.append(r if name == "r" else getattr(market, name))
            history = trace["imbalance"]
            if market.imbalance <= tol or (r > 1e4 and history[-1] > 0.9 * history[-4]):
                break
        if polish and len(trace["r"]) < rounds:
            market, polish_steps = _polish(market, tol)
    return Equilibrium(
        "converged" if market.imbalance <= tol else "not_cleared",
        market.prices,
        market.excess_supply,
        market.bundles,
        len(trace["r"]),
        market.imbalance,
        polish_steps,
        trace,
    )
