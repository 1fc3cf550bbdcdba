"""The quadratic model of a problem, and the change of units that equilibrates it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix


class Units(NamedTuple):
    """The scaled model has the variables u/`columns`, the rows `rows`·Cu, and the multipliers
    y·`objective`/`rows`."""

    columns: Array
    rows: Array
    objective: float

    def scaled(self, u: Array, y: Array) -> tuple[Array, Array]:
        return u / self.columns, y * self.objective / self.rows

    def restored(self, u: Array, y: Array) -> tuple[Array, Array]:
        return u * self.columns, y * self.rows / self.objective


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """min ½<Pu, u> + <q, u> + Σγⱼ|uⱼ| + r subject to lower ≤ Cu ≤ upper.

    If `d` is given, the quadratic is ½‖Pu − d‖² instead. A multiplier y is positive at an upper
    bound and negative at a lower one.
    """

    P: Matrix
    q: Array
    gamma: Array
    C: Matrix
    lower: Array
    upper: Array
    d: Array | None = None
    r: float = 0.0

    @cached_property
    def CT(self) -> Matrix:
        return matrices.transposed(self.C)

    @cached_property
    def PT(self) -> Matrix:
        return matrices.transposed(self.P)

    @property
    def has_only_upper_bounds(self) -> bool:
        return bool(np.all(self.lower == -np.inf))

    def smooth(self, u: Array) -> tuple[float, Array]:
        """The value and gradient of the quadratic and linear terms."""
        Pu = self.P @ u
        if self.d is None:
            return float(u @ (Pu / 2 + self.q)), Pu + self.q
        misfit = Pu - self.d
        return float(misfit @ misfit / 2 + self.q @ u), self.PT @ misfit + self.q

    def objective(self, u: Array) -> float:
        return self.smooth(u)[0] + float(self.gamma @ np.abs(u)) + self.r

    @cached_property
    def curvatures(self) -> Array:
        """The diagonal of the Hessian."""
        if self.d is None:
            return np.maximum(self.P.diagonal(), 0)
        return np.ones(len(self.d)) @ matrices.mapped(np.square, self.P)

    @cached_property
    def linear(self) -> Array:
        """The gradient of the smooth part at 0."""
        return self.q if self.d is None else self.q - self.PT @ self.d

    @cached_property
    def units(self) -> Units:
        from ripadm.quadratic import scaling

        return scaling.equilibrate(self)

    def expanded(self) -> "QuadraticForm":
        """The same model without `d`.

        Where PᵀP would fill a sparse model in, the misfit Pu − d becomes further variables and
        rows, which come last.
        """
        if self.d is None:
            return self
        P, size = self.P, len(self.q)
        if matrices.is_sparse(self.C) and size > (1000 if matrices.is_sparse(P) else 4000):
            from scipy.sparse import block_array

            P = matrices.sparse(P)
            if np.square(np.diff(P.indptr), dtype=float).sum() > 30 * P.nnz:
                ones = np.ones(len(self.d))
                return QuadraticForm(
                    matrices.diagonal(np.append(np.zeros(size), ones), P),
                    np.append(self.q, 0 * ones),
                    np.append(self.gamma, 0 * ones),
                    block_array([[self.C, None], [P, -matrices.diagonal(ones, P)]], format="csr"),
                    np.append(self.lower, self.d),
                    np.append(self.upper, self.d),
                    r=self.r,
                )
        r = self.r + float(self.d @ self.d) / 2
        other = replace(self, P=P.T @ P, q=self.linear, d=None, r=r)
        vars(other)["units"] = self.units
        return other

    def scaled(self) -> "QuadraticForm":
        """This model, which has no `d`, in its `units`; both matrices dense or both sparse."""
        columns, rows, objective = self.units
        entries = len(columns) * (len(columns) + len(rows))
        filled = matrices.nonzeros(self.P) + matrices.nonzeros(self.C)
        thin = filled < entries / (10 if entries < 10**7 else 4) and entries > 5000
        store = matrices.sparse if thin else matrices.dense
        return QuadraticForm(
            matrices.scaled(objective * columns, store(self.P), columns),
            objective * columns * self.q,
            objective * columns * self.gamma,
            matrices.scaled(rows, store(self.C), columns),
            rows * self.lower,
            rows * self.upper,
        )
