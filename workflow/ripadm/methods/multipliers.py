"""Methods of multipliers, which minimise over x and z jointly."""

from collections.abc import Iterator

from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable


def mm(problem: Separable, options: Options, weight: float = 0.0) -> Iterator[Iterate]:
    """The method of multipliers, (1.11)-(1.12)."""
    joint_step = problem.joint_step(options.penalty, weight)
    x, z, y = problem.start
    while True:
        x, z = joint_step(x, z, y)
        y = y + options.rho * options.penalty * problem.residual(x, z)
        yield Iterate(x, z, y)


def pmm(problem: Separable, options: Options) -> Iterator[Iterate]:
    """The proximal method of multipliers, (4.1)-(4.2)."""
    return mm(problem, options, weight=options.weight)
