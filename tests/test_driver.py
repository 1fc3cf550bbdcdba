"""`solve`: the status that a run ends with, its trace, its clock, and bad input from Python."""

from pathlib import Path
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest

from ripadm import (
    AgentProblem,
    ConstrainedLasso,
    ConvexProgram,
    InputError,
    Iterate,
    QuadraticProgram,
    SeparableProblem,
    TwinSvm,
    clock,
    methods,
    solve,
)
from ripadm.distances import LogDet
from support import small_lasso

I2 = np.eye(2)
ONES = np.ones(2)


def infeasible(gap=1.0):
    """Return a LASSO that asks for z₁ ≤ −gap and z₁ ≥ 0."""
    return ConstrainedLasso(I2, ONES, [[1, 0], [-1, 0]], [-gap, 0])


@pytest.mark.parametrize("method", methods.names("separable"))
@pytest.mark.parametrize("gap", [1, 1e-3])
def test_infeasible_problem_is_reported_early(method, gap):
    result = solve(infeasible(gap), method)
    assert result.status == "infeasible"
    assert result.iterations < 20_000


def test_one_huge_bound_does_not_hide_an_infeasible_pair():
    problem = ConstrainedLasso(I2, ONES, [[1, 0], [-1, 0], [0, 1]], [-0.1, 0, 1e7])
    assert solve(problem, "adm").status == "infeasible"


def test_thesis_rule_cannot_pass_an_infeasible_problem():
    passing_value = solve(infeasible(), max_iterations=5).objective
    assert solve(infeasible(), stop="thesis", optimum=passing_value).status == "infeasible"


def test_infeasible_general_form_is_reported():
    z = cp.Variable(1)
    problem = SeparableProblem(I2, [[1], [-1]], [5, 5], cp.norm1(z), upper=1)
    assert solve(problem).status == "infeasible"


def test_iteration_limit_ends_a_run_with_advice():
    result = solve(small_lasso(1), "ripadm", max_iterations=3)
    assert result.status == "iteration_limit"
    assert result.iterations == 3
    assert result.message == "try max_iterations=30, or method='auto'"


def test_time_limit_ends_a_run():
    assert solve(small_lasso(1), "ripadm", time_limit=1e-9).status == "time_limit"


def test_rho_outside_the_proven_range_warns_and_may_diverge():
    with pytest.warns(UserWarning, match="rho=1.62 is outside"):
        assert solve(small_lasso(1), rho=1.62).status == "converged"
    with pytest.warns(UserWarning):
        assert solve(small_lasso(1), rho=50).status == "diverged"


def test_a_method_cannot_claim_convergence_for_itself():
    def stuck(problem, options):
        z = np.linalg.lstsq(problem.B, problem.b)[0]  # feasible, but not optimal
        zeros = np.zeros_like(problem.b)
        while True:
            yield Iterate(zeros, z, zeros)

    result = solve(small_lasso(1), stuck, max_iterations=20)
    assert result.status == "iteration_limit"
    assert result.primal_residual < 1e-9
    assert result.dual_residual > 1e-9


def test_trace_is_thinned_and_ends_at_the_result():
    # The objective is never negative, so the run cannot stop before its limit.
    result = solve(small_lasso(1), stop="thesis", optimum=-1, max_iterations=5001)
    traced = result.trace["iteration"]
    assert traced[:200] == list(range(1, 201))
    assert traced[-1] == 5001
    assert len(traced) < 400
    assert result.trace["objective"][-1] == result.objective
    assert result.trace["cpu_seconds"][-1] == result.cpu_seconds


@pytest.fixture
def cpu(monkeypatch):
    """Stands in for the thread's CPU time, which then moves only when a test adds to `seconds`."""
    cpu = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "thread_time", lambda: cpu.seconds)
    monkeypatch.setattr(clock._state, "loading_seconds", 0.0)
    return cpu


def test_tracing_is_off_the_clock(cpu):
    def slow_progress(*_):
        cpu.seconds += 1

    result = solve(small_lasso(1), progress=slow_progress)
    assert cpu.seconds > 0
    assert result.cpu_seconds == 0


def test_loading_a_library_in_a_run_is_not_timed(cpu, monkeypatch):
    Path("slow_to_load.py").write_text("import builtins\nbuiltins.cpu.seconds += 100\n")
    monkeypatch.syspath_prepend(".")
    monkeypatch.setattr("builtins.cpu", cpu, raising=False)  # where that module can reach it

    def one_second_an_iteration(problem, options):
        while True:
            clock.library("slow_to_load")
            cpu.seconds += 1
            yield Iterate(*problem.start)

    result = solve(small_lasso(1), one_second_an_iteration, time_limit=2.5)
    assert result.status == "time_limit"
    assert result.iterations == 3
    assert result.cpu_seconds == pytest.approx(3)


def solve_with_a_distance_that_does_not_fit_the_box():
    problem = SeparableProblem(I2, I2, ONES, cp.norm1(cp.Variable(2)), upper=1)
    solve(problem, "ripadm-kl")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ConstrainedLasso([[1, np.nan]], [1], I2, ONES), r"D\[0, 1\] is nan"),
        (lambda: ConstrainedLasso(I2, ONES, I2, [1, -np.inf]), r"b\[1\] is −∞"),
        (lambda: ConstrainedLasso(I2, ONES, I2, [1, np.inf], beta=1), "slack costs ∞"),
        (lambda: QuadraticProgram([[1, 2], [2, 1]], ONES, I2), "semidefinite"),
        (lambda: QuadraticProgram([[0, 1e-9], [1e-9, 1]], ONES, I2), "semidefinite"),
        (lambda: QuadraticProgram([[2, 1], [0, 2]], ONES, I2), "one triangle"),
        (lambda: QuadraticProgram(I2, ONES, I2, [0, 2], 1), r"between lower\[1\] = 2"),
        (lambda: QuadraticProgram(I2, ONES, I2, [0, 0, 0]), "lower has 3 entries but needs 2"),
        (lambda: ConstrainedLasso(I2, [1, 2, 3], I2, ONES), "d has 3 entries but needs 2"),
        (lambda: ConstrainedLasso(I2, ONES, np.eye(3), ONES), "D has 2 and B has 3 columns"),
        (lambda: ConstrainedLasso(I2 * 1j, ONES, I2, ONES), "real numbers"),
        (lambda: ConstrainedLasso([[1], [1, 2]], ONES, I2, ONES), "rectangular"),
        (lambda: ConstrainedLasso(I2, I2, I2, ONES), "d must be a vector"),
        (lambda: ConstrainedLasso(I2, ONES, I2, ONES, gamma=-1), "gamma must be"),
        (lambda: TwinSvm(I2, np.empty((0, 2))), "D2 is empty"),
        (lambda: TwinSvm(I2, I2, c=0), "c must be positive"),
        (lambda: AgentProblem([1, 0], ONES), "prices and weights must be positive"),
        (lambda: SeparableProblem(I2, I2, ONES, sum), "g_solver"),
        (lambda: SeparableProblem(I2, I2, ONES, -cp.norm1(cp.Variable(2))), "convex"),
        (lambda: SeparableProblem(I2, I2, ONES, cp.norm1(cp.Variable(3))), r"Variable\(2\)"),
        (lambda: SeparableProblem(I2, I2, ONES, sum, M=-I2), "semidefinite"),
        (lambda: SeparableProblem(I2, I2, ONES, sum, lower=1, upper=1), "below upper"),
        (lambda: ConvexProgram(sum, np.ones_like, [0, 1]), "strictly between"),
        (solve_with_a_distance_that_does_not_fit_the_box, "domain"),
    ],
)
def test_bad_problem_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ripamd"}, "Did you mean 'ripadm'"),
        ({"method": "agpm"}, "does not apply"),
        ({"method": "auto", "rho": 1.5}, "auto takes no choice of rho"),
        ({"method": "pcpm", "penalty": "auto"}, "Give pcpm a number"),
        ({"z_distance": "kl"}, "needs a box for z"),
        ({"start": [1, 2]}, "start must be the Result"),
        ({"penalty": 0}, "penalty .* must be positive"),
        ({"penalty": np.nan}, "finite"),
        ({"rho": -1}, "rho must be positive"),
        ({"tol": 0}, "tol must be positive"),
        ({"stop": "thesis"}, "needs optimum"),
        ({"stop": "gap"}, "unknown stopping rule"),
        ({"max_iterations": 2.5}, "whole number"),
        ({"method": "adm", "distance": "kl"}, "takes no choice of distance"),
        ({"method": "epdm", "distance": "kl"}, "needs a log-quad"),
        ({"distance": LogDet()}, "domain"),
        ({"method": "ripadm-generalized", "relaxation": 2}, r"\(0, 2\)"),
    ],
)
def test_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(small_lasso(1), **options)


# ---- The method's own time


@pytest.mark.parametrize(("ending", "seconds"), [(None, 3), (clock.OutOfTime, 4)])
def test_method_seconds_leave_out_the_stopping_rule_and_other_work(ending, seconds, monkeypatch):
    """An iteration takes 1 s and 10 s of other work, and the rule 100 s. A cut one counts too."""
    elapsed = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "_cpu_seconds", lambda: elapsed.seconds)

    def method(problem, options):
        for k in range(4):
            elapsed.seconds += 1
            if k == 3:
                raise ending
            with clock.not_the_methods_work():
                elapsed.seconds += 10
            yield problem.start

    def rule(point):
        elapsed.seconds += 100

    monkeypatch.setattr(ConstrainedLasso, "kkt_rule", lambda self, tol: rule)
    result = solve(small_lasso(1), method, max_iterations=4 if ending else 3)
    assert result.method_seconds == pytest.approx(seconds)
    assert result.cpu_seconds == pytest.approx(seconds + 330)
    assert result.trace["method_seconds"] == pytest.approx([1, 2, seconds])
