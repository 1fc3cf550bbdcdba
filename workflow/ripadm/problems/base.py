"""What a method yields, and what the driver needs from any problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

from ripadm.linalg.arrays import Array
from ripadm.problems.family import Family


class Iterate(NamedTuple):
    """The primal variables x and z and the multiplier y after one iteration.

    Parameters
    ----------
    x, z, y : arrays
    notes : mapping, optional
        Further numbers for the trace. The key `stop_measure` holds what the thesis's rule compares
        with the tolerance, where that is not the objective gap.
    """

    x: Array
    z: Array
    y: Array
    notes: Mapping[str, float] | None = None


# Given an iterate, a stopping rule returns None to go on, or else the point that the run reports.
# That point can differ from the iterate: entries that vanish at the solution may be set to 0.
StoppingRule = Callable[[Iterate], Iterate | None]


class Problem(ABC):
    """A convex minimisation problem. It keeps no factorisation, so every solve starts cold."""

    family: Family  # which methods apply
    # The thesis stops when the objective is near the optimum, unless the methods for the problem
    # supply a `stop_measure` of their own.
    thesis_rule_needs_optimum = True
    optimum_has_a_closed_form = False

    @property
    @abstractmethod
    def size(self) -> int:
        """The number that figures plot a run against: of constraints, goods or variables."""

    @abstractmethod
    def objective(self, point: Iterate) -> float:
        """Evaluate the objective at a point, which need not be feasible."""

    @abstractmethod
    def primal_residual(self, point: Iterate) -> float:
        """Measure how far a point is from meeting the constraints, in the problem's own units."""

    @abstractmethod
    def dual_residual(self, point: Iterate) -> float:
        """Measure how far a point is from being stationary. This is reported, and stops no run."""

    @abstractmethod
    def kkt_rule(self, tol: float) -> StoppingRule:
        """Make the rule that ends one run when the optimality conditions hold to `tol`.

        The rule sees only the iterate, so it judges all methods alike, and it does not depend on
        the units of the data.
        """

    @abstractmethod
    def starting_at(self, point: Iterate) -> Self:
        """Return a copy of the problem whose runs start at `point`, or just inside its bounds."""

    def certified_status(self, point: Iterate | None) -> str:
        """Return `infeasible` or `unbounded` if that can be proven, and otherwise the empty string.

        `point` is where a run has got to, which may show a direction of unbounded descent. The
        proof can take a linear programme, so it is asked for only when a run is in doubt.
        """
        return ""
