"""Timing iterations with CVX. All but the last test use stand_in.py in its place."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ripadm import ConstrainedLasso, QuadraticProgram, solve
from ripadm.benchmark.cvx.installation import find_installation
from ripadm.benchmark.cvx.samples import (
    DISTANCE_TOLERANCE,
    OBJECTIVE_TOLERANCE,
    SAMPLES,
    take_samples,
)
from ripadm.benchmark.cvx.step_times import form_of_the_last_call, time_steps, with_controls
from ripadm.inputs.errors import InputError
from support import lasso_optimum, small_lasso, small_svm, svm_optimum, two_classes

ITERATIONS = {"ripadm": 4, "adm": 8, "pmm": 12, "ripadm-kl": 4}
CALLS = {"ripadm": 1, "adm": 2, "pmm": 1, "ripadm-kl": 1}
CALLS |= {"adm-formula": 1, "adm-formula-prox": 1}
# From the thesis's z⁰ = 1, Kullback-Leibler's x soon gets too small for the stand-in's model.
LASSO = ConstrainedLasso([[1, 2, 0], [0, 1, -1]], [1, 2], [[1, -1, 0], [0, 0.5, -1]], [3, 2], 0.5)
COST = ConstrainedLasso(LASSO.D, LASSO.d, LASSO.B, LASSO.b, gamma=0.5, beta=0.7)


def by_method(timed, field):
    return {method: summary[field] for method, summary in timed["methods"].items()}


@pytest.mark.parametrize("problem", [LASSO, COST, small_svm(3)], ids=["lasso", "cost", "svm"])
def test_exact_steps_agree_with_ours(installation, problem, samples_taken):
    timed = time_steps(problem, with_controls(ITERATIONS), installation)
    assert by_method(timed, "agrees") == dict.fromkeys(CALLS, True)
    for method, samples in by_method(timed, "samples").items():
        assert [sample["calls"] for sample in samples] == [CALLS[method]] * samples_taken


def test_methods_take_turns_and_each_gets_its_own_times(installation, logged):
    timed = time_steps(LASSO, ITERATIONS, installation)
    assert logged()["methods"] == [*ITERATIONS] * 3
    # The stand-in says that its n-th sample took n² seconds.
    adm_samples = timed["methods"]["adm"]["samples"]
    assert [sample["cpu_seconds"] for sample in adm_samples] == [4, 36, 100]
    assert [sample["iteration"] for sample in adm_samples] == [2, 4, 7]
    sums = {"ripadm": 1 + 25 + 81, "adm": 140, "pmm": 9 + 49 + 121, "ripadm-kl": 16 + 64 + 144}
    assert by_method(timed, "cpu_seconds") == {method: sums[method] / 3 for method in sums}
    assert timed["optimum"] == {"status": "Solved", "value": 1.25}
    assert timed["versions"] == {"cvx": "2.2", "solver": "SDPT3 4.0", "program": "Stand-in 1"}
    assert json.loads(json.dumps(timed, allow_nan=False)) == timed


@pytest.mark.parametrize(("program", "flag"), [("octave", "--eval"), ("matlab", "-batch")])
def test_the_folder_reaches_the_program_as_data(installation, logged, program, flag):
    time_steps(LASSO, {"pmm": 1}, replace(installation, program=program))
    given = logged()
    assert given["folder"] == str(installation.folder)
    # MATLAB's startup.m may change the folder, so the statement goes back to it.
    assert given["arguments"][-2:] == [flag, "cd(getenv('RIPADM_CVX_WORKING_FOLDER')); cvx_steps"]
    assert Path(given["named_working_folder"]).resolve() == Path(given["working_folder"])
    assert given["threads"] == "1"
    assert not Path(given["working_folder"]).exists()


def test_the_form_is_that_of_the_last_call_which_is_the_z_step():
    x_step = "Calling SDPT3 4.0: 62 variables, 31 equality constraints\n"
    x_step += "   For improved efficiency, SDPT3 is solving the dual problem.\n"
    x_step += "-----\n number of iterations   =  9\n"
    z_step = "Calling SDPT3 4.0: 104 variables, 42 equality constraints\n"
    z_step += "-----\n number of iterations   = 13\n"
    primal = {"solved_as": "primal", "equality_constraints": 42, "solver_iterations": 13}
    assert form_of_the_last_call(x_step + z_step) == primal
    assert form_of_the_last_call(z_step + x_step)["solved_as"] == "dual"
    assert form_of_the_last_call("words of another version") is None


def test_a_near_point_with_a_worse_objective_does_not_agree(installation, monkeypatch):
    monkeypatch.setenv("STAND_IN", "inexact")
    timed = time_steps(small_svm(3), {"adm": 40, "pmm": 4}, installation)
    assert by_method(timed, "agrees") == {"adm": False, "pmm": True}
    sample = timed["methods"]["adm"]["samples"][0]
    assert sample["distance"] < DISTANCE_TOLERANCE
    assert sample["objective_error"] > OBJECTIVE_TOLERANCE


def test_a_wrong_formula_for_x_does_not_agree(installation, monkeypatch):
    monkeypatch.setenv("STAND_IN", "wrong formula")
    timed = time_steps(LASSO, {"ripadm": 4}, installation)
    sample = timed["methods"]["ripadm"]["samples"][0]
    assert sample["objective_error"] < OBJECTIVE_TOLERANCE
    assert not sample["agrees"]


def test_a_step_that_cvx_cannot_solve_is_recorded_and_has_no_time(installation, monkeypatch):
    monkeypatch.setenv("STAND_IN", "unsolved samples")
    timed = time_steps(LASSO, {"ripadm": 4, "ripadm-kl": 4}, installation)
    assert by_method(timed, "solved") == {"ripadm": True, "ripadm-kl": False}
    assert by_method(timed, "agrees") == {"ripadm": True, "ripadm-kl": False}
    assert by_method(timed, "cpu_seconds") == {"ripadm": (1 + 9 + 25) / 3, "ripadm-kl": None}
    (sample,) = timed["methods"]["ripadm-kl"]["samples"]
    assert sample["statuses"] == ["Failed"]
    assert timed["optimum"] == {"status": "Failed", "value": None}
    json.dumps(timed, allow_nan=False)


def test_a_sample_comes_from_the_middle_of_each_tenth_of_a_run(monkeypatch):
    monkeypatch.setattr("ripadm.benchmark.cvx.samples.SAMPLES", SAMPLES)
    taken = take_samples(LASSO, "adm", 40)
    assert [sample.iteration for sample in taken] == [2, 6, 10, 14, 18, 22, 26, 30, 34, 38]


@pytest.mark.parametrize("method", ITERATIONS)
def test_samples_are_iterations_of_the_run_that_solve_makes(method):
    problem = small_lasso(1)
    sample = take_samples(problem, method, 20)[1]
    np.testing.assert_array_equal(sample.before.y, solve(problem, method, max_iterations=9).y)
    np.testing.assert_array_equal(sample.after.y, solve(problem, method, max_iterations=10).y)


@pytest.mark.parametrize(
    ("problem", "iterations", "message"),
    [
        (LASSO, {"padm": 5}, "unknown method for CVX 'padm'"),
        (LASSO, {"adm": 0}, "iterations of adm"),
        (LASSO, {}, "no method"),
        (ConstrainedLasso([[1]], [1], [[1]], [np.inf]), {"adm": 5}, "finite b"),
        (QuadraticProgram([[1]], [1], [[1]], [0], [1]), {"adm": 5}, "not a QuadraticProgram"),
    ],
)
def test_what_cannot_be_timed_is_refused(installation, problem, iterations, message):
    with pytest.raises(InputError, match=message):
        time_steps(problem, iterations, installation)


@pytest.mark.skipif("RIPADM_CVX" not in os.environ, reason="set RIPADM_CVX to CVX's folder")
@pytest.mark.parametrize("kind", ["cost", "svm"])
def test_real_cvx_takes_our_steps_and_saves_nothing(tmp_path, monkeypatch, kind, samples_taken):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    installation = find_installation({"folder": os.environ["RIPADM_CVX"]})
    files = {path: path.stat().st_mtime_ns for path in installation.folder.rglob("*")}
    if kind == "cost":
        problem = small_lasso(2, beta=0.7)
        optimum = lasso_optimum(problem)
    else:
        problem = small_svm(3)
        optimum = svm_optimum(*two_classes(3))

    timed = time_steps(problem, with_controls(ITERATIONS), installation)

    assert by_method(timed, "agrees") == dict.fromkeys(CALLS, True)
    assert timed["methods"]["adm"]["form"]["solved_as"] in ("primal", "dual")
    for method, samples in by_method(timed, "samples").items():
        assert [sample["calls"] for sample in samples] == [CALLS[method]] * samples_taken
        assert all(sample["cpu_seconds"] > 0 for sample in samples)
    assert timed["optimum"]["value"] == pytest.approx(optimum, rel=1e-6)
    assert timed["versions"]["solver"].startswith("SDPT3 ")
    assert not list(home.iterdir())
    assert files == {path: path.stat().st_mtime_ns for path in installation.folder.rglob("*")}
