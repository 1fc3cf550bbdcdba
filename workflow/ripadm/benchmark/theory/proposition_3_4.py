"""Proposition 3.4: an energy also falls when the multiplier step has a factor ρ.

The energy is that of Proposition 2.5 with a weight 1/ρ on y, and with two further terms: the
residual, and the last move of z. Inequality (3.11) says that

    guaranteed fall ≤ Eₖ − Eₖ₊₁ + error terms + extra term.

The error terms are those of (2.28). The extra term is <bᵏ⁺¹ − bᵏ, zᵏ⁺¹ − zᵏ>, and Theorem 3.1
assumes that its absolute values have a finite sum (Remark 3.2). All are 0 for exact steps.

The inequality has a free parameter τ, which can make each term of the fall nonnegative if ρ is
below the golden ratio. Theorem 3.1 rests on that. Eₖ needs zᵏ⁻¹, so the inequality begins at k = 1.
"""

from dataclasses import replace

import numpy as np

from ripadm.benchmark.theory import proposition_2_5
from ripadm.benchmark.theory.inequality import Inequality
from ripadm.benchmark.theory.pairs import squares
from ripadm.benchmark.theory.runs import Run
from ripadm.benchmark.theory.step_errors import StepErrors
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array


def tau(rho: float) -> float:
    """Choose τ as the last lines of the proof do."""
    if rho < 1:
        return 1.0
    return (5**0.5 - 1) / 2


def energy(run: Run, saddle: Iterate) -> Array:
    """Compute the Eₖ that is defined below (3.11), for k = 1, 2, ..."""
    x_distance = run.pair.H(saddle.x, run.x[1:])
    z_distance = squares(run.z[1:] - saddle.z)
    y_distance = squares(run.y[1:] - saddle.y) / run.rho
    z_move = squares(run.z[1:] - run.z[:-1])
    distances = x_distance + z_distance + y_distance + z_move

    coupling = squares(run.Bz[1:] - run.problem.B @ saddle.z)
    residual = tau(run.rho) ** 2 * squares(run.Ax[1:] + run.Bz[1:] - run.problem.b)
    return distances / (2 * run.penalty) + run.penalty / 2 * (coupling + residual)


def guaranteed_fall(run: Run) -> Array:
    """Compute the four terms that stand beside Eₖ₊₁ in (3.11), for k = 1, 2, ..."""
    x_move = run.pair.kappa * run.pair.H(run.x[2:], run.x[1:-1])
    z_move = squares(run.z[2:] - run.z[1:-1])
    Bz_move = squares(run.Bz[1:-1] - run.Bz[2:])
    residual = squares(run.Ax[2:] + run.Bz[2:] - run.problem.b)

    Bz_factor = 1 - (1 - run.rho) ** 2 / tau(run.rho) ** 2
    residual_factor = 1 - run.rho / 2 - tau(run.rho) ** 2 / 2
    return (
        (x_move + z_move) / (2 * run.penalty)
        + run.penalty / 2 * Bz_factor * Bz_move
        + run.penalty * residual_factor * residual
    )


def extra_term(run: Run, errors: StepErrors) -> Array:
    """Compute <bᵏ⁺¹ − bᵏ, zᵏ⁺¹ − zᵏ> of (3.11), for k = 1, 2, ..."""
    error_change = errors.b[1:] - errors.b[:-1]
    z_move = run.z[2:] - run.z[1:-1]
    return np.sum(error_change * z_move, axis=1)


def inequality(run: Run, saddle: Iterate, errors: StepErrors | None = None) -> Inequality:
    """Evaluate (3.11). Without `errors`, the steps are taken to be exact."""
    E = energy(run, saddle)
    fall = E[:-1] - E[1:]
    if errors is not None:
        fall += proposition_2_5.error_terms(run, saddle, errors)[1:]
        fall += extra_term(run, errors)
    return Inequality(lesser=guaranteed_fall(run), greater=fall, scale=E[0])


def without_extra_term(run: Run, saddle: Iterate, errors: StepErrors) -> Inequality:
    """Evaluate (3.11) with its extra term left out. Where this fails, the term is needed."""
    whole = inequality(run, saddle, errors)
    return replace(whole, greater=whole.greater - extra_term(run, errors))
