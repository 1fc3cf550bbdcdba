"""A cvxpy expression g, rewritten once in the form that the solver Clarabel takes:

    g(z) = min over a of  ½<Pw, w> + <q, w> + offset  subject to  b − Aw ∈ K,  where w = (z, a).

K is a product of cones, and a holds cvxpy's auxiliary variables. Whatever has to minimise g plus
something else adds its terms to this form. Going through cvxpy each time would take longer than
Clarabel does on a small problem, and would make a large sparse one dense.
"""

from typing import Any, NamedTuple

import clarabel
import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones
from scipy import sparse

from ripadm import clock
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, positive_or_one
from ripadm.linalg.matrices import Matrix
from ripadm.quadratic import by_clarabel, standard
from ripadm.quadratic.form import QuadraticForm

# Clarabel's point is accurate only to about the square root of its tolerance. An error in a step
# keeps a method from converging any further, so steps ask for nearly all that floating point has.
STEP_TOLERANCE = 1e-13
USABLE_STEP_GAP = 1e-5  # a step with a larger relative duality gap has failed
# An answer is accepted at this accuracy, even if more was asked for.
ACCEPTED_TOLERANCE = 1e-9
# On a large problem, rounding keeps Clarabel from a finer tolerance, and it would go on to its
# limit on iterations. So it is stopped after this many that fail to halve an acceptable gap.
MOST_STALLED_ITERATIONS = 3
# The share of the way to the cone's boundary that Clarabel may go in one iteration. Its default is
# the first. With exponential cones that can stall, so the others follow, or are taken at once if
# more accuracy is wanted than `ACCEPTED_TOLERANCE`.
STEP_FRACTIONS = (0.99, 0.9, 0.7)


class Solution(NamedTuple):
    """Clarabel's last point, which nobody has tested yet."""

    u: Array
    y: Array  # with the signs that `quadratic/form.py` describes
    value: float  # the objective at that point
    dual_value: float  # the lower bound on the objective that the multipliers give
    iterations: int


class ConicForm:
    """The form of an expression g in one vector variable."""

    def __init__(self, variable: Any, g: Any) -> None:
        plain = variable
        constraints = []
        if any(value not in (False, None) for value in variable.attributes.values()):
            # cvxpy replaces a variable that has attributes, such as nonneg=True, but not its copy.
            plain = cp.Variable(variable.size)
            constraints = [plain == variable]
        try:
            model = cp.Problem(cp.Minimize(g), constraints)
            data, _, inverse_data = model.get_problem_data(cp.CLARABEL)
        except cp.SolverError:
            raise InputError(
                "cvxpy cannot state g for the solver Clarabel. Its variable must be continuous."
            ) from None

        size = len(data["c"])
        z_columns = data["param_prob"].var_id_to_col[plain.id] + np.arange(variable.size)
        order = np.append(z_columns, np.setdiff1d(np.arange(size), z_columns))
        self._z_size = variable.size
        self._P = sparse.csr_array(data.get("P", (size, size)))[order][:, order].tocoo()
        self._q = data["c"][order]
        self._A = sparse.csc_array(data["A"])[:, order].tocoo()
        self._b = data["b"]
        self._cones = dims_to_solver_cones(data["dims"])
        self.offset = float(np.squeeze(inverse_data[-1][cp.settings.OFFSET]))

    def step(self, added: QuadraticForm, origin: Array) -> Array:
        """Return the u that minimises g plus the form, or raise `SubproblemError`.

        `origin` is a guess at it, such as the last step's result.
        """
        solution = self.minimise(added.around(origin), origin, STEP_TOLERANCE)
        gap = abs(solution.value - solution.dual_value)
        if not gap <= USABLE_STEP_GAP * (1 + abs(solution.value)):
            raise SubproblemError("Clarabel failed on a subproblem")
        return solution.u

    def minimise(
        self,
        added: QuadraticForm,
        origin: Array,
        tolerance: float,
        units: Array | None = None,
        objective_size: float | None = None,
    ) -> Solution:
        """Minimise g plus a form without a 1-norm in u − origin, where u ends with z.

        Clarabel works best on numbers near 1, so give the `units` of u and the size of the
        objective if they are known. This raises `SubproblemError` if Clarabel ends with no point.
        """
        if units is None:
            units = np.ones(len(added.q))
        # Each entry of z has about this share of the objective.
        objective_unit = objective_size / self._z_size if objective_size else 1.0
        u_size = len(added.q)
        z_begins = u_size - self._z_size
        size = z_begins + len(self._q)
        columns = np.append(units, np.ones(size - u_size))

        own_P = _placed(self._P, z_begins, z_begins, (size, size))
        P = own_P + _placed(added.P, 0, 0, (size, size))
        q = np.zeros(size)
        q[:u_size] = added.q
        w = np.pad(origin[z_begins:], (0, size - u_size))  # the origin of g's own variables
        own_Pw = self._P @ w
        q[z_begins:] += self._q + own_Pw
        offset = self.offset + w @ (self._q + own_Pw / 2)

        selection, bounds, equalities = standard.one_sided_rows(added)
        rows = matrices.sparse(selection @ matrices.sparse(added.C))
        row_factors = 1 / positive_or_one(abs(rows) @ units)
        rows = matrices.scaled(row_factors, rows, np.ones(u_size))
        b = np.append(row_factors * bounds, self._b - self._A @ w)
        own_rows = _placed(self._A, len(bounds), z_begins, (len(b), size))
        A = _placed(rows, 0, 0, (len(b), size)) + own_rows
        inequalities = len(bounds) - equalities
        cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(inequalities)]

        result = _solve(
            P=matrices.scaled(columns / objective_unit, P, columns),
            q=columns * q / objective_unit,
            A=matrices.scaled(np.ones(len(b)), A, columns),
            b=b,
            cones=cones + self._cones,
            tolerance=tolerance,
            absolute_gap=tolerance * (self._z_size if objective_size else 1),
        )
        multipliers = objective_unit * row_factors * np.array(result.z[: len(bounds)])
        return Solution(
            u=origin + units * np.array(result.x[:u_size]),
            y=selection.T @ multipliers,
            value=objective_unit * result.obj_val + offset,
            dual_value=objective_unit * result.obj_val_dual + offset,
            iterations=result.iterations,
        )


def quadratic_on_a_box(
    P: Matrix, q: Array, lower: Array | float = -np.inf, upper: Array | float = np.inf
) -> QuadraticForm:
    """State min ½<Pu, u> + <q, u> subject to lower ≤ u ≤ upper, to be added to a `ConicForm`."""
    lower, upper, _ = np.broadcast_arrays(lower, upper, q)
    bounded = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
    rows = sparse.eye_array(len(q), format="csr")[bounded]
    return QuadraticForm(P, q, np.zeros(len(q)), rows, lower[bounded], upper[bounded])


def _placed(block: Matrix, row: int, column: int, shape: tuple[int, int]) -> Matrix:
    """Make a sparse matrix of this shape, with `block` from the given row and column on."""
    entries = sparse.coo_array(block)
    return sparse.csr_array((entries.data, (entries.row + row, entries.col + column)), shape=shape)


class _StallWatch:
    """Clarabel calls this after each iteration, and ends if it returns True."""

    def __init__(self) -> None:
        self._last_halved_gap = np.inf
        self._iterations_since = 0
        self.has_stalled = False

    def __call__(self, info: Any) -> bool:
        self._iterations_since += 1
        if info.gap_rel < self._last_halved_gap / 2:
            self._last_halved_gap = info.gap_rel
            self._iterations_since = 0
        is_acceptable = max(info.gap_rel, info.res_primal, info.res_dual) <= ACCEPTED_TOLERANCE
        self.has_stalled = is_acceptable and self._iterations_since >= MOST_STALLED_ITERATIONS
        return self.has_stalled


def _solve(
    P: Matrix,
    q: Array,
    A: Matrix,
    b: Array,
    cones: list[Any],
    tolerance: float,
    absolute_gap: float,
) -> Any:
    """Return Clarabel's first result that is accurate enough, or else its last."""
    if not all(np.isfinite(entries).all() for entries in (P.data, q, A.data)):
        raise SubproblemError("the iterates are no longer finite")
    data = sparse.csc_matrix(sparse.triu(P)), q, sparse.csc_matrix(A), b, cones
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_feas = settings.tol_gap_rel = tolerance
    settings.tol_gap_abs = absolute_gap
    settings.reduced_tol_feas = settings.reduced_tol_gap_rel = max(tolerance, ACCEPTED_TOLERANCE)
    settings.reduced_tol_gap_abs = max(absolute_gap, ACCEPTED_TOLERANCE)

    fractions = STEP_FRACTIONS if tolerance >= ACCEPTED_TOLERANCE else STEP_FRACTIONS[1:]
    for fraction in fractions:
        settings.max_step_fraction = fraction
        solver = clarabel.DefaultSolver(*data, settings)
        watch = _StallWatch()
        result = by_clarabel.run(solver, ends_early=watch)
        clock.check_deadline()
        if str(result.status) in by_clarabel.WITHOUT_A_POINT:
            fault = "infeasible" if "Primal" in str(result.status) else "unbounded"
            raise SubproblemError(f"Clarabel finds a subproblem {fault}")
        if watch.has_stalled or str(result.status) in ("Solved", "AlmostSolved"):
            break
    if not (np.isfinite(result.x).all() and np.isfinite(result.z).all()):
        raise SubproblemError("Clarabel failed on a subproblem")
    return result
