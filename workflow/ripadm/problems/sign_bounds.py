"""The rows of a constraint Cu ≤ upper that only fix the sign of one variable, such as −uⱼ ≤ 0.

A non-negative fit has such a row for every variable. A solver that knows them needs no matrix for
them, and their multipliers follow from the gradient.
"""

import numpy as np

from ripadm.linalg.arrays import Array
from ripadm.linalg.matrices import Matrix


class SignBounds:
    """Finds those rows in a sparse C that stores no zeros.

    Attributes
    ----------
    is_bound : mask with an entry for each row
    nonnegative, nonpositive : masks with an entry for each variable
    """

    def __init__(self, C: Matrix, upper: Array) -> None:
        variables = C.shape[1]
        self.is_bound = (np.diff(C.indptr) == 1) & (upper == 0)
        places = C.indptr[:-1][self.is_bound]
        self._variables = C.indices[places]
        entries = C.data[places]

        from_below = np.bincount(self._variables[entries < 0], minlength=variables)
        from_above = np.bincount(self._variables[entries > 0], minlength=variables)
        self.nonnegative = from_below > 0
        self.nonpositive = from_above > 0
        # Rows that state the same bound share its multiplier.
        repeats = np.where(entries < 0, from_below[self._variables], from_above[self._variables])
        self._divisors = entries * repeats

    def multipliers(self, u: Array, gradient: Array) -> Array:
        """Return a multiplier for each bound, given the Lagrangian's gradient without their terms.

        It cancels the gradient where that pushes a variable at 0 against the bound.
        """
        cancelling = np.maximum(-gradient[self._variables] / self._divisors, 0)
        return np.where(u[self._variables] == 0, cancelling, 0.0)
