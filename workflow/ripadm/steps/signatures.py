"""The kinds of function that problems hand to methods. `Separable` says what each minimises."""

from collections.abc import Callable

from ripadm.linalg.arrays import Array

# c ↦ the minimiser of a fixed function plus <c, ·>
Solver = Callable[[Array], Array]
# (a linear term, the last iterate) ↦ the next iterate
Step = Callable[[Array, Array], Array]
# (xᵏ, zᵏ, y) ↦ the next x and z
JointStep = Callable[[Array, Array, Array], tuple[Array, Array]]
# (a, c) ↦ argmin ½a‖u‖² + <c, u> + h(u), for a fixed function h
Prox = Callable[[float, Array], Array]
