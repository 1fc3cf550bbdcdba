"""The parameters that a method is called with."""

from dataclasses import dataclass

from ripadm.distances import Distance


@dataclass(frozen=True)
class Options:
    penalty: float = 1.0  # λ
    rho: float = 1.0  # ρ, the relaxation of the multiplier step (3.7)
    distance: Distance | None = None  # None is the thesis's choice for the problem
    relaxation: float = 1.0  # β, the over-relaxation of (6.32)-(6.33)
    z_distance: Distance | None = None  # d₂ of (P′)
    # The weight of the proximal terms, if it is not 1/λ. That is the same method on a problem
    # whose objective is scaled.
    proximal: float | None = None

    @property
    def weight(self) -> float:
        return self.proximal or 1 / self.penalty
