"""What the driver needs from any problem."""

import copy
from abc import ABC, abstractmethod
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from ripadm.inputs.errors import InputError
from ripadm.iterate import Iterate, StoppingRule
from ripadm.linalg import matrices
from ripadm.problems.family import Family


class FixedDataError(InputError):
    """An assignment to data that may not be changed."""


class Problem(ABC):
    """A convex minimisation problem.

    Its data are attributes, which the user may change between solves. Each solve works on the copy
    that `current` makes, so it starts cold and sees the data as they are then. The user's own array
    is kept only if it needs no conversion, so a change in place must go through the attribute.
    """

    family: Family  # which methods apply
    # The thesis stops when the objective is near the optimum, unless the methods for the problem
    # supply a `stop_measure` of their own.
    thesis_rule_needs_optimum = True
    optimum_has_a_closed_form = False
    _DATA: tuple[str, ...] = ()  # the attributes that say what the problem is
    _why_data_are_fixed = ""  # if set, it is the error for an assignment to one of them

    # ---- The data

    @abstractmethod
    def _take_data(self) -> None:
        """Check the data, convert them to arrays, and set the attributes that follow from them."""

    def current(self) -> Self:
        """Return a copy whose data are checked again, with nothing kept from earlier data."""
        other = copy.copy(self)
        other._forget()
        other._take_data()
        return other

    def _forget(self) -> None:
        """Drop the values of the cached properties."""
        for name in _cached_properties(type(self)):
            vars(self).pop(name, None)

    def read_only(self) -> Self:
        """Return a copy for a user's method, in which changing the data is an error."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) or matrices.is_sparse(value):
                setattr(other, name, matrices.read_only(value))
        other._why_data_are_fixed = "the problem is read-only"
        return other

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._DATA:
            if self._why_data_are_fixed:
                raise FixedDataError(f"cannot assign to {name}: {self._why_data_are_fixed}.")
            self._forget()
        super().__setattr__(name, value)

    def __copy__(self) -> Self:
        """Make a shallow copy, whose data can be assigned to."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _why_data_are_fixed="")
        return other

    # ---- What the driver asks

    @property
    @abstractmethod
    def size(self) -> int:
        """The number that figures plot a run against: of constraints, goods or variables."""

    @abstractmethod
    def objective(self, point: Iterate) -> float:
        """Evaluate the objective at a point, which need not be feasible."""

    @abstractmethod
    def primal_residual(self, point: Iterate) -> float:
        """Measure how far a point is from meeting the constraints, in the problem's own units."""

    @abstractmethod
    def dual_residual(self, point: Iterate) -> float:
        """Measure how far a point is from being stationary. This is reported, and stops no run."""

    @abstractmethod
    def kkt_rule(self, tol: float) -> StoppingRule:
        """Make the rule that ends one run when the optimality conditions hold to `tol`.

        The rule sees only the iterate, so it judges all methods alike, and it does not depend on
        the units of the data.
        """

    @abstractmethod
    def starting_at(self, point: Iterate) -> Self:
        """Return a copy of the problem whose runs start at `point`, or just inside its bounds."""

    def certified_status(self, point: Iterate | None) -> str:
        """Return `infeasible` or `unbounded` if that can be proven, and otherwise the empty string.

        `point` is where a run has got to, which may show a direction of unbounded descent. The
        proof can take a linear programme, so it is asked for only when a run is in doubt.
        """
        return ""


@cache
def _cached_properties(kind: type) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)]
