"""The parameters that a method is called with."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ripadm.distances import Distance
from ripadm.iterate import Iterate


@dataclass(frozen=True)
class Options:
    """A method reads the ones that it needs, and leaves the others."""

    penalty: float = 1.0  # λ, the weight of ½‖Ax + Bz − b‖² in the augmented Lagrangian
    rho: float = 1.0  # ρ, the factor on the multiplier step (3.7)
    distance: Distance | None = None  # d, for x; None is the thesis's choice for the problem
    relaxation: float = 1.0  # β, the over-relaxation of (6.32)-(6.33)
    z_distance: Distance | None = None  # d₂, for a z that has bounds
    proximal: float | None = None  # see `weight`

    @property
    def weight(self) -> float:
        """The weight of the proximal terms. It is the thesis's 1/λ unless `proximal` is set.

        Another weight gives the same method on a problem whose objective is scaled.
        """
        if self.proximal is None:
            return 1 / self.penalty
        return self.proximal


MethodFunction = Callable[[Any, Options], Iterator[Iterate]]
