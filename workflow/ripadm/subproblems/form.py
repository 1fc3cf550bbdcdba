"""What the inner solvers need to know of a problem (P)."""

from collections.abc import Callable
from typing import Any, Protocol

from ripadm.arrays import Array
from ripadm.matrices import Matrix

Solver = Callable[[Array], Array]
Step = Callable[[Array, Array], Array]
JointStep = Callable[[Array, Array, Array], tuple[Array, Array]]


class Form(Protocol):
    A: Array | None
    B: Matrix
    b: Array
    M: Array | float
    q: Array
    lower: Array | float
    upper: Array | float
    z_box: tuple[Array, Array] | None

    def g(self, z: Array) -> float: ...

    def g_expression(self) -> tuple[Any, Any]: ...

    def Ax(self, x: Array) -> Array: ...

    def ATy(self, y: Array) -> Array: ...

    def x_hessian(self, penalty: float) -> Array | float: ...

    def z_hessian(self, penalty: float, weight: Array | float) -> Array: ...

    def z_curvature(self, penalty: float) -> float: ...
