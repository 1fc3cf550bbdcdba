"""A user's own g: baselines, huge entries, wrong and right operators, bounds on z, and Ctrl-C."""

import signal

import clarabel
import cvxpy as cp
import numpy as np
import pylops
import pyproximal as pp
import pytest

from ripadm import InputError, QuadraticProgram, SeparableProblem, solve
from ripadm.linalg.arrays import norm
from support import minimum

S = np.array([3, -2, 0.5, 1.2])
DRAW = np.random.default_rng(0).normal
SIGNAL = np.repeat(DRAW(size=4), 10) + 0.3 * DRAW(size=40)
DIFFERENCES = np.diff(np.eye(40), axis=0)


def near(s, g, **options):
    """State min ½‖x − s‖² + g(x), without the constant."""
    identity = np.eye(len(s))
    options = {"M": identity, "q": -np.array(s), "lower": -np.inf} | options
    return SeparableProblem(identity, -identity, np.zeros(len(s)), g, **options)


def solved(problem, method="auto", **options):
    result = solve(problem, method, max_iterations=2000, **options)
    assert result.status == "converged"
    return result


# ---- Baselines and huge entries


@pytest.mark.parametrize("g", [pp.L1(), cp.norm1(cp.Variable(39))], ids=["operator", "expression"])
@pytest.mark.parametrize(("method", "options"), [("auto", {}), ("adm", {"penalty": 5})])
def test_a_baseline_moves_the_denoised_signal_and_changes_nothing_else(g, method, options):
    x = cp.Variable(40)
    minimum(cp.sum_squares(x - SIGNAL) / 2 + cp.norm1(DIFFERENCES @ x))
    counts = []
    for baseline in (0, 1e6):
        data = {"M": np.eye(40), "q": -(SIGNAL + baseline), "lower": -np.inf}
        problem = SeparableProblem(DIFFERENCES, -np.eye(39), np.zeros(39), g, **data)
        result = solved(problem, method, **options)
        np.testing.assert_allclose(result.x - baseline, x.value, atol=1e-5)
        counts.append(result.iterations)
    if method == "adm" or isinstance(g, pp.L1):
        assert counts[1] == pytest.approx(counts[0], rel=0.1)


def test_auto_finds_a_monotone_fit_on_a_baseline():
    x = cp.Variable(40)
    minimum(cp.sum_squares(x - SIGNAL), [DIFFERENCES @ x >= 0])
    rising = DIFFERENCES, np.zeros(39), np.full(39, np.inf)
    result = solved(QuadraticProgram(np.eye(40), -(SIGNAL + 1e6), *rising))
    np.testing.assert_allclose(result.z - 1e6, x.value, atol=1e-6)


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm"])
@pytest.mark.parametrize("upper", [np.inf, 5e6])
def test_a_huge_entry_does_not_wipe_out_its_neighbours(method, upper):
    g = pp.L2(b=np.array([1e7, 1, 2]))
    result = solved(SeparableProblem(np.eye(3), -np.eye(3), np.zeros(3), g, upper=upper), method)
    assert result.z == pytest.approx([min(1e7, upper), 1, 2], rel=1e-5)


@pytest.mark.parametrize("first", [0.0, -0.3, -1.0])
def test_a_huge_force_on_one_entry_does_not_keep_the_others_from_passing(first):
    s = np.array([first, -1.8, 4.2, 2.5, 1.4, 1e7])
    g = cp.transforms.indicator([cp.Variable(6) >= 0])
    result = solve(near(s, g, z_lower=-50, z_upper=50), max_iterations=10)
    assert result.status == "converged"
    assert result.z == pytest.approx(s.clip(0, 50), abs=1e-8)


def test_auto_takes_an_operator_with_x_and_the_rows_in_any_units():
    rng = np.random.default_rng(1)
    rows, units = 10 ** rng.uniform(-4, 4, (2, 4))
    A, B = np.diag(rows / units), -np.diag(rows)
    data = {"M": np.diag(units**-2), "q": -S / units, "lower": -np.inf}
    result = solved(SeparableProblem(A, B, np.zeros(4), pp.L1(), **data))
    assert result.z == pytest.approx([2, -1, 0, 0.2], abs=1e-5)


def test_at_a_limit_auto_names_the_units_of_z():
    assert "units for z" in solve(near(S, pp.L1()), max_iterations=2).message


# ---- Operators that are right


def sphere(z):
    return [cp.norm(z) <= 1]


def square(z):
    return cp.reshape(z, (2, 2), order="C")


MATRIX = DRAW(size=(4, 4))
ROTATION = np.linalg.qr(MATRIX)[0]
# Each convex operator that PyProximal ships, with its cost and its constraints in cvxpy.
SHIPPED = {
    "AffineSet": (
        pp.AffineSet(pylops.MatrixMult(MATRIX[:2]), S[:2], niter=9),
        lambda z: (0, [MATRIX[:2] @ z == S[:2]]),
    ),
    "Box": (pp.Box(0, 1), lambda z: (0, [z >= 0, z <= 1])),
    "Euclidean": (pp.Euclidean(), lambda z: (cp.norm(z), [])),
    "EuclideanBall": (pp.EuclideanBall(0, 1), lambda z: (0, sphere(z))),
    "GenericIntersectionProx": (
        pp.GenericIntersectionProx(
            [pp.projection.BoxProj(0, 1), pp.projection.EuclideanBallProj(0, 1)], tol=1e-14
        ),
        lambda z: (0, [z >= 0, z <= 1, *sphere(z)]),
    ),
    "HalfSpace": (pp.HalfSpace(np.ones(4), 1.0), lambda z: (0, [cp.sum(z) <= 1])),
    "Hankel": (pp.Hankel((2, 2)), lambda z: (0, [z[1] == z[2]])),
    "HuberCircular": (pp.HuberCircular(1.0), lambda z: (cp.huber(cp.norm(z)) / 2, [])),
    "Intersection": (
        pp.Intersection(2, 2, np.ones((2, 2)), tol=1e-14),
        lambda z: (0, [cp.abs(z[:2] - z[2:]) <= 1]),
    ),
    "L1": (pp.L1(g=S / 2), lambda z: (cp.norm1(z - S / 2), [])),
    "L1Ball": (pp.L1Ball(4, 1, xtol=1e-14), lambda z: (0, [cp.norm1(z) <= 1])),
    "L2": (
        pp.L2(Op=pylops.MatrixMult(MATRIX), b=S),
        lambda z: (cp.sum_squares(MATRIX @ z - S) / 2, []),
    ),
    "L21": (pp.L21(2), lambda z: (cp.sum(cp.norm(square(z), axis=0)), [])),
    "L21_plus_L1": (pp.L21_plus_L1(), lambda z: (0.8 * cp.norm1(z) + 0.2 * cp.norm(z), [])),
    "L2Convolve": (
        pp.L2Convolve(np.array([1, 0.5]), b=S, nfft=4),
        lambda z: (cp.sum_squares(z + 0.5 * z[[3, 0, 1, 2]] - S) / 2, []),
    ),
    "Nuclear": (pp.Nuclear((2, 2)), lambda z: (cp.normNuc(square(z)), [])),
    "NuclearBall": (
        pp.NuclearBall((2, 2), 1, xtol=1e-14),
        lambda z: (0, [cp.normNuc(square(z)) <= 1]),
    ),
    "Orthogonal": (
        pp.Orthogonal(pp.L1(), pylops.MatrixMult(ROTATION)),
        lambda z: (cp.norm1(ROTATION @ z), []),
    ),
    "Quadratic": (
        pp.Quadratic(pylops.MatrixMult(MATRIX.T @ MATRIX), S),
        lambda z: (cp.sum_squares(MATRIX @ z) / 2 + S @ z, []),
    ),
    "Simplex": (pp.Simplex(4, 1, xtol=1e-14), lambda z: (0, [z >= 0, cp.sum(z) == 1])),
    "Sum": (pp.Sum([pp.L1(), pp.Euclidean()], tol=1e-14), lambda z: (cp.norm1(z) + cp.norm(z), [])),
    "TV": (pp.TV((4,), niter=60, rtol=0), lambda z: (cp.tv(z), [])),
    "VStack": (
        pp.VStack([pp.L1(), pp.Euclidean()], nn=[2, 2]),
        lambda z: (cp.norm1(z[:2]) + cp.norm(z[2:]), []),
    ),
}


@pytest.mark.parametrize("name", SHIPPED)
def test_pyproximals_convex_operators(name):
    operator, in_cvxpy = SHIPPED[name]
    z = cp.Variable(4)
    cost, constraints = in_cvxpy(z)
    minimum(cp.sum_squares(z - S) / 2 + cost, constraints)
    assert solved(near(S, operator)).z == pytest.approx(z.value, abs=1e-4)


@pytest.mark.parametrize("g", [pp.Box(-9, 9), pp.EuclideanBall(0, 50), pp.L1(0.0)], ids=type)
@pytest.mark.parametrize("method", ["auto", "ripadm", "adm", "pmm"])
def test_a_g_that_changes_nothing_is_accepted(g, method):
    assert solved(near(S, g), method).z == pytest.approx(S)


@pytest.mark.parametrize(
    "method",
    [
        *("auto", "ripadm", "ripadm-inexact", "ripadm-linearized", "ripadm-generalized"),
        *("adm", "gadm", "padm", "pmm", "mm", "pcpm", "epdm"),
    ],
)
@pytest.mark.parametrize(("box", "z"), [({"z_upper": 1}, [1, 1, -8]), ({"z_lower": 0}, [2, 5, 0])])
def test_bounds_on_z_work_with_an_operator(method, box, z):
    assert solved(near([3, 6, -9], pp.L1(), **box), method).z == pytest.approx(z, abs=1e-4)


def test_a_time_limit_holds_inside_a_step_on_the_box(monkeypatch):
    for name in ("TOLERANCE", "STALLED_TOLERANCE"):
        monkeypatch.setattr(f"ripadm.steps.splitting.{name}", -1.0)  # so that no step ever ends
    result = solve(near(S, pp.L1(), z_lower=0), "adm", time_limit=0.05)
    assert (result.status, result.iterations) == ("time_limit", 1)


# ---- Operators that are wrong


class DividesByTau(pp.L1):
    def prox(self, x, tau):
        return super().prox(x, 1 / tau)


class WrongOnlyNearZero(pp.Euclidean):
    def prox(self, x, tau):
        return super().prox(x, tau if norm(x) > 1e-2 else tau / 2)


@pytest.mark.parametrize(
    ("g", "s", "message"),
    [
        (DividesByTau(), S, "prox does not agree with the values"),
        (WrongOnlyNearZero(1e-4), 1e-4 * S, "prox does not agree with the values"),
        (pp.VStack([pp.L1(), pp.Box(0, 1)], nn=[2, 2]), S, "add an indicator's True and False"),
        (pp.Log(1, 1), S, "Check that g is convex"),
    ],
    ids=type,
)
def test_a_wrong_operator_is_refused(g, s, message):
    with pytest.raises(InputError, match=message):
        solve(near(s, g), "ripadm", max_iterations=999)


def test_a_wrong_prox_is_refused_before_the_run():
    with pytest.raises(InputError, match="prox does not agree"):
        solve(near(S, DividesByTau()), lambda problem, options: pytest.fail("it ran"))


def test_a_value_that_is_false_everywhere_gets_a_warning():
    with pytest.warns(UserWarning, match="the value of g is not finite at the solution"):
        solved(near([3, -2, 0.5, 0.25], pp.Simplex(4, 1, call=False)))


# ---- Expressions

Z = cp.Variable(4)


@pytest.mark.parametrize("method", ["auto", "ripadm", "adm"])
@pytest.mark.parametrize(
    ("g", "objective"),
    [
        (0.5 * cp.norm1(Z), -(2.5**2 + 1.5**2 + 0.7**2) / 2),  # the third entry is on the kink
        (cp.sum(cp.power(Z, 1.5)), -1.738973),  # the second is on the edge of the domain
        (cp.transforms.indicator([cp.norm2(Z) <= 1]), 0.5 - norm(S)),
        (cp.norm1(Z) + cp.transforms.indicator([Z >= 0]), -(2**2 + 0.2**2) / 2),
        (2 * cp.transforms.indicator([Z <= 1]), -2.5 - 2 - 0.125 - 0.7),
    ],
    ids=["kink", "edge", "ball", "sum", "multiple"],
)
def test_expressions_with_kinks_edges_and_indicators(g, objective, method):
    result = solved(near(S, g), method)
    assert result.objective == pytest.approx(objective, rel=1e-5)
    assert method != "adm" or result.iterations < 60


def test_the_tolerance_of_cvxpys_indicator_lets_no_point_pass():
    problem = near(1.0005 * S, cp.transforms.indicator([cp.norm2(Z) <= norm(S)]))
    outside = (1.0005 * S, 1.0005 * S, 0 * S)
    assert solve(problem, lambda *_: iter([outside]), max_iterations=1).status != "converged"


def test_a_parameter_needs_a_value():
    with pytest.raises(InputError, match="the parameter weight, with no value"):
        near(S, cp.Parameter(nonneg=True, name="weight") * cp.norm1(Z))


# ---- Ctrl-C


@pytest.fixture
def usual_ctrl_c():
    """A test runner in the background ignores this signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_interrupts_clarabel(usual_ctrl_c, monkeypatch):
    def press(self, info):
        assert isinstance(info, clarabel.DefaultInfo)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("ripadm.steps.conic_form._StallWatch.__call__", press)
    with pytest.raises(KeyboardInterrupt):
        solve(near(S, cp.norm2(Z)), max_iterations=3)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
