"""The x-step for a quadratic f: a closed form where the Hessian is diagonal."""

import numpy as np

from ripadm.distances import Distance
from ripadm.linalg.arrays import Array, norm
from ripadm.steps import accelerated


class DistanceProx:
    """Proximal steps of weight·d(·, anchor) that carry the distance's state between anchors."""

    def __init__(self, distance: Distance, weight: float) -> None:
        self.distance, self.weight = distance, weight
        self.last: Array | None = None
        self.anchor = self.last_state = np.empty(0)

    def centre(self, x: Array) -> None:
        self.anchor = self.last_state if x is self.last else self.distance.state(x)

    def __call__(self, a: Array | float, c: Array) -> Array:
        self.last_state = self.distance.step(a, c, self.weight, self.anchor)
        self.last = self.distance.point(self.last_state)
        return self.last


class XSolver:
    """Minimises ½<Qx, x> + <c, x> + weight·d(x, anchor). A diagonal Q is a number or a vector."""

    def __init__(self, Q: Array | float, distance: Distance, weight: float) -> None:
        self.Q, self.dense = Q, np.ndim(Q) == 2
        self.largest = float(np.linalg.eigvalsh(Q)[-1] if self.dense else np.max(Q))
        if weight == 0 and (self.dense or np.min(Q) == 0):
            weight = 1e-10 * (self.largest or 1.0)  # Q may be singular; this moves no fixed point
        self.prox = DistanceProx(distance, weight)
        self.error = 0.0

    def __call__(self, c: Array, anchor: Array, tolerance: float = 0.0) -> Array:
        self.prox.centre(anchor)
        if not self.dense:
            return self.prox(self.Q, c)
        start = anchor if tolerance else self._newton(c, anchor)
        x, self.error, _ = accelerated.minimize(
            lambda x: self.Q @ x + c, self.prox, start, self.largest, tolerance
        )
        return x

    def _newton(self, c: Array, x: Array) -> Array:
        """Newton's method on the fixed point of the proximal gradient map; the best point seen.

        It usually ends at rounding level, which leaves the accelerated method one step to take.
        """
        identity = np.eye(len(x))
        remainder = self.Q - self.largest * identity
        best, least = x, np.inf
        for _ in range(20):
            linear = c + remainder @ x
            image = self.prox(self.largest, linear)
            gap = norm(x - image)
            if gap < least:
                best, least = image, gap
            if gap <= 2e-15 * norm(x):
                break
            h = 1e-7 * (np.abs(linear) + 1e-3 * self.largest)  # the step is separable
            sensitivity = (image - self.prox(self.largest, linear + h)) / h
            jacobian = (1 + 1e-9) * identity + sensitivity[:, None] * remainder
            x = x - np.linalg.solve(jacobian, x - image)
        return best
