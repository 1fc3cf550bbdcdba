"""The outside solvers Clarabel, OSQP and SCS, given the whole of problem (P), for comparison.

One "iteration" is a whole solve from cold. The driver judges its answer by the same stopping rule
as any other iterate, and a tighter solve follows only if that rule is not met.

The method's time is the solver's own set-up and solve. Restating the problem for it, which
`restated.py` does, and reading its answer back count only for the run.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from ripadm import clock, methods
from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.methods import restated
from ripadm.methods.choice import Choice
from ripadm.methods.options import Options
from ripadm.problems.base import Problem
from ripadm.problems.separable import Separable

TOLERANCES = (1e-8, 1e-10, 1e-12)  # of the first, second and third solve
NEVER_MET = "did not meet the stopping rule at its tightest accuracy"


def clarabel(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Clarabel, an interior-point solver of cone programmes."""
    return _ever_tighter_solves("clarabel", problem, options)


def osqp(problem: Separable, options: Options) -> Iterator[Iterate]:
    """OSQP, a solver of quadratic programmes that is itself an alternating direction method."""
    return _ever_tighter_solves("osqp", problem, options)


def scs(problem: Separable, options: Options) -> Iterator[Iterate]:
    """SCS, a solver of cone programmes by Douglas-Rachford splitting."""
    return _ever_tighter_solves("scs", problem, options)


def at_accuracy(name: str, accuracy: float) -> Choice:
    """Make the method that is one solve at this accuracy. The driver takes it as `method`."""
    return Choice(name, methods.METHODS[name], partial(_solves, name, [accuracy]), Options())


def require_suitable(name: str, problem: Problem) -> None:
    """Raise `InputError` if the outside solver cannot take the problem. This solves nothing."""
    methods.find(name, problem.family)
    assert isinstance(problem, Separable)
    restated.require_possible(name, problem.current())


def _ever_tighter_solves(name: str, problem: Separable, options: Options) -> Iterator[Iterate]:
    yield from _solves(name, TOLERANCES, problem, options)
    raise SubproblemError(f"{methods.label(name)} {NEVER_MET}")


def _solves(
    name: str, accuracies: Sequence[float], problem: Separable, options: Options
) -> Iterator[Iterate]:
    with clock.not_the_methods_work():
        solve, read_back = restated.for_solver(name, problem)
    for accuracy in accuracies:
        clock.check_deadline()
        answer = solve(accuracy)
        if answer.status == "time_limit":
            raise clock.OutOfTime
        if answer.status:
            # The run ends with this status only if the driver can prove it.
            raise SubproblemError(f"{methods.label(name)} finds the problem {answer.status}")
        with clock.not_the_methods_work():
            point = read_back(answer)
        yield point
