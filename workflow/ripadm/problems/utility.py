"""The agent's problem (6.18): the best bundle x of L goods that a given wealth buys at prices p.

    minimise f(x) = −ln u(x)  subject to  <p, x> = wealth  and  x ≥ 0.

The utility u has a constant elasticity of substitution (CES) b, and weights a. With r = (b − 1)/b,

    f(x) = −(1/r)·ln Σ aⱼ^(1/b)·xⱼ^r.    (6.19)

For b = 1 it is the Cobb-Douglas utility, whose weights α sum to 1: f(x) = −Σ αⱼ ln xⱼ, (6.20).
The sums are computed from the logarithms of their terms, since the powers can overflow.
"""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ripadm.inputs import checks
from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg.arrays import Array, Mask
from ripadm.problems.base import Problem
from ripadm.problems.family import Family

# Newton's method divides by the Hessian's diagonal, so no term's share of the sum may underflow.
LOWEST_LOG_SHARE = -300


class Derivatives(NamedTuple):
    """The gradient ∇f at a bundle, and the Hessian there as diag(diagonal) + rank_one·∇f∇fᵀ."""

    gradient: Array
    diagonal: Array
    rank_one: float

    def restricted_to(self, goods: Mask) -> "Derivatives":
        """Return the derivatives with respect to some of the goods, with the others held fixed."""
        return Derivatives(self.gradient[goods], self.diagonal[goods], self.rank_one)

    def newton_step(self, prices: Array, right: Array, shortfall: float) -> tuple[Array, float]:
        """Solve ∇²f·d + m·prices = right and <prices, d> = shortfall for (d, m), in O(L).

        With w = rank_one·<∇f, d> as a second unknown, d = (right − m·prices − w·∇f)/diagonal.
        Putting that into the budget equation and the definition of w leaves a 2×2 system.
        """
        basis = np.array([prices, self.gradient])
        scaled = basis / self.diagonal
        # Inner products of the prices (p), the gradient (g) and `right`, weighted by 1/diagonal.
        (pp, pg), (_, gg) = scaled @ basis.T
        p_right, g_right = scaled @ right
        system = [[pp, pg], [self.rank_one * pg, 1 + self.rank_one * gg]]
        m_and_w = np.linalg.solve(system, [p_right - shortfall, self.rank_one * g_right])
        d = (right - m_and_w @ basis) / self.diagonal
        return d, float(m_and_w[0])


class AgentProblem(Problem):
    """Minimise −ln u(x) subject to <prices, x> = <prices, endowment> and x ≥ 0.

    u is the CES utility (Σ aⱼ^(1/b) xⱼ^((b−1)/b))^(b/(b−1)) with weights a and elasticity b.
    Elasticity 1 is the Cobb-Douglas utility Π xⱼ^αⱼ, with α the weights scaled to sum to 1.
    The bundle is `result.x`, and `result.y` holds the budget's multiplier.

    Parameters
    ----------
    prices : vector, positive
    endowment : vector, nonnegative
        The goods that the agent owns. Their value is the wealth that it spends.
    weights : vector, positive, optional
        Equal by default.
    elasticity : float, positive
        The larger it is, the more readily the agent replaces one good by another.
    start : vector, optional
        Where AGPM and GP start, after a projection onto the budget.
    """

    family = Family.UTILITY
    thesis_rule_needs_optimum = False
    optimum_has_a_closed_form = True
    _DATA = ("prices", "endowment", "weights", "elasticity", "wealth")

    def __init__(
        self,
        prices: Any,
        endowment: Any,
        weights: Any = None,
        elasticity: float = 1.0,
        *,
        start: Any = None,
    ) -> None:
        self.prices = prices
        self.endowment = endowment
        self.weights = weights
        self.elasticity = elasticity
        self.start = start
        self._take_data()

    def _take_data(self) -> None:
        self.prices = checks.vector("prices", self.prices)
        self.endowment = checks.vector("endowment", self.endowment, self.size, "good")
        self.weights = self._vector_or_ones("weights", self.weights)
        self.start = self._vector_or_ones("start", self.start)
        self.elasticity = checks.positive("elasticity", self.elasticity)
        if self.prices.min() <= 0 or self.weights.min() <= 0:
            raise InputError("prices and weights must be positive, or there is no best bundle.")
        self.wealth = float(self.prices @ self.endowment)
        if self.endowment.min() < 0 or self.wealth <= 0:
            raise InputError("the endowment must be nonnegative and not all zero.")

        self.exponent = 1 - 1 / self.elasticity  # r
        self._is_cobb_douglas = self.exponent == 0
        self._log_coefficients = np.log(self.weights) / self.elasticity
        self._alpha = self.weights / self.weights.sum()

    def _vector_or_ones(self, name: str, given: Any) -> Array:
        if given is None:
            return np.ones(self.size)
        return checks.vector(name, given, self.size, "good")

    @property
    def size(self) -> int:
        return len(self.prices)

    def f(self, x: Array) -> float:
        """Evaluate −ln u at a bundle."""
        if self._is_cobb_douglas:
            return -float(self._alpha @ np.log(x))
        return -_log_sum_exp(self._log_terms(x)) / self.exponent

    def derivatives(self, x: Array) -> Derivatives:
        """Compute the gradient and the Hessian of f at a positive bundle.

        Both follow from each good's share of the CES sum, which for Cobb-Douglas is αⱼ.
        """
        if self._is_cobb_douglas:
            shares = self._alpha
        else:
            log_terms = self._log_terms(x)
            log_shares = log_terms - _log_sum_exp(log_terms)
            shares = np.exp(np.maximum(log_shares, LOWEST_LOG_SHARE))
        gradient = -shares / x
        diagonal = -gradient / (self.elasticity * x)
        return Derivatives(gradient, diagonal, rank_one=self.exponent)

    def _log_terms(self, x: Array) -> Array:
        """Compute the logarithm of each term aⱼ^(1/b)·xⱼ^r of the CES sum."""
        return self._log_coefficients + self.exponent * np.log(x)

    def objective(self, point: Iterate) -> float:
        return self.f(point.x)

    def primal_residual(self, point: Iterate) -> float:
        return abs(float(self.prices @ point.x) - self.wealth)

    def dual_residual(self, point: Iterate) -> float:
        """Compute the Frank-Wolfe gap, which is at least f(x) − f* at a feasible x.

        It is how far the linearisation of f at x can fall on the budget. The lowest point spends
        everything on the good with the steepest slope for its price.
        """
        gradient = self.derivatives(point.x).gradient
        least_linear_value = self.wealth * (gradient / self.prices).min()
        return abs(float(gradient @ point.x - least_linear_value))

    def kkt_rule(self, tol: float) -> StoppingRule:
        def rule(point: Iterate) -> Iterate | None:
            is_on_budget = self.primal_residual(point) <= tol * self.wealth
            # A gap in ln u is a relative error in u, so it has no units to be divided out.
            if is_on_budget and self.dual_residual(point) <= tol:
                return point
            return None

        return rule

    def starting_at(self, point: Iterate) -> Self:
        other = copy.copy(self)
        other.start = checks.vector("start.x", point.x, self.size, "good")
        return other

    def demand(self) -> Array:
        """Compute the optimal bundle, in closed form."""
        agent = self.current()
        shares = budget_shares(agent.weights, agent.elasticity, agent.prices)
        return shares * agent.wealth / agent.prices

    def optimum(self) -> float:
        """Compute the optimal value, in closed form."""
        with np.errstate(divide="ignore"):  # the demand for a close substitute can underflow to 0
            return self.current().f(self.demand())


def budget_shares(weights: Array, elasticity: float, prices: Array) -> Array:
    """Compute the share of wealth that the best bundle spends on each good.

    The shares are proportional to aⱼ·pⱼ^(1−b), whatever the wealth is.
    """
    logs = np.log(weights) + (1 - elasticity) * np.log(prices)
    return np.exp(logs - _log_sum_exp(logs))


def random_market(goods: int, seed: int = 1) -> dict[str, Array]:
    """Draw the prices, the endowment and the starting bundle, in the order of section 6.2.1."""
    draw = checks.seeded_stream(seed).random_sample
    return {"prices": draw(goods), "endowment": draw(goods), "start": draw(goods)}


def _log_sum_exp(values: Array) -> float:
    """Compute ln Σ exp(values), without overflow."""
    largest = values.max()
    return float(largest + np.log(np.exp(values - largest).sum()))
