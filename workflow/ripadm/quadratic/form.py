"""The quadratic form of a problem: the standard way in which this package states it.

    minimise    ½<Pu, u> + <q, u> + Σ γⱼ|uⱼ| + r
    subject to  lower ≤ Cu ≤ upper.

P is symmetric and positive semidefinite, and γ ≥ 0. A bound may be infinite, and two equal bounds
make an equality. Without the 1-norm, this is the form that OSQP takes.

A least-squares form has a vector d as well. Its quadratic term is ½‖Pu − d‖², and P is then any
matrix with a column for each variable.

The multiplier y has an entry for each row of C: positive at an upper bound, negative at a lower
one, and 0 in between. At a solution, −Cᵀy is a subgradient of the objective.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ripadm.inputs import memory
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic import scaling
from ripadm.quadratic.scaling import Units

# Three empirical numbers decide whether PᵀP is formed. It always is if C is dense, or if there are
# no more variables than this,
FEW_VARIABLES_IF_SPARSE = 1000
FEW_VARIABLES_IF_DENSE = 4000
# and with more, only if it can have at most this many nonzeros for each nonzero of P.
MOST_FILL = 30
# That bound is far too high if the rows of P overlap, as in a band. A sample of the columns of PᵀP
# shows this, and it is then formed if it has at most so many nonzeros for each one of P.
SAMPLED_COLUMNS = 32
MOST_SAMPLED_FILL = 4

# A scaled form is stored sparsely if P and C have more than SMALL_FORM entries between them, and
# more than ENTRIES_PER_NONZERO entries for each nonzero. These numbers are empirical too.
SMALL_FORM = 5000
ENTRIES_PER_NONZERO = 10
HUGE_FORM = 10**7
ENTRIES_PER_NONZERO_IF_HUGE = 4


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """The data of the problem above. P and C may each be dense or sparse."""

    P: Matrix
    q: Array
    gamma: Array
    C: Matrix
    lower: Array
    upper: Array
    d: Array | None = None
    r: float = 0.0
    inherited_units: Units | None = None  # if set, they replace the form's own `units`

    @cached_property
    def CT(self) -> Matrix:
        return self.C.T

    @cached_property
    def PT(self) -> Matrix:
        return matrices.transposed(self.P)

    @property
    def has_only_upper_bounds(self) -> bool:
        return bool(np.all(self.lower == -np.inf))

    # ---- The objective

    def smooth(self, u: Array) -> tuple[float, Array]:
        """Evaluate the quadratic and linear terms, and return their value and gradient."""
        Pu = self.P @ u
        if self.d is None:
            return float(u @ (Pu / 2 + self.q)), Pu + self.q
        misfit = Pu - self.d
        return float(misfit @ misfit / 2 + self.q @ u), self.PT @ misfit + self.q

    def objective(self, u: Array) -> float:
        value, _ = self.smooth(u)
        return value + float(self.gamma @ np.abs(u)) + self.r

    @cached_property
    def curvatures(self) -> Array:
        """The diagonal of the Hessian."""
        if self.d is None:
            return np.maximum(self.P.diagonal(), 0)
        return np.ones(len(self.d)) @ matrices.mapped(np.square, self.P)

    @cached_property
    def linear(self) -> Array:
        """The gradient of the quadratic and linear terms at u = 0."""
        if self.d is None:
            return self.q
        return self.q - self.PT @ self.d

    # ---- Removing d, which the solvers do not take

    def expanded(self, *, samples_fill: bool = False) -> "QuadraticForm":
        """Return an equivalent form without `d`, usually by multiplying out ½‖Pu − d‖².

        Where PᵀP would fill a sparse form in, the misfit Pu − d becomes further variables and rows
        instead. These come last. With `samples_fill`, a P with a band or the like is recognised as
        causing little fill.
        """
        if self.d is None:
            return self
        P = self.P
        few_variables = FEW_VARIABLES_IF_SPARSE if matrices.is_sparse(P) else FEW_VARIABLES_IF_DENSE
        if matrices.is_sparse(self.C) and len(self.q) > few_variables:
            P = matrices.sparse(P)
            # A row of P with k nonzeros adds up to k² nonzeros to PᵀP.
            row_lengths = np.diff(P.indptr)
            fills_in = np.square(row_lengths, dtype=float).sum() > MOST_FILL * P.nnz
            if fills_in and samples_fill and matrices.is_sparse(self.P):
                fills_in = _sampled_nonzeros_of_gram(P) > MOST_SAMPLED_FILL * P.nnz
            if fills_in:
                return self.with_misfit_variables(P, self.d)
        if not matrices.is_sparse(P):
            memory.require_room_for_hessian(len(self.q))
        return replace(
            self,
            P=P.T @ P,
            q=self.linear,
            d=None,
            r=self.r + float(self.d @ self.d) / 2,
            inherited_units=self.units,
        )

    def with_misfit_variables(self, P: Matrix, d: Array) -> "QuadraticForm":
        """State ½‖Pu − d‖² as ½‖v‖², with new variables v and the new rows Pu − v = d."""
        from scipy.sparse import block_array

        ones = np.ones(len(d))
        zeros = np.zeros(len(d))
        identity = matrices.diagonal(ones, like=P)
        return QuadraticForm(
            P=matrices.diagonal(np.append(np.zeros(len(self.q)), ones), like=P),
            q=np.append(self.q, zeros),
            gamma=np.append(self.gamma, zeros),
            C=block_array([[self.C, None], [P, -identity]], format="csr"),
            lower=np.append(self.lower, d),
            upper=np.append(self.upper, d),
            r=self.r,
        )

    # ---- Another origin, and other units

    def around(self, origin: Array) -> "QuadraticForm":
        """Restate this form, which must have no `d` and no 1-norm, in the variable u − origin.

        Solvers are accurate relative to the size of their data, so this gains digits if the origin
        is near the solution. The objective loses its value at the origin.
        """
        at_the_origin = self.C @ origin
        lower = self.lower - at_the_origin
        upper = self.upper - at_the_origin
        return QuadraticForm(self.P, self.q + self.P @ origin, self.gamma, self.C, lower, upper)

    @cached_property
    def units(self) -> Units:
        """The units in which the data are of size 1."""
        if self.inherited_units is not None:
            return self.inherited_units
        if self.d is not None:
            return scaling.least_squares_units(self.C, self.curvatures)
        costs = np.maximum(np.abs(self.q), self.gamma)
        return scaling.general_units(self.C, self.lower, self.upper, costs, self.curvatures)

    def in_quick_units(self) -> "QuadraticForm":
        """Return this form, which must have no `d`, with units that take one pass to find.

        They give each variable the curvature 1. That is too rough for PMM, but good enough for an
        exact solve.
        """
        if self.inherited_units is not None:
            return self
        return replace(self, inherited_units=scaling.least_squares_units(self.C, self.curvatures))

    def in_given_units(self) -> "QuadraticForm":
        """Return this form with units that leave it as it is."""
        units = Units(np.ones(len(self.q)), np.ones(len(self.lower)), objective=1.0)
        return replace(self, inherited_units=units)

    def scaled(self, *, dense: bool = False) -> "QuadraticForm":
        """Restate this form, which must have no `d`, in its `units` and without the constant r.

        P and C come back both dense or both sparse, as the Newton systems need them. Unless
        `dense` is set, their number of zeros decides.
        """
        columns, rows, objective = self.units
        stored = matrices.dense if dense or not self._is_mostly_zeros() else matrices.sparse
        return QuadraticForm(
            P=matrices.scaled(objective * columns, stored(self.P), columns),
            q=objective * columns * self.q,
            gamma=objective * columns * self.gamma,
            C=matrices.scaled(rows, stored(self.C), columns),
            lower=rows * self.lower,
            upper=rows * self.upper,
        )

    def _is_mostly_zeros(self) -> bool:
        rows, variables = self.C.shape
        entries = variables * (variables + rows)
        if entries <= SMALL_FORM:
            return False
        nonzeros = matrices.nonzeros(self.P) + matrices.nonzeros(self.C)
        if entries < HUGE_FORM:
            return entries > ENTRIES_PER_NONZERO * nonzeros
        return entries > ENTRIES_PER_NONZERO_IF_HUGE * nonzeros


def _sampled_nonzeros_of_gram(P: Matrix) -> float:
    """Estimate the number of nonzeros in PᵀP from evenly spaced columns of it, for a sparse P."""
    variables = P.shape[1]
    # The middles of equal stretches miss the first and last column, where an intercept would be.
    middles = (np.arange(SAMPLED_COLUMNS) + 0.5) * variables / SAMPLED_COLUMNS
    sample = P.T @ P[:, middles.astype(int)]
    return float(sample.nnz * variables / SAMPLED_COLUMNS)
