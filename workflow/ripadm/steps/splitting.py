"""The z-step of the thesis's problem (P′), in which z has a box as well as the function g.

    minimise G(z) + <c, z> + weight·d(z, anchor)

G holds g and the step's quadratic terms, and the distance d keeps z in the box. The problem has a
solver for G, and the distance has its own step, but neither can take the other's term.
Douglas-Rachford splitting needs only those two, and calls them in turn until their answers agree.
"""

import numpy as np

from ripadm import clock
from ripadm.distances import Distance
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg.arrays import Array, norm
from ripadm.steps.signatures import Solver
from ripadm.steps.x_step import DistanceProx

MOST_ROUNDS = 100_000
TOLERANCE = 2e-15  # on the relative gap between the two answers, so that only rounding is left
# With exact steps the gap never grows. If it stops shrinking below this, the solver for G has
# reached the limit of its accuracy.
STALLED_TOLERANCE = 1e-6
DRIFT_SHARE = 0.01  # two moves that differ by less count as the same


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
        centre = anchor if self.centre is None else self.centre
        last_move = np.full(len(c), np.inf)
        for _ in range(MOST_ROUNDS):
            in_box, move = self._round(c, centre)
            gap = norm(move)
            size = norm(centre + move) + norm(c) / self.coupling
            drift = np.where(np.abs(move - last_move) <= DRIFT_SHARE * np.abs(move), move, 0.0)
            is_drifting = norm(drift) > max(gap / 2, TOLERANCE * size)
            has_stalled = norm(last_move) <= gap <= STALLED_TOLERANCE * size and not is_drifting
            if gap <= TOLERANCE * size or has_stalled:
                self.centre = centre + move
                return in_box
            centre = centre + move
            last_move = move
            if is_drifting:
                centre = centre + self._stride(c, centre, drift) * drift
                last_move = np.full(len(c), np.inf)
        raise SubproblemError("the z-step on the box did not converge")

    def _round(self, c: Array, centre: Array) -> tuple[Array, Array]:
        """Minimise each term plus ½·coupling·‖z − a point‖². Return z and the centre's move."""
        clock.check_deadline()
        in_box = self.prox(self.coupling, -self.coupling * centre)
        reflected = 2 * in_box - centre
        return in_box, self.solver(c - self.coupling * reflected) - in_box

    def _stride(self, c: Array, centre: Array, drift: Array) -> int:
        """Count the rounds for which these entries would go on drifting, to within a factor of two.

        If z is held just beside a kink of g, the two answers differ by that tiny distance, and the
        centre may need a million rounds to cross the kink's whole range of slopes.
        """
        stride = 0
        while stride < 1 / TOLERANCE:
            longer = 2 * stride + 1
            _, later_move = self._round(c, centre + longer * drift)
            if not norm(np.where(drift != 0, later_move - drift, 0.0)) <= norm(drift) / 2:
                break
            stride = longer
        return stride
