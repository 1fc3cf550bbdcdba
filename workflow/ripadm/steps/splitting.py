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
TOLERANCE = 1e-12  # on the relative gap between the two answers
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
        last_gap = np.inf
        is_stuck = False  # whether the gap has ever failed to shrink for another cause than a drift
        for _ in range(MOST_ROUNDS):
            in_box, move = self._round(c, centre)
            gap = norm(move)
            size = norm(centre + move) + norm(c) / self.coupling
            has_stalled = is_stuck and last_gap <= gap <= STALLED_TOLERANCE * size
            if gap <= TOLERANCE * size or has_stalled:
                self.centre = centre + move
                return in_box
            is_slow = gap > (1 - DRIFT_SHARE) * last_gap
            stride = self._stride(c, centre, move) if is_slow else 1
            is_stuck = is_stuck or (is_slow and stride == 1)
            centre = centre + stride * move
            last_gap = gap
        raise SubproblemError("the z-step on the box did not converge")

    def _round(self, c: Array, centre: Array) -> tuple[Array, Array]:
        """Minimise each term with ½·coupling·‖z − a point‖² added. Return z, and the centre's move."""
        clock.check_deadline()
        in_box = self.prox(self.coupling, -self.coupling * centre)
        reflected = 2 * in_box - centre
        return in_box, self.solver(c - self.coupling * reflected) - in_box

    def _stride(self, c: Array, centre: Array, move: Array) -> int:
        """Count the rounds that would all make this same move, to within a factor of two.

        If z is held just beside a kink of g, the two answers differ by that tiny distance, and the
        centre may need a million rounds to cross the kink's whole range of slopes.
        """
        stride = 1
        while stride < 1 / TOLERANCE:
            _, later_move = self._round(c, centre + 2 * stride * move)
            if not norm(later_move - move) <= DRIFT_SHARE * norm(move):
                break
            stride *= 2
        return stride
