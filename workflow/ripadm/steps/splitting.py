"""The z-step of the thesis's problem (P′), in which z has a box as well as the function g.

    minimise G(z) + <c, z> + weight·d(z, anchor)

G holds g and the step's quadratic terms, and the distance d keeps z in the box. The problem has a
solver for G, and the distance has its own step, but neither can take the other's term.
Douglas-Rachford splitting needs only those two, and calls them in turn until their answers agree.
"""

import numpy as np

from ripadm.distances import Distance
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.signatures import Solver
from ripadm.steps.x_step import DistanceProx

MOST_ROUNDS = 100_000
TOLERANCE = 1e-12  # on the relative gap between the two answers
# With exact steps the gap never grows. If it stops shrinking below this, the solver for G has
# reached the limit of its accuracy.
STALLED_TOLERANCE = 1e-6


class Splitting:
    """Minimises G(z) + <c, z> + weight·d(z, anchor), for changing c and anchor.

    `solver(c)` must minimise G(z) + <c, z> + ½·coupling·‖z‖². Any positive coupling gives the same
    answer, at a different speed.
    """

    def __init__(self, solver: Solver, coupling: float, distance: Distance, weight: float) -> None:
        self.solver = solver
        self.coupling = coupling
        self.prox = DistanceProx(distance, weight)
        self.centre: Array | None = None  # the splitting's own variable, kept as a warm start

    def __call__(self, c: Array, anchor: Array) -> Array:
        """Return the minimiser. It comes from the distance's step, so it lies in the box."""
        self.prox.centre(anchor)
        coupling = self.coupling
        centre = anchor if self.centre is None else self.centre
        last_gap = np.inf
        for _ in range(MOST_ROUNDS):
            # Each term is minimised with ½·coupling·‖z − a point‖² added to it.
            in_box = self.prox(coupling, -coupling * centre)
            reflected = 2 * in_box - centre
            move = self.solver(c - coupling * reflected) - in_box
            centre = centre + move

            gap = norm(move)
            size = norm(centre) + norm(c) / coupling
            has_stalled = last_gap <= gap <= STALLED_TOLERANCE * size
            if gap <= TOLERANCE * size or has_stalled:
                self.centre = centre
                return in_box
            last_gap = gap
        raise SubproblemError("the z-step on the box did not converge")
