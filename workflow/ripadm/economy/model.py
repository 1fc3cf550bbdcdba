"""An exchange economy: what its agents demand at given prices, and how that changes with them.

Agent i owns the endowment eᵢ, so at the prices p its wealth is <p, eᵢ>. Its demand cᵢ(p) is the
bundle of greatest utility that costs no more than that, (5.1). The excess supply is what is left
over, s(p) = Σ (eᵢ − cᵢ(p)), (5.2).

Every utility has a constant elasticity of substitution (CES). With the weights a and the elasticity
b, the agent spends on good j a share of its wealth that is proportional to aⱼ·pⱼ^(1−b). The case
b = 1 is the Cobb-Douglas utility.
"""

from dataclasses import dataclass

import numpy as np

from ripadm.driver import solve
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.problems.utility import AgentProblem, budget_shares

# A demand comes from its formula, or from one of chapter 6's methods for the agent's problem.
DEMAND_SOURCES = ("closed-form", "agpm", "pdipm")

# A method aims at a gap near rounding error. If it stops short, a larger gap is still accepted.
WANTED_GAP = 1e-13
ACCEPTED_GAP = 1e-9
MOST_AGENT_ITERATIONS = 1000
LOWEST_LOG_WEIGHT = -300  # keeps a weight from underflowing to 0, which `AgentProblem` refuses


@dataclass(frozen=True)
class Economy:
    """The agents' utilities and endowments. Matrices have a row per agent and a column per good."""

    weights: Array
    elasticities: Array  # one per agent
    endowments: Array

    @property
    def supply(self) -> Array:
        """The total endowment of each good."""
        return self.endowments.sum(axis=0)

    def demands(
        self, prices: Array, source: str = "closed-form", near: Array | None = None
    ) -> Array:
        """Return the bundle that each agent demands, found by one of `DEMAND_SOURCES`.

        `near` holds the bundles at nearby prices, if they are known, for AGPM to start from.
        """
        bundles = np.zeros_like(self.endowments)
        if near is None:
            near = np.ones_like(self.endowments)

        for agent, wealth in enumerate(self.endowments @ prices):
            if wealth == 0:
                continue
            wanted = self.weights[agent] > 0
            weights = self.weights[agent, wanted]
            elasticity = self.elasticities[agent]
            p = prices[wanted]
            if source == "closed-form":
                shares = budget_shares(weights, elasticity, p)
            else:
                problem = _problem_in_shares(weights, elasticity, p, near[agent, wanted])
                result = solve(
                    problem, source, tol=WANTED_GAP, max_iterations=MOST_AGENT_ITERATIONS
                )
                if not result.dual_residual < ACCEPTED_GAP:  # a NaN fails too
                    raise SubproblemError(f"{source} did not find the demand of agent {agent + 1}")
                shares = result.x
            bundles[agent, wanted] = shares * wealth / p
        return bundles

    def supply_jacobian(self, prices: Array, bundles: Array) -> Array:
        """Return the matrix of ∂sⱼ/∂log pₖ, given the `bundles` that are demanded at `prices`.

        An agent with the endowment e, the wealth w and the elasticity b changes its bundle c by

            ∂cⱼ/∂log pₖ = cⱼ·pₖ·(eₖ − (1 − b)·cₖ)/w − b·cⱼ·δⱼₖ,

        as its optimality conditions imply. So no further demand has to be computed.
        """
        wealth = np.maximum(self.endowments @ prices, 1e-300)[:, None]
        elasticities = self.elasticities[:, None]
        common_growth = prices * (self.endowments - (1 - elasticities) * bundles) / wealth
        own_price_effect = np.diag(self.elasticities @ bundles)
        return own_price_effect - bundles.T @ common_growth


def _problem_in_shares(
    weights: Array, elasticity: float, prices: Array, start_bundle: Array
) -> AgentProblem:
    """Return the agent's problem in units in which its solution is the budget shares.

    The unit of a good is the amount that the whole wealth would buy. Every price is then 1, and so
    is the wealth, however widely the market's prices differ.
    """
    log_weights = np.log(weights) + (1 - elasticity) * np.log(prices)
    log_weights = np.maximum(log_weights - log_weights.max(), LOWEST_LOG_WEIGHT)
    spending = prices * start_bundle
    ones = np.ones(len(prices))
    return AgentProblem(
        prices=ones,
        endowment=ones / len(prices),
        weights=np.exp(log_weights),
        elasticity=elasticity,
        start=spending / spending.sum(),
    )


def random_economy(goods: int, agents: int, seed: int) -> Economy:
    """Return an economy with uniformly drawn weights and endowments.

    Every third agent is Cobb-Douglas. The others' elasticities are log-uniform between 0.2 and 5.
    """
    uniform = np.random.RandomState(seed).uniform
    elasticities = np.exp(uniform(np.log(0.2), np.log(5), agents))
    elasticities[::3] = 1
    weights = uniform(0.1, 1, (agents, goods))
    endowments = uniform(0, 10, (agents, goods))
    return Economy(weights, elasticities, endowments)
