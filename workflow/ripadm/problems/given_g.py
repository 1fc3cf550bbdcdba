"""The three ways in which a user can give the function g of a `SeparableProblem`.

Each class evaluates g, and makes solvers for the z-step, which is

    c ↦ argmin g(z) + <c, z> + ½·penalty·‖Bz‖² + ½Σ weightsⱼ·zⱼ².
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ripadm.inputs import checks, memory
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array, inside, norm
from ripadm.linalg.matrices import Matrix
from ripadm.steps import accelerated
from ripadm.steps.signatures import Solver

if TYPE_CHECKING:
    from ripadm.steps.conic_form import ConicForm

# A projection's result lies on the edge of its set, where rounding can put it outside. So a point
# counts as inside if projecting it moves it by no more than this share of its norm.
EDGE_ROUNDING = 1e-9

# Two statements of g are compared at points of these sizes. Their values may differ by the first
# share of themselves, which allows for single precision, and by the second of the largest value.
SAMPLE_SIZES = (0.1, 1.0, 10.0)
VALUE_SHARE = 1e-5
LARGEST_VALUE_SHARE = 1e-9
INEXACT_PROX_SHARE = 1e-3  # a prox that iterates may end this far outside the domain


class GivenG(ABC):
    """A convex function of z."""

    @abstractmethod
    def __call__(self, z: Array) -> float:
        """Evaluate g. Outside its domain, the value is ∞ or NaN."""

    @abstractmethod
    def solver(self, B: Matrix, penalty: float, weights: Array | float) -> Solver:
        """Make the solver for the z-step."""


def given_as(g: Any, g_solver: Any, size: int) -> GivenG:
    """Tell from the arguments of `SeparableProblem` how g is given. `size` is the length of z."""
    if callable(g) and callable(g_solver):
        return Function(g, g_solver)
    if hasattr(g, "variables") and g_solver is None:
        return Expression(g, size)
    if isinstance(g, type):
        raise InputError(f"g is the class {g.__name__}. Give an instance: {g.__name__}(...).")
    if callable(g) and callable(getattr(g, "prox", None)) and g_solver is None:
        return Operator(g)
    raise InputError(
        "give g as a cvxpy expression, as a function along with g_solver, or as an operator: an "
        "object that returns g(z) when called, and has a method prox(v, tau)."
    )


class Expression(GivenG):
    """A cvxpy expression in one vector variable. Clarabel solves its steps."""

    def __init__(self, expression: Any, size: int) -> None:
        from ripadm.steps import conic
        from ripadm.steps.evaluator import Evaluator

        self.expression = expression
        self.variable = conic.variable_of(expression, size)
        self._values = Evaluator(expression, self.variable)

    def __call__(self, z: Array) -> float:
        if not np.isfinite(z).all():
            return math.nan  # cvxpy would raise an error
        try:
            return self._values.at(z)
        except np.linalg.LinAlgError:  # as from cp.matrix_frac of a singular matrix
            return math.inf

    def has_within(self, z: Array, move: Array) -> bool:
        """Whether z lies in the domain of g, or outside it by no more than such a move."""
        return self._values.has_within(z, move)

    @property
    def domain(self) -> list[Any]:
        return self._values.domain

    @cached_property
    def conic_form(self) -> "ConicForm":
        from ripadm.steps.conic_form import ConicForm

        return ConicForm(self.variable, self.expression)

    @cached_property
    def as_a_quadratic_programme(self) -> tuple[Any, list[Any]] | None:
        """g as a piecewise quadratic cost under linear constraints, or None if it is more."""
        import cvxpy as cp

        from ripadm.steps.evaluator import cost_and_constraints

        parts = cost_and_constraints(self.expression)
        if parts is None:
            return None
        cost, constraints = parts
        return parts if cp.Problem(cp.Minimize(cost), constraints).is_qp() else None

    def needs_the_conic_form(self, B: Matrix) -> bool:
        """Whether g is more than a quadratic programme, or is part of a large sparse problem."""
        return matrices.is_sparse(B) or self.as_a_quadratic_programme is None

    def solver(self, B: Matrix, penalty: float, weights: Array | float) -> Solver:
        from ripadm.steps.conic_form import quadratic_on_a_box

        H = sparse_hessian(B, penalty, weights)
        last = np.zeros(B.shape[1])

        def solver(c: Array) -> Array:
            nonlocal last
            last = self.conic_form.step(quadratic_on_a_box(H, c), origin=last)
            return last.copy()

        return solver


class _UsersCode(GivenG):
    """A g whose value and proximal step are computed by the user's own code.

    We call that code at points that its author never had in mind. Where NumPy returns ∞ or NaN,
    Python's `math` raises an error, and so may the author. Such an error says that the point is out
    of range, unless the same call fails at an ordinary point too. Then it is a bug, and is raised.
    """

    @abstractmethod
    def _value(self, z: Array) -> Any:
        """Return whatever the user's code gives for g(z)."""

    @abstractmethod
    def _ordinary_step(self, size: int) -> Array:
        """Take a proximal step with numbers near 1. Its result is in the domain of g."""

    def __call__(self, z: Array) -> float:
        try:
            value = self._value(z)
        except ArithmeticError:
            return math.inf
        except ValueError:
            self._value(self._ordinary_step(len(z)))
            return math.inf
        return _as_a_number(value)

    def _step_by(self, name: str, step: Callable[[], Any], size: int) -> Any:
        """Return the result of the user's step, or raise `SubproblemError` if it gives up."""
        try:
            return step()
        except SubproblemError:
            raise
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and not isinstance(error, np.linalg.LinAlgError):
                self._ordinary_step(size)
            raise SubproblemError(f"{name} raised {type(error).__name__}: {error}") from error


def _as_a_number(value: Any) -> float:
    """Take the value of g out of an array of one entry."""
    entries = np.ravel(np.real_if_close(value))
    if entries.size != 1 or value is None:
        found = "None" if value is None else f"an array of shape {np.shape(value)}"
        raise InputError(f"g(z) returned {found}. It must return one number.")
    if np.iscomplexobj(entries):  # as Python's own power of a negative number is
        return math.inf
    return float(entries[0])


class Function(_UsersCode):
    """A plain function, with the user's `g_solver(H, c)`, which always gets a dense H."""

    def __init__(self, function: Callable[[Array], Any], g_solver: Callable[..., Any]) -> None:
        self._function = function
        self._g_solver = g_solver

    def _value(self, z: Array) -> Any:
        return self._function(z)

    def _ordinary_step(self, size: int) -> Array:
        return np.array(self._g_solver(np.eye(size), -matrices.irregular_vector(size)))

    def solver(self, B: Matrix, penalty: float, weights: Array | float) -> Solver:
        H = dense_hessian(B, penalty, weights)

        def solver(c: Array) -> Array:
            found = self._step_by("g_solver", lambda: self._g_solver(H, c), len(c))
            z = checks.vector("the result of g_solver", found, len(c), "column of B")
            return z.copy()  # the user's solver may reuse its array

        return solver


class Operator(_UsersCode):
    """An object in PyProximal's form: `operator(z)` is g(z), and `operator.prox` its prox."""

    def __init__(self, operator: Any) -> None:
        self._operator = operator

    def _value(self, z: Array) -> Any:
        value = self._operator(z)
        if np.size(value) != 1 or np.asarray(value).dtype != bool:
            return value
        # The indicator function of a set says whether z is inside.
        if value or norm(self.prox(1.0, -z) - z) <= EDGE_ROUNDING * norm(z):
            return 0.0
        return math.inf

    def _ordinary_step(self, size: int) -> Array:
        return np.array(self._operator.prox(matrices.irregular_vector(size), 1.0))

    def prox(self, curvature: float, c: Array) -> Array:
        """Find argmin g(z) + <c, z> + ½·curvature·‖z‖²."""
        tau = 1 / curvature
        found = self._step_by("g.prox", lambda: self._operator.prox(-tau * c, tau), len(c))
        found = np.real_if_close(found)  # complex if it uses an FFT
        z = np.array(found, dtype=float)  # it may reuse its array
        if z.shape != c.shape:
            raise InputError(
                f"the result of g.prox has shape {z.shape} but needs {c.shape}, one entry per "
                "column of B."
            )
        return z

    def solver(self, B: Matrix, penalty: float, weights: Array | float) -> Solver:
        """If BᵀB is a multiple of the identity, a step is one call of `prox`."""
        multiple = matrices.gram_as_a_number(B) if penalty else 0.0
        if multiple is None or np.ndim(weights):
            return _ProximalGradientSteps(self, B, penalty, weights)
        curvature = penalty * multiple + float(weights)
        if not curvature:
            raise SubproblemError("B is 0, so the z-step needs a method with a proximal term")
        return lambda c: self.prox(curvature, c)


class _ProximalGradientSteps:
    """The z-step of an operator for any B. Each call starts from the last one's solution."""

    def __init__(self, g: Operator, B: Matrix, penalty: float, weights: Array | float) -> None:
        self._g = g
        self._B = B
        self._BT = matrices.transposed(B)
        self._penalty = penalty
        self._weights = weights
        self._lipschitz = penalty * matrices.squared_operator_norm(B) + float(np.max(weights))
        self._z = np.zeros(B.shape[1])

    def __call__(self, c: Array) -> Array:
        def gradient(z: Array) -> Array:
            return c + self._penalty * (self._BT @ (self._B @ z)) + self._weights * z

        self._z = accelerated.minimize(gradient, self._g.prox, self._z, self._lipschitz).point
        return self._z.copy()


class InOtherUnits(GivenG):
    """The function z ↦ factor·g(units·z)."""

    def __init__(self, g: GivenG, units: Array, factor: float) -> None:
        self._g = g
        self._units = units
        self._factor = factor

    def __call__(self, z: Array) -> float:
        return self._factor * self._g(self._units * z)

    def solver(self, B: Matrix, penalty: float, weights: Array | float) -> Solver:
        units = self._units
        factor = self._factor
        B_in_old_units = matrices.scaled(np.ones(B.shape[0]), B, 1 / units)
        solver = self._g.solver(B_in_old_units, penalty / factor, weights / (factor * units**2))
        return lambda c: solver(c / (factor * units)) / units


# ---- An expression that states an operator or a function once more


def check_expression_beside(g: GivenG, expression: Any, size: int) -> None:
    """Check the argument `expression` of `SeparableProblem`, without evaluating it."""
    if isinstance(g, Expression):
        raise InputError(
            "g is a cvxpy expression already. Leave expression= out, or give g as an operator."
        )
    if not hasattr(expression, "is_convex"):
        raise InputError(
            "expression must be a cvxpy expression, such as cp.norm1(cp.Variable(n)), "
            f"not {type(expression).__name__}."
        )
    from ripadm.steps import conic

    conic.variable_of(expression, size, name="expression")


def require_the_same_values(
    g: GivenG, expression: Expression, B: Matrix, box: tuple[Array, Array]
) -> None:
    """Compare the two at a few points in the box of z. Otherwise an optimum could be another's."""
    with np.errstate(all="ignore"):
        pairs = [(g(z), expression(z)) for z in _samples(g, expression, B, box)]
    largest = max((abs(value) for value, _ in pairs if math.isfinite(value)), default=0.0)
    for value, stated in pairs:
        if math.isnan(value):
            continue
        if not math.isclose(
            value, stated, rel_tol=VALUE_SHARE, abs_tol=LARGEST_VALUE_SHARE * largest
        ):
            raise InputError(
                f"g and expression are different functions: at one point g is {value:.7g}, and "
                f"expression is {stated:.7g}. Give them the same weights, constants and domain."
            )


def _samples(
    g: GivenG, expression: Expression, B: Matrix, box: tuple[Array, Array]
) -> Iterator[Array]:
    """Yield points in the domain of the expression, and proximal points, which are in that of g."""
    irregular = matrices.irregular_vector(B.shape[1])
    mixed = np.where(np.arange(len(irregular)) % 2, -irregular, irregular)
    prox = g.solver(B, 0.0, 1.0)
    for size in SAMPLE_SIZES:
        for direction in (irregular, mixed, -irregular):
            v = inside(size * direction, *box, size)
            if expression.has_within(v, np.zeros_like(v)) and math.isfinite(expression(v)):
                yield v
            with suppress(SubproblemError):  # a run may never come near such a point
                z = prox(-v)
                if not (np.array_equal(z, z.clip(*box)) and math.isfinite(g(z))):
                    continue
                slip = INEXACT_PROX_SHARE * np.abs(z).max() * irregular
                if math.isfinite(expression(z)) or not expression.has_within(z, slip):
                    yield z


# ---- The Hessian of the z-step


def dense_hessian(B: Matrix, penalty: float, weights: Array | float) -> Array:
    """Compute penalty·BᵀB + diag(weights), as a new dense matrix."""
    order = B.shape[1]
    memory.require_room_for_hessian(order)
    if penalty:
        hessian = matrices.dense(B.T @ B)
        hessian *= penalty
    else:
        hessian = np.zeros((order, order))
    hessian.flat[:: order + 1] += weights
    return hessian


def sparse_hessian(B: Matrix, penalty: float, weights: Array | float) -> Matrix:
    """Compute penalty·BᵀB + diag(weights), as a sparse matrix."""
    B = matrices.sparse(B)
    diagonal = matrices.diagonal(np.full(B.shape[1], weights), like=B)
    return penalty * (B.T @ B) + diagonal if penalty else diagonal
