"""What the driver needs from a problem, and what a method yields."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from ripadm.arrays import Array


class Iterate(NamedTuple):
    """The primal variables x and z and the multiplier y after one iteration.

    `notes` holds further numbers for the trace. Under the key `stop_measure`, it holds what the
    thesis's rule compares with the tolerance, where that is not the objective gap.
    """

    x: Array
    z: Array
    y: Array
    notes: Mapping[str, float] | None = None


class Problem(ABC):
    """A convex minimisation problem. It keeps no factorisation, so every solve starts cold."""

    family: str  # which methods apply

    @abstractmethod
    def objective(self, point: Iterate) -> float: ...

    @abstractmethod
    def primal_residual(self, point: Iterate) -> float: ...

    def infeasibility(self, point: Iterate) -> float:
        """The primal residual, relative to the size of the constraints."""
        return self.primal_residual(point)

    @abstractmethod
    def dual_residual(self) -> Callable[[Iterate], float]:
        """A function that measures stationarity from the iterate alone, whatever the method."""

    def dual_scale(self, point: Iterate) -> float:
        return 1.0

    @cached_property
    def feasible(self) -> bool:
        """False only if there is provably no feasible point. It can take a linear programme."""
        return self._has_feasible_point()

    def _has_feasible_point(self) -> bool:
        return True
