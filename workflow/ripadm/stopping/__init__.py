"""The stopping rules, which decide when a run has converged, and the one table that lists them.

A user picks a rule from `RULES` with the setting `stop`. The thesis's rule is in `thesis.py`. The
KKT rule tests the optimality conditions, so it has a form for each kind of problem, which that
problem's method `kkt_rule` picks:

    Problem                                         Rule                In
    ConstrainedLasso, TwinSvm, QuadraticProgram     KktTest             ../quadratic/kkt.py
    SeparableProblem, where g is
        a proximal operator                         OperatorRule        operator_kkt.py
        a cvxpy expression that is curved or large  ConicRule           gap_kkt.py
        any other expression, or a function         GeneralKktRule      general_kkt.py
    ConvexProgram                                   BoxRule, ConeRule   convex_kkt.py
    AgentProblem                                    its duality gap     ../problems/utility.py

`KktTest` lies with the solvers for quadratic programmes, which use it too. The three rules
for a `SeparableProblem` share `by_values.py`, so start reading there. The remaining files are their
parts.

This file imports no rule and no NumPy, because the config's schema and the program's help need it.
"""

from dataclasses import dataclass

from ripadm.inputs.errors import unknown


@dataclass(frozen=True)
class Rule:
    """Everything that other code may know about a stopping rule."""

    label: str  # its name in the middle of a sentence, after "the"
    stops_when: str  # which completes the sentence "It stops a run when ..."
    # As "module:function". Called with (problem, tol, optimum), it returns a `StoppingRule`.
    function: str
    default_tol: float
    needs_optimum: bool = False  # whether the commands must compute the optimal value for it
    # Whether a point that passes is known to be optimal. If not, a run that stops is still checked
    # for a proof that the problem has no solution.
    tests_optimality: bool = False


# By the value of `stop`. Studies show the rules in this order.
RULES = {
    "thesis": Rule(
        label="thesis's rule",
        stops_when="its objective is near the optimum",
        function="ripadm.stopping.thesis:rule",
        default_tol=1e-5,
        needs_optimum=True,
    ),
    "kkt": Rule(
        label="KKT rule",
        stops_when="all the optimality conditions hold",
        function="ripadm.stopping.kkt:rule",
        default_tol=1e-6,
        tests_optimality=True,
    ),
}


def find(name: str) -> Rule:
    if not isinstance(name, str) or name not in RULES:
        raise unknown("stopping rule", name, RULES)
    return RULES[name]
