"""The first thing that `auto` tries: a LASSO with very many columns, solved on a few at a time.

    minimise ½‖Du − d‖² + Σγⱼ|uⱼ|  subject to  Cu ≤ upper.

Most coefficients of the solution are 0, and their columns of D play no part in it. So each
*round*, or pass of the outer loop,

1. solves the problem on a *working set* of columns, with all other coefficients held at 0;
2. finds the *violators*: the other columns j at which 0 is not optimal, because
   |Dⱼᵀ(Du − d) + Cⱼᵀy| > γⱼ for the rows' multipliers y;
3. drops the columns whose coefficients are 0, and adds the worst violators.

With no violator left, the point solves the whole problem. Only step 2 reads all of D, in one
product. The solvers celer and skglm are built in this way too.

Step 1 is in `restricted.py`, and `left_out.py` deals with rows that involve the other columns. Any
other problem goes straight to `auto.py`, and so does a LASSO whose answer is not sparse after all.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from ripadm import clock
from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, Mask
from ripadm.methods import auto, left_out, restricted
from ripadm.methods.options import Options
from ripadm.methods.restricted import Lasso
from ripadm.problems.lasso import ConstrainedLasso
from ripadm.problems.separable import Separable
from ripadm.problems.sign_bounds import SignBounds
from ripadm.steps.l1 import Indices

# Empirical: a round adds at least this many columns, and this share of those that it keeps.
# If there are fewer violators, it adds the columns that come nearest, which may be needed next.
FEWEST_ADDED = 50
LEAST_SHARE_ADDED = 0.15
# The answer is not sparse if the working set outgrows twice the rows of D by this many columns. A
# LASSO without constraints has a solution with no more nonzeros than rows.
SPARE_COLUMNS = 1000
MOST_COLUMNS = 5000  # their dense Hessian takes 200 MB
# The tolerances of step 1, if `auto` solves it. The rounds go on to the next one when the stopping
# rule refuses a point that has no violator.
TOLERANCES = (1e-7, 1e-9, 1e-12)
# A change in the objective, or in a gradient, counts as a rounding error up to this share.
CHANGE_ROUNDING = 1e-13

NOTES = ("working_rounds", "columns", "violators")


def working_set_or_auto(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Yield iterates whose notes count what has run so far. `describe` puts them into words."""
    if isinstance(problem, ConstrainedLasso) and problem.suits_working_set:
        return _rounds_then_auto(problem, options)
    return auto.auto(problem, options)


def _rounds_then_auto(problem: ConstrainedLasso, options: Options) -> Iterator[Iterate]:
    """Yield an iterate for each round, and then, if that is not enough, those of `auto`."""
    clock.library("scipy.sparse")
    notes = dict.fromkeys([*NOTES, *auto.NOTES, "exact"], 0)
    try:
        for u, y, columns, violators in _rounds(problem):
            notes["working_rounds"] += 1
            notes["columns"] = columns
            notes["violators"] = violators
            yield problem.from_form(u, y)._replace(notes=dict(notes))
    except (SubproblemError, np.linalg.LinAlgError):
        if problem.certified_status(point=None):
            raise  # the problem is proven infeasible, which the driver reports
        # After any other failure, `auto` gets its chance on all columns.

    notes["violators"] = 0
    for point in auto.auto(problem.with_sparse_constraint(), options):
        assert point.notes is not None
        yield point._replace(notes={**notes, **point.notes})


def _rounds(problem: ConstrainedLasso) -> Iterator[tuple[Array, Array, int, int]]:
    """Yield u and y after each round, with the numbers of columns and of violators.

    The driver's stopping rule judges each point, and asks for another only if it is not optimal.
    The rounds end if the working set grows too large, or cannot be solved more accurately.
    """
    working = _WorkingSet(problem)
    most_columns = min(2 * len(problem.d) + SPARE_COLUMNS, MOST_COLUMNS)
    for tol in TOLERANCES:
        while True:
            working.add_columns()
            columns = np.count_nonzero(working.is_chosen)
            if columns > most_columns:
                return
            working.solve(tol, tries_active_set=tol == TOLERANCES[0])
            yield working.u, working.y, int(columns), working.violators
            if not working.violators:
                break  # the stopping rule wants more accuracy
            working.drop_zeros()


class _WorkingSet:
    """The chosen columns, the last point (u, y), and each column's *excess*.

    The excess of column j is |Dⱼᵀ(Du − d) + Cⱼᵀy| − γⱼ. It is positive for a violator.
    """

    def __init__(self, problem: ConstrainedLasso) -> None:
        form = problem.quadratic_form
        assert form.d is not None
        C = matrices.sparse(form.C).copy()
        C.eliminate_zeros()
        D = form.P  # in a form with d, P holds the matrix of the fit and not the Hessian
        if matrices.is_sparse(D):
            D = D.tocsc()  # stored by columns, a few can be taken without reading the others
        self.whole = Lasso(D, form.d, form.gamma, C, form.upper)
        self.bounds = SignBounds(C, form.upper)
        # A row with several variables and the bound 0, such as uⱼ ≤ uⱼ₊₁, is active at u = 0.
        self._is_coupling_row = (np.diff(C.indptr) > 1) & (form.upper == 0)

        self.u = np.zeros(len(form.q))
        self.y = np.zeros(len(form.upper))
        if problem.warm_start is not None:
            self.u, y = problem.to_form(problem.warm_start)
            self.y = np.maximum(y, 0)
        self.is_chosen: Mask = (self.u != 0) | left_out.feasible_columns(self.whole, self.u)
        self._objective = np.inf
        self._has_fallen = True  # whether the last round lowered the objective

        nonzero = np.flatnonzero(self.u)
        misfit = D[:, nonzero] @ self.u[nonzero] - form.d
        self._find_violators(misfit @ D, noise=0.0)

    def add_columns(self) -> None:
        """Add the columns with the largest excess: one for each violator, up to doubling the set.

        A round has a fixed cost, so a few columns are always added, even if they do not violate.
        """
        chosen = int(np.count_nonzero(self.is_chosen))
        count = max(min(self.violators, chosen), FEWEST_ADDED, int(LEAST_SHARE_ADDED * chosen))
        count = min(count, len(self.u))
        outside = np.where(self.is_chosen, -np.inf, self._excess)
        worst = np.argpartition(outside, -count)[-count:]
        if (
            self._has_fallen
        ):  # after a round with no progress, the set must grow for the rounds to end
            worst = self._without_copies(worst)
        self.is_chosen[worst] = True

    def _without_copies(self, new: Indices) -> Indices:
        """Leave out each new column that equals another, since it makes the Hessian singular.

        Equal columns are found by their equal excess, and their equal product with a fixed vector.
        """
        listed = np.append(np.flatnonzero(self.is_chosen), new)
        arbitrary = np.sin(np.arange(1, len(self.whole.d) + 1))
        marks = np.column_stack([arbitrary @ self.whole.D[:, listed], self._excess[listed]])
        _, firsts = np.unique(marks, axis=0, return_index=True)
        return np.intersect1d(new, listed[firsts])

    def solve(self, tol: float, tries_active_set: bool) -> None:
        """Solve the problem on the chosen columns, and find the violators among the others."""
        D, d, gamma, C, upper = self.whole
        columns = np.flatnonzero(self.is_chosen)
        C_on_columns = C[:, columns]
        is_touched = np.diff(C_on_columns.indptr) > 0
        rows = np.flatnonzero(is_touched)
        part = Lasso(D[:, columns], d, gamma[columns], C_on_columns[rows], upper[rows])

        guess = self.u[columns], self.y[rows]
        solution = None
        if tries_active_set:
            solution = restricted.by_active_set(part, *guess)
        if solution is None:
            solution = restricted.by_auto(part, *guess, tol)
        self.u = np.zeros(len(gamma))
        self.y = np.zeros(len(upper))
        self.u[columns], self.y[rows] = solution

        misfit = part.D @ self.u[columns] - d
        objective = misfit @ misfit / 2 + part.gamma @ np.abs(self.u[columns])
        self._has_fallen = objective < (1 - CHANGE_ROUNDING) * self._objective
        self._objective = min(objective, self._objective)

        fit_gradient = misfit @ D
        if np.any(self._is_coupling_row & ~is_touched):
            # A row with none of the chosen columns was not in the solve. It may need a multiplier.
            self.y = left_out.with_best_multipliers(self.whole, self.u, self.y, fit_gradient)
        self._find_violators(fit_gradient, noise=CHANGE_ROUNDING * np.abs(d @ part.D).max())

    def drop_zeros(self) -> None:
        """Drop the columns at 0, but only after the objective has fallen, so that no set recurs."""
        if self._has_fallen:
            self.is_chosen = self.u != 0

    def _find_violators(self, fit_gradient: Array, noise: float) -> None:
        """Give the sign bounds their multipliers, and find how far each gradient exceeds γ."""
        _, _, gamma, C, _ = self.whole
        is_bound = self.bounds.is_bound
        self.y[is_bound] = 0
        self.y[is_bound] = self.bounds.multipliers(self.u, fit_gradient + self.y @ C)
        self._excess = np.abs(fit_gradient + self.y @ C) - gamma
        # Where uⱼ ≠ 0, the excess would be 0 after an exact solve. So it shows the solve's error,
        # and only a larger excess counts as a violation.
        noise = self._excess.max(where=self.u != 0, initial=noise)
        self.violators = int(np.count_nonzero((self._excess > noise) & ~self.is_chosen))


def describe(notes: Mapping[str, float]) -> str:
    """Say what ran, such as "a working set (5 rounds, the last on 212 columns)"."""
    if "working_rounds" not in notes:
        return auto.describe(notes)
    rounds = notes["working_rounds"]
    columns = f"{notes['columns']:g} columns"
    phases = []
    if rounds == 1:
        phases.append(f"a working set (1 round, on {columns})")
    elif rounds:
        phases.append(f"a working set ({rounds:g} rounds, the last on {columns})")
    if afterwards := auto.describe(notes):
        phases.append(f"on all columns {afterwards}")
    return ", then ".join(phases)
