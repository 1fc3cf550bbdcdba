"""The KKT rule, which stops a run when the optimality conditions hold."""

from typing import TYPE_CHECKING

from ripadm.iterate import StoppingRule

if TYPE_CHECKING:
    from ripadm.problems.base import Problem


def rule(problem: "Problem", tol: float, optimum: float | None) -> StoppingRule:
    """Each problem has its own conditions; `__init__.py` says where each is tested."""
    return problem.kkt_rule(tol)
