"""A method of your own: ADM with its two steps in the other order.

The file defines `iterate`, which yields x, z and y after each iteration. It never stops by itself;
ripadm does the stopping, the timing and the tracing.
"""

from ripadm import Iterate


def iterate(problem, options):
    penalty = options.penalty
    x_step = problem.x_step(penalty)
    z_step = problem.z_step(penalty)
    x, z, y = problem.start
    while True:
        # Each step gets y plus the penalty times the other variable's part of the constraint.
        z = z_step(y + penalty * (problem.Ax(x) - problem.b), z)
        x = x_step(y + penalty * (problem.B @ z - problem.b), x)
        y = y + options.rho * penalty * problem.residual(x, z)
        yield Iterate(x, z, y)
