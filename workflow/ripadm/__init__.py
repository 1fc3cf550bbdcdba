"""Interior proximal methods from the 2016 thesis of N. Ruiz Garrido.

The names in `__all__` and the classes of `ripadm.distances` and `ripadm.estimators` are public;
the rest is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ripadm.driver import Result, solve
    from ripadm.economy.walrasian import equilibrium
    from ripadm.inputs.errors import InputError
    from ripadm.iterate import Iterate
    from ripadm.problems.convex import ConvexProgram
    from ripadm.problems.general import SeparableProblem
    from ripadm.problems.lasso import ConstrainedLasso
    from ripadm.problems.qp import QuadraticProgram
    from ripadm.problems.twin_svm import TwinSvm
    from ripadm.problems.utility import AgentProblem

__version__ = "0.3.0"
__all__ = [
    "AgentProblem",
    "ConstrainedLasso",
    "ConvexProgram",
    "InputError",
    "Iterate",
    "QuadraticProgram",
    "Result",
    "SeparableProblem",
    "TwinSvm",
    "equilibrium",
    "solve",
]

# Loaded on first use: most workflow jobs are shorter than the import of SciPy.
_HOMES = {
    "AgentProblem": "ripadm.problems.utility",
    "ConstrainedLasso": "ripadm.problems.lasso",
    "ConvexProgram": "ripadm.problems.convex",
    "InputError": "ripadm.inputs.errors",
    "Iterate": "ripadm.iterate",
    "QuadraticProgram": "ripadm.problems.qp",
    "Result": "ripadm.driver",
    "SeparableProblem": "ripadm.problems.general",
    "TwinSvm": "ripadm.problems.twin_svm",
    "equilibrium": "ripadm.economy.walrasian",
    "solve": "ripadm.driver",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'ripadm' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
