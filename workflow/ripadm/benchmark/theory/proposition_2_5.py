"""Proposition 2.5: with ρ = 1, each iteration of RIPADM lowers an energy by a known amount.

The energy Eₖ measures the distance from (xᵏ, zᵏ, yᵏ) to a saddle point (x̄, z̄, ȳ) of the Lagrangian.
Inequality (2.28), in the proposition's proof, says that

    guaranteed fall ≤ Eₖ − Eₖ₊₁ + error terms,

where the error terms are 0 for exact steps. Theorem 2.2, on RIPADM's convergence, rests on it.
"""

import numpy as np

from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.pairs import squares
from ripadm.benchmark.theory.runs import Run
from ripadm.benchmark.theory.step_errors import StepErrors
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array


def energy(run: Run, saddle: Iterate) -> Array:
    """Compute Eₖ of (2.23), for k = 0, 1, ..."""
    distances = run.pair.H(saddle.x, run.x) + squares(run.z - saddle.z) + squares(run.y - saddle.y)
    coupling = squares(run.Bz - run.problem.B @ saddle.z)
    return distances / (2 * run.penalty) + run.penalty / 2 * coupling


def guaranteed_fall(run: Run) -> Array:
    """Compute the three terms that stand beside Eₖ₊₁ in (2.28), for k = 0, 1, ..."""
    x_move = run.pair.kappa * run.pair.H(run.x[1:], run.x[:-1])
    z_move = squares(run.z[1:] - run.z[:-1])
    residual = squares(run.Ax[1:] + run.Bz[:-1] - run.problem.b)  # of the new x and the old z
    return (x_move + z_move) / (2 * run.penalty) + run.penalty / 2 * residual


def error_terms(run: Run, saddle: Iterate, errors: StepErrors) -> Array:
    """Compute <aᵏ⁺¹, xᵏ⁺¹ − x̄> + <bᵏ⁺¹, zᵏ⁺¹ − z̄> of (2.28), for k = 0, 1, ..."""
    x_term = np.sum(errors.a * (run.x[1:] - saddle.x), axis=1)
    z_term = np.sum(errors.b * (run.z[1:] - saddle.z), axis=1)
    return x_term + z_term


def inequality(run: Run, saddle: Iterate, errors: StepErrors | None = None) -> Inequality:
    """Evaluate (2.28). Without `errors`, the steps are taken to be exact."""
    E = energy(run, saddle)
    fall = E[:-1] - E[1:]
    if errors is not None:
        fall += error_terms(run, saddle, errors)
    return Inequality(lesser=guaranteed_fall(run), greater=fall, scale=E[0])
