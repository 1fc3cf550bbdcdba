"""A run's limits of time and memory. The clock here is a stand-in, so no test is timed."""

import os
import threading
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, sparse

from ripadm import ConstrainedLasso, InputError, Iterate, QuadraticProgram, clock, solve
from ripadm.quadratic import by_clarabel, scaling
from ripadm.quadratic.systems import DenseSystem, SparseSystem
from support import small_lasso


@pytest.fixture
def cpu(monkeypatch):
    """Stands in for the CPU time. `cpu.charge` makes each call of a function take one second."""
    cpu = SimpleNamespace(seconds=0.0)

    def charge(owner, name):
        function = getattr(owner, name)

        def charged(*arguments, **options):
            cpu.seconds += 1
            return function(*arguments, **options)

        monkeypatch.setattr(owner, name, charged)

    cpu.charge = charge
    monkeypatch.setattr(clock, "thread_time", lambda: cpu.seconds)
    monkeypatch.setattr(clock._state, "loading_seconds", 0.0)
    return cpu


def increasing_fit(points=300):
    data = np.linspace(0, 1, points) + np.random.default_rng(0).normal(size=points)
    differences = sparse.eye_array(points - 1, points) - sparse.eye_array(points - 1, points, k=1)
    return ConstrainedLasso(sparse.eye_array(points), data, differences, np.zeros(points - 1), 0.1)


# ---- Time


@pytest.mark.parametrize("limit", [1.5, 6.5])
@pytest.mark.parametrize(
    ("make", "method"),
    [(increasing_fit, "auto"), (increasing_fit, "pmm"), (lambda: small_lasso(1), "auto")],
)
def test_the_time_limit_is_kept_but_for_one_factorisation(cpu, make, method, limit):
    cpu.charge(SparseSystem, "factorize")
    cpu.charge(DenseSystem, "factorize")
    problem = make()
    result = solve(problem, method, time_limit=limit)
    assert result.status == "time_limit"
    assert result.cpu_seconds == cpu.seconds == limit + 0.5
    assert result.trace["cpu_seconds"][-1] == result.cpu_seconds
    assert solve(problem, start=result).status == "converged"


def test_the_time_limit_is_kept_while_scaling(cpu):
    cpu.charge(scaling, "_row_factors")
    result = solve(QuadraticProgram(np.eye(2), [1, 1], [[1, 2]], 0, 1), time_limit=2)
    assert result.status == "time_limit"
    assert cpu.seconds == 2


def test_a_proof_gets_only_the_time_that_is_left_and_can_be_sought_again(cpu, monkeypatch):
    problem = ConstrainedLasso(np.eye(2), [1, 1], [[1, 0], [-1, 0]], [-1, 0])

    def too_slow(*_, options, **__):
        cpu.seconds += options["time_limit"]
        return SimpleNamespace(status=1)

    with monkeypatch.context() as patch:
        patch.setattr(optimize, "linprog", too_slow)
        assert solve(problem, "adm", max_iterations=3, time_limit=2).status == "iteration_limit"
    assert cpu.seconds == 2
    assert solve(problem, "adm", max_iterations=3).status == "infeasible"


def test_clarabel_stops_at_the_deadline(monkeypatch):
    form = increasing_fit().quadratic_form.expanded().scaled()
    needed = by_clarabel.solve(form).iterations
    readings = count()
    monkeypatch.setattr(clock, "now", lambda: next(readings))
    with clock.limited(5):
        assert by_clarabel.solve(form).iterations < 5 < needed


def test_a_run_is_not_charged_for_another_thread():
    def work():
        while clock.thread_time() < 0.2:
            pass

    def waiting(problem, options):
        other = threading.Thread(target=work)
        other.start()
        other.join()
        while True:
            yield Iterate(*problem.start)

    assert solve(small_lasso(1), waiting, max_iterations=2, time_limit=0.2).iterations == 2


def test_a_deadline_holds_only_in_its_own_thread_and_block():
    elsewhere = []
    with clock.limited(0):
        other = threading.Thread(target=lambda: elsewhere.append(clock.remaining()))
        other.start()
        other.join()
        with pytest.raises(clock.OutOfTime):
            clock.check_deadline()
    assert elsewhere == [np.inf]
    assert clock.remaining() == np.inf


# ---- Memory


def test_a_shortage_of_memory_is_one_line_with_the_size_and_the_way_out():
    def greedy(problem, options):
        yield np.empty(2**58)

    with pytest.raises(InputError, match=r"12 and 6.*Unable to allocate.*sparse.*method='auto'"):
        solve(small_lasso(1), greedy)


def test_a_hessian_that_cannot_fit_is_refused_before_it_is_formed(monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda name: 1000)  # a machine of 1 MB
    problem = ConstrainedLasso(np.ones((2, 3000)), [1, 1], np.ones((1, 3000)), [1])
    with pytest.raises(InputError, match=r"order 3,000 need 0\.1 GB"):
        solve(problem, "ripadm")
