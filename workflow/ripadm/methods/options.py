"""The parameters that a method is called with."""

from dataclasses import dataclass

from ripadm.distances import Distance


@dataclass(frozen=True)
class Options:
    penalty: float = 1.0  # λ
    rho: float = 1.0  # ρ, the relaxation of the multiplier step (3.7)
    distance: Distance | None = None  # None is the thesis's choice for the problem
    relaxation: float = 1.0  # β, the over-relaxation of (6.32)-(6.33)
