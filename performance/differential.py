"""A differential test of `converged` for a user's g, against cvxpy.

Each seed draws a small problem whose numbers are near 1, which cvxpy solves reliably. ripadm gets
it in disguise: shifted, in other units, and perhaps beside one huge entry. Its answer is mapped
back, and judged by the plain problem. There are three families of problems, each with its own
counts. tests/stopping/test_differential.py runs a few seeds of each.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import pyproximal

from performance.tables import show
from ripadm import InputError, Result, SeparableProblem, solve
from ripadm.linalg.arrays import Array

LIMITS: dict[str, dict[str, Any]] = {
    "auto": {"max_iterations": 5000, "time_limit": 3.0},
    "named": {"max_iterations": 400, "time_limit": 0.3},
}
# A point that is called a solution may be this far from one in the plain problem: in its rows and
# its objective, and in x where that is unique. An expression's x is sure only to the tolerance's
# root.
VALUE_ERROR = 1e-4
POINT_ERROR = {"operator": 1e-3, "expression": 1e-2}
HUGE = 1e7
# In the flat families, one term of the objective is this small beside the other.
SMALL_WEIGHTS = (1.0, 1e-2, 1e-4, 1e-6)
# The singular values of a fit in the directions that it hardly sees, where the others are near 1.
SMALL_SINGULAR_VALUES = (0.0, 0.0, 1e-6, 1e-3)


class Kind(NamedTuple):
    """A kind of g, as an operator, and in cvxpy as a cost and constraints."""

    operator: Any
    in_cvxpy: Callable[[Any], tuple[Any, list[Any]]]
    is_separable: bool = True


class Power(pyproximal.ProxOperator):  # type: ignore[misc]
    """Σ zⱼ^1.5 for z ≥ 0, whose solutions can lie on the edge of its domain."""

    def __call__(self, z: Array) -> float:
        return float(np.sum(z**1.5)) if z.min() >= 0 else np.inf

    def prox(self, v: Array, tau: float) -> Array:
        positive = np.maximum(v, 0)
        root = 2 * positive / (1.5 * tau + np.sqrt(2.25 * tau**2 + 4 * positive))
        return root**2


KINDS = {
    "1-norm": Kind(pyproximal.L1(0.5), lambda z: (0.5 * cp.norm1(z), [])),
    "strong 1-norm": Kind(pyproximal.L1(9.0), lambda z: (9 * cp.norm1(z), [])),
    "squares": Kind(pyproximal.L2(), lambda z: (cp.sum_squares(z) / 2, [])),
    "zero": Kind(pyproximal.L1(0.0), lambda z: (0 * cp.sum(z), [])),
    "box": Kind(pyproximal.Box(-0.5, 1), lambda z: (0, [z >= -0.5, z <= 1])),
    "wide box": Kind(pyproximal.Box(-90, 90), lambda z: (0, [z >= -90, z <= 90])),
    "orthant": Kind(pyproximal.Box(0, np.inf), lambda z: (0, [z >= 0])),
    "power": Kind(Power(), lambda z: (cp.sum(cp.power(z, 1.5)), [])),
    "2-norm": Kind(pyproximal.Euclidean(1.5), lambda z: (1.5 * cp.norm(z), []), False),
    "ball": Kind(pyproximal.EuclideanBall(0, 1.0), lambda z: (0, [cp.norm(z) <= 1]), False),
    "wide ball": Kind(pyproximal.EuclideanBall(0, 90.0), lambda z: (0, [cp.norm(z) <= 90]), False),
}
FINITE_KINDS = ("1-norm", "strong 1-norm", "squares", "2-norm")  # which can be weighted and turned
SHAPES = ("nearest", "differences", "regression", "mixing", "residuals")


@dataclass(frozen=True)
class Plain:
    """min ½<Mx, x> + <q, x> + g(z) subject to Ax + Bz = b and boxes, with numbers near 1."""

    kind: Kind
    A: Array
    B: Array
    b: Array
    M: Array
    q: Array
    x_box: tuple[float, float]
    z_box: tuple[float, float]

    def f(self, x: Any) -> Any:
        return cp.quad_form(x, cp.psd_wrap(self.M)) / 2 + self.q @ x

    def f_to_minimise(self, x: cp.Variable) -> tuple[Any, list[Any]]:
        """State f as a cost and constraints, in the way that suits cvxpy best."""
        return self.f(x), []

    @property
    def has_one_x(self) -> bool:
        return bool(self.M.any())

    @property
    def objective_unit(self) -> float:
        """The factor that gives the larger term of the objective the size 1, for the solver."""
        return 1.0

    def is_optimal_value(self, objective: float, optimum: float) -> bool:
        return abs(objective - optimum) <= VALUE_ERROR * (1 + abs(optimum))

    def solution(self) -> tuple[Array, float] | None:
        """Return x and the optimal value by cvxpy, or None if there is no solution."""
        x = cp.Variable(len(self.q))
        z = cp.Variable(self.B.shape[1])
        cost, constraints = self.kind.in_cvxpy(z)
        f, constraints_of_f = self.f_to_minimise(x)
        constraints += [self.A @ x + self.B @ z == self.b, *constraints_of_f]
        for variable, (lower, upper) in ((x, self.x_box), (z, self.z_box)):
            constraints += [variable >= lower] if lower > -np.inf else []
            constraints += [variable <= upper] if upper < np.inf else []
        model = cp.Problem(cp.Minimize(f + cost), constraints)
        try:
            model.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
        except cp.SolverError:
            return None
        if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return None
        return np.array(x.value), float(model.solution.opt_val)  # `value` may be NaN


@dataclass(frozen=True)
class StiffFit(Plain):
    """A problem whose f is ½‖Dx − d‖²/weight, so that it is judged in the units of a small g."""

    D: Array
    d: Array
    weight: float

    def f(self, x: Any) -> Any:
        return cp.sum_squares(self.D @ x - self.d) / (2 * self.weight)

    def f_to_minimise(self, x: cp.Variable) -> tuple[Any, list[Any]]:
        misfit = cp.Variable(len(self.d))
        return cp.sum_squares(misfit) / 2, [self.D @ x - self.d == np.sqrt(self.weight) * misfit]

    @property
    def has_one_x(self) -> bool:
        return False

    @property
    def objective_unit(self) -> float:
        return self.weight


@dataclass(frozen=True)
class StiffPenalty(Plain):
    """A problem whose g is divided by the weight. Its x shows whether a small f had its say."""

    weight: float

    @property
    def objective_unit(self) -> float:
        return self.weight

    def is_optimal_value(self, objective: float, optimum: float) -> bool:
        """An error in z that the tolerance allows can cost more than the whole of f."""
        return super().is_optimal_value(self.weight * objective, self.weight * optimum)


def plain_problem(rng: np.random.Generator, kind: Kind, shape: str) -> Plain:
    size = int(rng.integers(3, 8))
    s = 2 * rng.normal(size=size)
    s[0] = rng.choice([s[0], 0.0, 0.5])  # which puts the 1-norm's solution at 0, or on its kink
    A, B, b, M, q = np.eye(size), -np.eye(size), np.zeros(size), np.eye(size), -s
    if shape == "differences":
        A, B, b = np.diff(A, axis=0), -np.eye(size - 1), np.zeros(size - 1)
    elif shape == "regression":
        D = rng.normal(size=(2 * size, size)) / np.sqrt(size)
        M, q = D.T @ D, -D.T @ (D @ s)
    elif shape == "mixing":
        B = B + 0.2 * rng.normal(size=(size, size))
    elif shape == "residuals":  # f = 0, and g judges the residuals of a fit
        A, b = rng.normal(size=(size, 2)), s / 4
        M, q = np.zeros((2, 2)), np.zeros(2)
    boxes = [(-np.inf, np.inf)] * 3 + [(0.0, np.inf), (-1.0, 0.75), (-50.0, 50.0)]
    x_box, z_box = (boxes[index] for index in rng.integers(len(boxes), size=2))
    return Plain(kind, A, B, b, M, q, x_box, z_box)


def flat_f_problem(rng: np.random.Generator, kind: Kind, shape: str) -> Plain:
    """f is a fit that is flat, or nearly so, in some directions. In those, a small g decides."""
    plain = _without_a_box_for_z(plain_problem(rng, kind, shape))
    size = len(plain.q)
    singular_values = rng.uniform(0.5, 2, size)
    singular_values[rng.integers(1, size) :] = rng.choice(SMALL_SINGULAR_VALUES)
    D = singular_values[:, None] * _rotation(rng, size)
    d = D @ rng.normal(size=size)
    is_a_set = bool(kind.in_cvxpy(cp.Variable(size))[1])
    weight = 1.0 if is_a_set else rng.choice(SMALL_WEIGHTS)  # a set has no size
    plain = replace(plain, M=D.T @ D / weight, q=-D.T @ d / weight)
    return StiffFit(**vars(plain), D=D, d=d, weight=weight)


def flat_g_problem(rng: np.random.Generator, kind: Kind, shape: str) -> Plain:
    """g sees only some directions of z. In the others, a small f decides."""
    plain = _without_a_box_for_z(plain_problem(rng, kind, shape))
    size = plain.B.shape[1]
    Q = _rotation(rng, size)[: rng.integers(1, size)]
    d = rng.normal(size=len(Q))
    weight = rng.choice(SMALL_WEIGHTS)

    def in_cvxpy(z: Any) -> tuple[Any, list[Any]]:
        cost, _ = kind.in_cvxpy(Q @ z - d)
        return cost / weight, []

    turned = Kind(_Turned(kind.operator, Q, d, weight), in_cvxpy, is_separable=False)
    return StiffPenalty(**vars(replace(plain, kind=turned)), weight=weight)


@dataclass(frozen=True)
class _Turned:
    """The operator of z ↦ h(Qz − d)/weight, where the rows of Q are orthonormal."""

    h: Any
    Q: Array
    d: Array
    weight: float

    def __call__(self, z: Array) -> float:
        return float(self.h(self.Q @ z - self.d)) / self.weight

    def prox(self, v: Array, tau: float) -> Array:
        seen = self.Q @ v - self.d
        return v + (self.h.prox(seen, tau / self.weight) - seen) @ self.Q


def _without_a_box_for_z(plain: Plain) -> Plain:
    """With one, a named method's steps are so slow that it would seldom reach a flat stretch."""
    return replace(plain, z_box=(-np.inf, np.inf))


def _rotation(rng: np.random.Generator, size: int) -> Array:
    return np.linalg.qr(rng.normal(size=(size, size))).Q


@dataclass(frozen=True)
class Disguise:
    """The solver's x is x_units·(plain x + x_shift), and likewise its z."""

    x_shift: Array
    z_shift: Array
    x_units: Array
    z_unit: float
    row_unit: float
    objective_unit: float

    @classmethod
    def drawn(cls, rng: np.random.Generator, plain: Plain) -> "Disguise":
        x_size, z_size = len(plain.q), plain.B.shape[1]
        x_far, z_far = rng.choice([0, 0, 1e3, 1e4, 1e6], size=2)
        shifts = x_far * (1 + rng.random(x_size)), z_far * (1 + rng.random(z_size))
        if rng.random() < 0.6:
            return cls(*shifts, np.ones(x_size), 1.0, 1.0, 1.0)
        return cls(*shifts, 10 ** rng.uniform(-3, 3, x_size), *(10 ** rng.uniform(-3, 3, 3)))

    def problem(self, plain: Plain, form: str) -> SeparableProblem:
        units = self.x_units
        return SeparableProblem(
            A=self.row_unit * plain.A / units,
            B=self.row_unit * plain.B / self.z_unit,
            b=self.row_unit * (plain.b + plain.A @ self.x_shift + plain.B @ self.z_shift),
            g=_Moved(plain.kind.operator, self) if form == "operator" else self._expression(plain),
            M=self.objective_unit * plain.M / np.outer(units, units),
            q=self.objective_unit * (plain.q - plain.M @ self.x_shift) / units,
            lower=units * (plain.x_box[0] + self.x_shift),
            upper=units * (plain.x_box[1] + self.x_shift),
            z_lower=self.z_unit * (plain.z_box[0] + self.z_shift),
            z_upper=self.z_unit * (plain.z_box[1] + self.z_shift),
        )

    def _expression(self, plain: Plain) -> Any:
        cost, constraints = plain.kind.in_cvxpy(self.plain_z(cp.Variable(len(self.z_shift))))
        return cp.transforms.indicator(constraints) if constraints else self.objective_unit * cost

    def plain_z(self, z: Any) -> Any:
        return z / self.z_unit - self.z_shift


class _Moved:
    """An operator in disguise."""

    def __init__(self, operator: Any, disguise: Disguise) -> None:
        self._operator = operator
        self._disguise = disguise

    def __call__(self, z: Array) -> Any:
        value = self._operator(self._disguise.plain_z(z))
        return (
            value if isinstance(value, bool | np.bool_) else self._disguise.objective_unit * value
        )

    def prox(self, v: Array, tau: float) -> Array:
        disguise = self._disguise
        plain_tau = tau * disguise.objective_unit / disguise.z_unit**2
        return disguise.z_unit * (
            self._operator.prox(disguise.plain_z(v), plain_tau) + disguise.z_shift
        )


def with_a_huge_entry(plain: Plain) -> Plain:
    """Append an entry near `HUGE` that has nothing to do with the others."""

    def bordered(matrix: Array, corner: float) -> Array:
        larger = np.pad(matrix, (0, 1))
        larger[-1, -1] = corner
        return larger

    A, B, M = bordered(plain.A, 1), bordered(plain.B, -1), bordered(plain.M, 1)
    b, q = np.append(plain.b, 0), np.append(plain.q, -HUGE)
    return Plain(plain.kind, A, B, b, M, q, plain.x_box, plain.z_box)


class Family(NamedTuple):
    draw: Callable[[np.random.Generator, Kind, str], Plain]
    kinds: tuple[str, ...]
    methods: tuple[str, ...]  # each problem is solved by `auto` and by one of these
    seeds: int


# ADM's first steps take it straight into a flat stretch, along which it then creeps.
FAMILIES = {
    "general": Family(plain_problem, tuple(KINDS), ("adm", "ripadm", "pmm"), seeds=700),
    "flat f": Family(flat_f_problem, (*FINITE_KINDS, "power", "box", "ball"), ("adm",), seeds=140),
    "flat g": Family(flat_g_problem, FINITE_KINDS, ("adm",), seeds=60),
}


class Trial(NamedTuple):
    seed: int
    form: str
    method: str
    outcome: str  # `right`, `FALSE`, `REFUSED`, `CRASHED`, or a status other than `converged`
    description: str


def trials(seed: int, family: str = "general") -> Iterator[Trial]:
    """Solve this seed's problem with g in both forms, each by `auto` and by a named method."""
    rng = np.random.default_rng(seed)
    draw, kinds, methods, _ = FAMILIES[family]
    name = kinds[seed % len(kinds)]
    shape = SHAPES[seed // len(kinds) % len(SHAPES)]
    solution = None
    while solution is None:
        plain = draw(rng, KINDS[name], shape)
        with warnings.catch_warnings(action="ignore"):
            solution = plain.solution()
    is_mixed = plain.kind.is_separable and rng.random() < 0.2
    given = with_a_huge_entry(plain) if is_mixed else plain
    disguise = Disguise.drawn(rng, given)
    disguise = replace(disguise, objective_unit=plain.objective_unit * disguise.objective_unit)
    description = (
        f"{name}, {shape}, x in {plain.x_box}, z in {plain.z_box}, mixed {is_mixed}, shifts "
        f"{disguise.x_shift.min():.0e} and {disguise.z_shift.min():.0e}, unit {disguise.z_unit:.0e}"
    )

    for form in POINT_ERROR:
        for method in ("auto", methods[seed % len(methods)]):
            try:
                with warnings.catch_warnings(action="ignore"):
                    limits = LIMITS["auto" if method == "auto" else "named"]
                    result = solve(disguise.problem(given, form), method, **limits)
                outcome = result.status
                if outcome == "converged":
                    is_right = _is_right(result, disguise, plain, solution, POINT_ERROR[form])
                    outcome = "right" if is_right else "FALSE"
                elif outcome in ("infeasible", "unbounded"):
                    outcome = "FALSE"
            except InputError:
                outcome = "REFUSED"
            except Exception:
                outcome = "CRASHED"
            yield Trial(seed, form, method, outcome, description)


def _is_right(
    result: Result,
    disguise: Disguise,
    plain: Plain,
    solution: tuple[Array, float],
    point_error: float,
) -> bool:
    best_x, optimum = solution
    x = (result.x / disguise.x_units - disguise.x_shift)[: len(best_x)]
    z = disguise.plain_z(result.z)[: plain.B.shape[1]]
    inside = plain.kind.operator.prox(z, 1e-12)  # the nearest point of g's domain
    cost, _ = plain.kind.in_cvxpy(cp.Constant(inside))
    objective = float((plain.f(cp.Constant(x)) + cost).value)
    misses = np.append(plain.A @ x + plain.B @ z - plain.b, z - inside)
    size = 1 + np.abs(z).max() + np.abs(x).max()
    return bool(
        np.abs(misses).max() <= VALUE_ERROR * size
        and plain.is_optimal_value(objective, optimum)
        and (not plain.has_one_x or np.abs(x - best_x).max() <= point_error * size)
    )


def table() -> None:
    for name, family in FAMILIES.items():
        family_table(name, range(family.seeds))


def family_table(family: str, seeds: range) -> None:
    """Print how the solves of these seeds ended, and each one that is a fault."""
    counts: dict[tuple[str, str], Counter[str]] = {}
    for seed in seeds:
        for trial in trials(seed, family):
            group = trial.form, "auto" if trial.method == "auto" else "named"
            counts.setdefault(group, Counter())[trial.outcome] += 1
            if trial.outcome.isupper():
                print(trial)
    outcomes = ("right", "FALSE", "REFUSED", "CRASHED")
    rows = []
    for (form, method), own in counts.items():
        others = own.total() - sum(own[outcome] for outcome in outcomes)
        share = f"{own['right'] / own.total():.1%}"
        rows.append(
            [form, method, *(str(own[outcome]) for outcome in outcomes), str(others), share]
        )
    headings = [
        "g as an",
        "Method",
        "Right",
        "False",
        "Refused",
        "Crashed",
        "Not converged",
        "Solved",
    ]
    show(f"Solves of {len(seeds)} {family} problems, against cvxpy", headings, rows, labels=2)
