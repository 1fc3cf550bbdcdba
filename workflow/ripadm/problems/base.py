"""What the driver needs from a problem, and what a method yields."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

from ripadm.arrays import Array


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


# The point that meets a stopping rule, or None.
Judge = Callable[[Iterate], Iterate | None]


class Problem(ABC):
    """A convex minimisation problem. It keeps no factorisation, so every solve starts cold."""

    family: str  # which methods apply

    @abstractmethod
    def objective(self, point: Iterate) -> float: ...

    @abstractmethod
    def primal_residual(self, point: Iterate) -> float: ...

    @abstractmethod
    def dual_residual(self, point: Iterate) -> float:
        """Stationarity in the problem's own units. It is reported, and decides nothing."""

    @abstractmethod
    def judge(self, tol: float) -> Judge:
        """The KKT rule for one run. It sees only the iterate, and does not depend on units."""

    @abstractmethod
    def starting_at(self, point: Iterate) -> Self:
        """The same problem, with its start at or next to `point`."""

    def defect(self, point: Iterate | None) -> str:
        """`infeasible` or `unbounded`, if that is proven. It can take a linear programme."""
        return ""
