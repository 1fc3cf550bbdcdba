"""What a method yields, and what a stopping rule makes of it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ripadm.linalg.arrays import Array

# Every trace has these, so no note may take one of their names.
TRACE_COLUMNS = ("iteration", "cpu_seconds", "method_seconds", "objective", "primal_residual")


class Iterate(NamedTuple):
    """The primal variables x and z and the multiplier y after one iteration.

    Parameters
    ----------
    x, z, y : arrays
    notes : mapping, optional
        Further numbers for the trace. The key `stop_measure` holds what the thesis's rule compares
        with the tolerance, where that is not the objective gap.
    """

    x: Array
    z: Array
    y: Array
    notes: Mapping[str, float] | None = None


# Given an iterate, a stopping rule returns None to go on, or else the point that the run reports.
# That point can differ from the iterate: entries that vanish at the solution may be set to 0.
StoppingRule = Callable[[Iterate], Iterate | None]
