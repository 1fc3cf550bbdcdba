"""Our two departures from Algorithm 2 are not why our counts differ from Tables 6.1 and 6.2."""

import numpy as np
import pytest

from ripadm import AgentProblem, solve
from ripadm.methods import gradient_projection as steps
from ripadm.problems.utility import random_market
from ripadm.steps.budget import project


def iterations_as_printed(problem):
    """Run Algorithm 2 with our lower bound, until any step lowers f by at most 1e-5."""
    floor = steps._floor(problem, steps.AGPM_FLOOR)
    x = project(problem.start, problem.prices, problem.wealth, floor)
    length = 1.0
    accelerate = False
    for count in range(1, 1000):
        origin = steps._origin(problem, x)
        free = x > floor
        if accelerate:
            step = steps._reduced_newton_step(problem, origin, free, floor)
            accelerate = step is not None
        else:
            step, length = steps._gradient_step(problem, origin, length, floor)
            accelerate = np.array_equal(step.x > floor, free)
        if step is not None:
            x = step.x
            if step.decrease <= 1e-5:
                return count
    return None


@pytest.mark.parametrize("goods", [10, 50, 75, 100])
@pytest.mark.parametrize("elasticity", [0.5, 1])
def test_the_printed_algorithm_takes_as_many_iterations_as_ours(goods, elasticity):
    problem = AgentProblem(**random_market(goods), elasticity=elasticity)
    assert solve(problem, "agpm", stop="thesis").iterations == iterations_as_printed(problem)
