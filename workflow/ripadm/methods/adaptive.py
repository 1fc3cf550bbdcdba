"""`penalty="auto"`: a method on the equilibrated problem, restarted as its penalty adapts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from ripadm.arrays import norm
from ripadm.methods import Iterates
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.separable import Separable

# The proximal weight over the penalty. The thesis's 1/λ gives this at λ = 100, so a change of the
# penalty here is a change of the objective's scale there.
PROXIMAL = 1e-4


def _imbalance(
    problem: Separable, last: Iterate, point: Iterate, penalty: float, joint: bool
) -> float:
    """The relative primal residual over the relative dual one."""
    Ax, Bz = problem.Ax(point.x), problem.B @ point.z
    primal = norm(Ax + Bz - problem.b) / (max(norm(Bz), norm(Ax - problem.b), norm(point.z)) or 1.0)
    move = point.z - last.z
    dual = PROXIMAL * math.hypot(norm(move), norm(point.x - last.x))
    dual += 0 if joint else norm(problem.B @ move)
    return (primal + 1e-15) / (penalty * dual / (norm(point.y) + 1e-300) + 1e-15)


def adapting(
    method: Iterates, problem: Separable, options: Options, joint: bool
) -> Iterator[Iterate]:
    """The iterates on an equilibrated problem. The penalty is reviewed ever more rarely."""
    penalty, review, last = options.penalty, 2 if joint else 10, Iterate(*problem.start)
    iterates = None
    for k in count(1):
        iterates = iterates or method(
            problem.starting_at(last),
            replace(options, penalty=penalty, proximal=PROXIMAL * penalty),
        )
        point = next(iterates)
        yield point._replace(notes={"penalty": penalty})
        if k == review:
            review += 1 + k // 5 if joint else 10 + k // 5
            factor = min(max(math.sqrt(_imbalance(problem, last, point, penalty, joint)), 0.1), 10)
            if not 1 / 3 < factor < 3 and 1e-12 < penalty * factor < 1e12:
                penalty, iterates = penalty * factor, None
        last = point


def adaptive(
    method: Iterates, joint: bool, problem: Separable, options: Options
) -> Iterator[Iterate]:
    """`joint` says that the method minimises over x and z at once."""
    scaled, restored = problem.equilibrated()
    for point in adapting(method, scaled, options, joint):
        yield restored(point)._replace(notes=point.notes)
