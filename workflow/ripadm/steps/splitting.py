"""The z-step of (P′), which has both g and a distance on a box, by Douglas-Rachford splitting."""

import numpy as np

from ripadm.distances import Distance
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.signatures import Solver
from ripadm.steps.x_step import DistanceProx


class Splitting:
    """Minimises G(z) + <c, z> + weight·d(z, anchor).

    `solver(c)` minimises G(z) + <c, z> + ½·coupling·‖z‖². The two terms take turns until they
    agree to 1e-12, or as well as that solver's accuracy lets them.
    """

    def __init__(self, solver: Solver, coupling: float, distance: Distance, weight: float) -> None:
        self.solver, self.coupling, self.prox = solver, coupling, DistanceProx(distance, weight)
        self.centre: Array | None = None

    def __call__(self, c: Array, anchor: Array) -> Array:
        self.prox.centre(anchor)
        a, centre, last = self.coupling, anchor if self.centre is None else self.centre, np.inf
        for _ in range(100_000):
            inner = self.prox(a, -a * centre)
            move = self.solver(c - a * (2 * inner - centre)) - inner
            centre, gap = centre + move, norm(move)
            size = norm(centre) + norm(c) / a
            if gap <= 1e-12 * size or last <= gap <= 1e-6 * size:  # exact steps never stop gaining
                self.centre = centre
                return inner
            last = gap
        raise SubproblemError("the z-step on the box did not converge")
