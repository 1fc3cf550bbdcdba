"""What the driver needs from a problem, and what a method yields."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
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
    """A convex minimisation problem. Instances hold data only, so every solve starts cold."""

    family: str  # which methods apply
    primal_scale = 1.0  # what the primal residual is relative to

    @abstractmethod
    def objective(self, point: Iterate) -> float: ...

    @abstractmethod
    def primal_residual(self, point: Iterate) -> float: ...

    @abstractmethod
    def dual_residual(self) -> Callable[[Iterate], float]:
        """A function that measures stationarity from the iterate alone, whatever the method."""

    def dual_scale(self, point: Iterate) -> float:
        return 1.0

    def feasible(self) -> bool:
        """False only if there is provably no feasible point."""
        return True
