"""Which arrays a matrix file holds for each kind of problem.

This module imports no NumPy, so that a job can name a layout without paying for that import.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """The arrays of one kind of problem, by their names in the file."""

    arguments: dict[str, str]  # for each array, the argument of the problem that it becomes
    matrices: frozenset[str]  # these may stay sparse; the others are read as dense arrays
    optional: frozenset[str] = frozenset()
    bounds: frozenset[str] = frozenset()  # these may have infinite entries
    redundant: frozenset[str] = frozenset()  # files often have these, and they add nothing


# Minimise ½‖Dz − d‖² + γ‖z‖₁ subject to Bz ≤ b.
LASSO = Layout(
    arguments={"D": "D", "d": "d", "B": "B", "b": "b"},
    matrices=frozenset({"D", "B"}),
    optional=frozenset({"B", "b"}),
    bounds=frozenset({"b"}),
)

# Minimise ½zᵀPz + qᵀz + r subject to l ≤ Az ≤ u.
QP = Layout(
    arguments={"P": "P", "q": "q", "A": "A", "l": "lower", "u": "upper", "r": "r"},
    matrices=frozenset({"P", "A"}),
    optional=frozenset({"r"}),
    bounds=frozenset({"l", "u"}),
    redundant=frozenset({"n", "m"}),  # the sizes of A, in the Maros-Meszaros files
)
