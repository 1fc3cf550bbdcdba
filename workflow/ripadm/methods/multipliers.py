"""Methods of multipliers for problem (P), which minimise over x and z at once.

They take fewer iterations than the alternating methods, but each iteration solves a harder problem.
"""

from collections.abc import Iterator

from ripadm.iterate import Iterate
from ripadm.methods.options import Options
from ripadm.problems.separable import Separable


def mm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """The method of multipliers, (1.11)-(1.12)."""
    return _multiplier_iterates(problem, options, proximal_weight=0.0)


def pmm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """The proximal method of multipliers, (4.1)-(4.2), which adds ‖(x, z) − (xᵏ, zᵏ)‖²/(2λ)."""
    return _multiplier_iterates(problem, options, proximal_weight=options.weight)


def _multiplier_iterates(
    problem: Separable, options: Options, proximal_weight: float
) -> Iterator[Iterate]:
    joint_step = problem.joint_step(options.penalty, proximal_weight)
    x, z, y = problem.start
    while True:
        x, z = joint_step(x, z, y)
        y = y + options.rho * options.penalty * problem.residual(x, z)
        yield Iterate(x, z, y)
