"""The agent's problem (6.18), for CES and Cobb-Douglas utilities."""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array
from ripadm.problems.base import Iterate, Problem, StoppingRule
from ripadm.problems.family import Family


class Derivatives(NamedTuple):
    """∇f, and ∇²f = diag(diagonal) + rank_one·∇f∇fᵀ."""

    gradient: Array
    diagonal: Array
    rank_one: float

    def newton_step(self, prices: Array, right: Array, shortfall: float) -> tuple[Array, float]:
        """Solve ∇²f·d + m·prices = right and <prices, d> = shortfall for (d, m), in O(L).

        The rank-one term becomes a second unknown multiplier, which leaves a 2×2 system.
        """
        basis = np.array([prices, self.gradient])
        scaled = basis / self.diagonal
        (pp, pg), (_, gg) = scaled @ basis.T
        p_right, g_right = scaled @ right
        system = [[pp, pg], [self.rank_one * pg, 1 + self.rank_one * gg]]
        multipliers = np.linalg.solve(system, [p_right - shortfall, self.rank_one * g_right])
        return (right - multipliers @ basis) / self.diagonal, float(multipliers[0])


def _log_sum_exp(values: Array) -> float:
    top = values.max()
    return float(top + np.log(np.exp(values - top).sum()))


def budget_shares(weights: Array, elasticity: float, prices: Array) -> Array:
    """The share of wealth that an optimal bundle spends on each good."""
    logs = np.log(weights) + (1 - elasticity) * np.log(prices)
    return np.exp(logs - _log_sum_exp(logs))


class AgentProblem(Problem):
    """min −ln u(x) subject to <prices, x> = <prices, endowment> and x ≥ 0.

    u is the CES utility (Σ aⱼ^(1/b) xⱼ^((b−1)/b))^(b/(b−1)) with weights a and elasticity b.
    Elasticity 1 is the Cobb-Douglas utility Π xⱼ^αⱼ, with α the weights scaled to sum to 1.
    The bundle is `result.x`, and `result.y` holds the budget's multiplier.

    Parameters
    ----------
    prices : vector, positive
    endowment : vector, nonnegative
    weights : vector, positive, optional
        Equal by default.
    elasticity : float, positive
    start : vector, optional
        Where AGPM and GP start, after a projection onto the budget.
    """

    family = Family.UTILITY
    thesis_rule_needs_optimum = False
    optimum_has_a_closed_form = True

    def __init__(
        self,
        prices: Any,
        endowment: Any,
        weights: Any = None,
        elasticity: float = 1.0,
        *,
        start: Any = None,
    ) -> None:
        self.prices = checks.vector("prices", prices)
        goods, ones = len(self.prices), np.ones(len(self.prices))
        endowment = checks.vector("endowment", endowment, goods, "good")
        self.weights = ones if weights is None else checks.vector("weights", weights, goods, "good")
        self.start = ones if start is None else checks.vector("start", start, goods, "good")
        self.elasticity = checks.positive("elasticity", elasticity)
        if self.prices.min() <= 0 or self.weights.min() <= 0:
            raise InputError("prices and weights must be positive, or there is no best bundle.")
        self.wealth = float(self.prices @ endowment)
        if endowment.min() < 0 or self.wealth <= 0:
            raise InputError("the endowment must be nonnegative and not all zero.")
        self._power = 1 - 1 / self.elasticity
        self._log_weights = np.log(self.weights) / self.elasticity
        self._alpha = self.weights / self.weights.sum()

    @property
    def size(self) -> int:
        return len(self.prices)

    def f(self, x: Array) -> float:
        if self._power == 0:
            return -float(self._alpha @ np.log(x))
        return -_log_sum_exp(self._log_weights + self._power * np.log(x)) / self._power

    def derivatives(self, x: Array) -> Derivatives:
        shares = self._alpha
        if self._power:
            logs = self._log_weights + self._power * np.log(x)
            shares = np.exp(np.maximum(logs - _log_sum_exp(logs), -300))
        gradient = -shares / x
        return Derivatives(gradient, -gradient / (self.elasticity * x), self._power)

    def objective(self, point: Iterate) -> float:
        return self.f(point.x)

    def primal_residual(self, point: Iterate) -> float:
        return abs(float(self.prices @ point.x) - self.wealth)

    def dual_residual(self, point: Iterate) -> float:
        """The Frank-Wolfe gap, an upper bound on f(x) − f* at a feasible x."""
        gradient = self.derivatives(point.x).gradient
        return abs(float(gradient @ point.x - self.wealth * (gradient / self.prices).min()))

    def kkt_rule(self, tol: float) -> StoppingRule:
        """A gap in ln u is a relative error in u, so it has no units."""
        return lambda point: (
            point
            if self.primal_residual(point) <= tol * self.wealth and self.dual_residual(point) <= tol
            else None
        )

    def starting_at(self, point: Iterate) -> Self:
        other = copy.copy(self)
        other.start = checks.vector("start.x", point.x, len(self.prices), "good")
        return other

    def demand(self) -> Array:
        """The optimal bundle, in closed form."""
        return budget_shares(self.weights, self.elasticity, self.prices) * self.wealth / self.prices

    def optimum(self) -> float:
        """The optimal value, in closed form."""
        with np.errstate(divide="ignore"):  # close substitutes can underflow to 0
            return self.f(self.demand())


def random_market(goods: int, seed: int = 1) -> dict[str, Array]:
    """Prices, endowment and starting point, drawn as section 6.2.1 states."""
    draw = checks.seeded_stream(seed).random_sample
    return {"prices": draw(goods), "endowment": draw(goods), "start": draw(goods)}
