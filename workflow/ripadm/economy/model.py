"""An exchange economy: its agents, their demands, and the derivative of excess supply."""

from dataclasses import dataclass

import numpy as np

from ripadm.driver import solve
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array
from ripadm.problems.utility import AgentProblem, budget_shares

DEMAND_SOURCES = ("closed-form", "agpm", "pdipm")


@dataclass(frozen=True)
class Economy:
    """One row per agent and one column per good. Elasticity 1 is Cobb-Douglas."""

    weights: Array
    elasticities: Array
    endowments: Array

    def demands(
        self, prices: Array, source: str = "closed-form", near: Array | None = None
    ) -> Array:
        """Each agent's bundle (5.1). AGPM starts from the bundles `near`."""
        bundles = np.zeros_like(self.endowments)
        for i, wealth in enumerate(self.endowments @ prices):
            if wealth == 0:
                continue
            wanted, elasticity = self.weights[i] > 0, self.elasticities[i]
            p, weights = prices[wanted], self.weights[i, wanted]
            if source == "closed-form":
                shares = budget_shares(weights, elasticity, p)
            else:
                # In units of the wealth, every price is 1 and the bundle is the budget shares.
                logs = np.log(weights) + (1 - elasticity) * np.log(p)
                start = p * (1.0 if near is None else near[i, wanted])
                ones, scaled = np.ones(len(p)), np.exp(np.maximum(logs - logs.max(), -300))
                agent = AgentProblem(
                    ones, ones / len(p), scaled, elasticity, start=start / start.sum()
                )
                result = solve(agent, source, tol=1e-13, max_iterations=1000)
                if not result.dual_residual < 1e-9:
                    raise SubproblemError(f"{source} did not find the demand of agent {i + 1}")
                shares = result.x
            bundles[i, wanted] = shares * wealth / p
        return bundles

    def supply_jacobian(self, prices: Array, bundles: Array) -> Array:
        """∂sⱼ/∂log pₖ, from the agents' optimality conditions at their `bundles`."""
        wealth = np.maximum(self.endowments @ prices, 1e-300)[:, None]
        income = prices * (self.endowments - (1 - self.elasticities[:, None]) * bundles) / wealth
        return np.diag(self.elasticities @ bundles) - bundles.T @ income


def random_economy(goods: int, agents: int, seed: int) -> Economy:
    """Uniform weights and endowments; every third agent is Cobb-Douglas, the others are CES with
    elasticities log-uniform between 0.2 and 5."""
    draw = np.random.RandomState(seed).uniform
    elasticities = np.exp(draw(np.log(0.2), np.log(5), agents))
    elasticities[::3] = 1
    return Economy(draw(0.1, 1, (agents, goods)), elasticities, draw(0, 10, (agents, goods)))
