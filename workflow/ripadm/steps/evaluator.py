"""The value of a cvxpy expression at a point that a solver has left just outside its domain.

Clarabel may return −1e-10 for an entry that must not be negative, where cvxpy's own value of z^1.5
is NaN. And cvxpy's indicator of a set is 0 up to a distance of 1e-3, whatever the units.
"""

import math
from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression

from ripadm.linalg.arrays import Array

# A constraint of the domain counts as met if it fails by at most this, times the largest entry of z
# if that is more than 1. It is ten times Clarabel's default tolerance.
EDGE_TOLERANCE = 1e-7


class Evaluator:
    """Evaluates one expression in one variable."""

    def __init__(self, expression: Any, variable: Any) -> None:
        self._expression = expression
        self._variable = variable
        self._has_an_indicator = any(map(_is_an_indicator, _parts(expression)))
        self.domain = list(_domain(expression))
        # The parts that must not be negative, such as the argument of a power.
        self._nonnegative = {
            id(constraint.args[1])
            for constraint in self.domain
            if isinstance(constraint, cp.constraints.Inequality) and constraint.args[0].is_zero()
        }

    def at(self, z: Array) -> float:
        """Return the value, which is ∞ or NaN outside the domain."""
        self._variable.project_and_assign(z)
        if not self._has_an_indicator:
            value = float(np.squeeze(self._expression.value))
            if math.isfinite(value) or not self.domain:
                return value
        if np.max(self._violations(z), initial=0) > EDGE_TOLERANCE * max(1.0, np.abs(z).max()):
            return math.inf
        self._variable.project_and_assign(z)
        return float(np.squeeze(self._on_the_edge(self._expression)))

    def has_within(self, z: Array, move: Array) -> bool:
        """Whether the move, or its opposite, at least doubles each violation of the domain."""
        here = self._violations(z)
        if not here.any():
            return True
        worst = np.maximum(self._violations(z + move), self._violations(z - move))
        return bool(np.all(2 * here <= worst))

    def _violations(self, z: Array) -> Array:
        """Include the variable's attributes, such as nonneg, which cvxpy meets by projecting."""
        self._variable.project_and_assign(z)
        found = [np.abs(self._variable.value - z)]
        found += [np.ravel(constraint.violation()) for constraint in self.domain]
        return np.concatenate(found)

    def _on_the_edge(self, part: Any) -> Any:
        """Evaluate as if each constraint of the domain held."""
        if _is_an_indicator(part):
            return 0.0
        if part.is_constant() or not part.args:
            value = part.value
        else:
            value = part.numeric([self._on_the_edge(argument) for argument in part.args])
        return np.maximum(value, 0) if id(part) in self._nonnegative else value


def cost_and_constraints(expression: Any) -> tuple[Any, list[Any]] | None:
    """Take the indicators out of a sum. Return None if one lies deeper than that."""
    terms = expression.args if isinstance(expression, AddExpression) else [expression]
    indicators = list(filter(_is_an_indicator, terms))
    cost = sum((term for term in terms if not _is_an_indicator(term)), cp.Constant(0))
    if any(map(_is_an_indicator, _parts(cost))):
        return None
    if not indicators:
        return expression, []
    return cost, [constraint for term in indicators for constraint in term.args]


def _is_an_indicator(part: Any) -> bool:
    return isinstance(part, cp.transforms.indicator)


def _parts(expression: Any) -> Iterator[Any]:
    yield expression
    if not _is_an_indicator(expression):
        for argument in expression.args:
            yield from _parts(argument)


def _domain(part: Any) -> Iterator[Any]:
    """Yield the constraints that keep a part finite. cvxpy's `domain` fails on an indicator."""
    if _is_an_indicator(part):
        yield from part.args
    elif any(map(_is_an_indicator, _parts(part))):
        for argument in part.args:
            yield from _domain(argument)
    else:
        yield from part.domain
