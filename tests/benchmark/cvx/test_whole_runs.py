"""Whole runs with CVX. All but the last test use stand_in.py in its place."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

import by_hand
from by_hand import build
from ripadm import InputError, solve
from ripadm.benchmark.cvx import limits, session, whole_runs
from ripadm.benchmark.cvx.installation import find_installation
from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.pipeline import code
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.pipeline.jobs.cvx_run import what_decides
from ripadm.benchmark.results import cvx_runs, result_files
from ripadm.benchmark.thesis import recorded, with_cvx
from support import ROOT, config, experiment, read_csv, small_lasso, thesis_config

OPTIMUM = 1.5  # of the twin SVM on DIA, which has the thesis's shortest runs
DIA = {"problem": "twsvm", "instances": ["DIA"]}
TABLE = experiment(name="table_4_3", **DIA)
STORED = "results/cvx/runs/twsvm/DIA/adm.json"
# A problem on which each method takes a few dozen iterations.
SMALL = small_lasso(1, r=4, n=3, m=3, beta=0.7)


@pytest.fixture
def entry(installation, monkeypatch):
    """The config's entry for the stand-in, which knows DIA's optimum."""
    monkeypatch.setenv("STAND_IN_OPTIMUM", str(OPTIMUM))
    return {"folder": str(installation.folder)}


def build_dia(methods, **more):
    build(config(TABLE, cvx_runs=[{**DIA, "methods": methods, **more}]), races=False)


def carry_out(installation, monkeypatch, method="adm", rho=1.0, time_limit=60):
    monkeypatch.setenv("STAND_IN_OPTIMUM", str(SMALL.optimum()))
    request = whole_runs.request_for(SMALL, method, rho)
    return whole_runs.carry_out(request, installation, time_limit)


def with_exact_steps(method, rho, optimum):
    method = method.removesuffix("-formula")
    return solve(SMALL, method, rho=rho, stop="thesis", optimum=optimum)


def test_a_run_gets_the_thesis_start_and_rule_and_logs_each_iteration(
    installation, monkeypatch, capsys
):
    result = carry_out(installation, monkeypatch, "ripadm", rho=1.6)
    exact = with_exact_steps("ripadm", 1.6, result["optimum"])
    assert (result["status"], result["iterations"]) == ("converged", exact.iterations)
    assert result["objectives"] == pytest.approx(exact.trace["objective"], rel=1e-4)
    assert capsys.readouterr().out.count("iteration ") == exact.iterations


@pytest.mark.parametrize(
    ("behaviour", "status", "iterations", "message"),
    [
        ("unsolved step", "failed", 3, "CVX ended a step of iteration 3 with Failed"),
        ("error in mid-run", "failed", 3, "Out of memory"),
        ("stops early", "failed", 3, "ended before the stopping rule was met"),
        ("no optimum", "failed", 0, "CVX found no optimum"),
    ],
)
def test_a_run_that_goes_wrong_has_a_status_and_a_reason(
    installation, monkeypatch, behaviour, status, iterations, message
):
    monkeypatch.setenv("STAND_IN", behaviour)
    result = carry_out(installation, monkeypatch)
    assert (result["status"], result["iterations"]) == (status, iterations)
    assert message in result["message"]


@pytest.mark.parametrize("behaviour", ["error", "killed"])
def test_a_fault_that_is_not_the_runs_own_is_no_result(installation, monkeypatch, behaviour):
    monkeypatch.setenv("STAND_IN", behaviour)
    with pytest.raises(InputError, match="CVX failed in octave"):
        carry_out(installation, monkeypatch)


def test_a_run_at_its_time_limit_is_kept_until_it_gets_more_time(entry, monkeypatch):
    monkeypatch.setenv("STAND_IN", "slow")
    build_dia(["adm"], time_limit=1)
    by_hand.redo(STORED, cvx=entry)
    assert cvx_runs.read(STORED).status == "time_limit"

    monkeypatch.delenv("STAND_IN")
    by_hand.redo(STORED, cvx=entry)
    assert cvx_runs.read(STORED).status == "time_limit"
    build_dia(["adm"], time_limit=100)
    by_hand.redo(STORED, cvx=entry)
    assert cvx_runs.read(STORED).status == "converged"


def test_only_the_instance_the_settings_and_the_steps_decide_a_run(tmp_path, monkeypatch):
    driver = Path(shutil.copytree(session.DRIVER, tmp_path / "driver"))
    monkeypatch.setattr(session, "DRIVER", driver)

    def digest(problem=SMALL, method="adm", rho=1.0):
        code._read.cache_clear()

        return what_decides(whole_runs.request_for(problem, method, rho))

    def edit(file, old, new):
        text = (driver / file).read_text()
        assert old in text
        (driver / file).write_text(text.replace(old, new))

    first = digest()
    other_data = small_lasso(2, r=4, n=3, m=3, beta=0.7)
    assert first not in {digest(other_data), digest(method="pmm"), digest(rho=0.7)}
    edit("iteration.m", "% (2.7)", "% Reworded.\n% In two lines.")
    edit("whole_run.m", "% (3.7)", "% Reworded.")
    edit("time_samples.m", "given_up", "renamed")
    assert digest() == first
    edit("whole_run.m", "%.17g %s", "%.3g %s")
    assert digest() != first


def test_whole_runs_give_the_ratios_of_times(entry, ripadm):
    build_dia(["ripadm", "adm", "adm-formula"])
    by_hand.update("cvx", "cvx_runs", cvx=entry)

    ripadm_row, adm_row, control_row = read_csv("results/cvx/runs.csv")
    assert list(ripadm_row)[:9] == [
        *("problem", "instance", "method", "rho", "status"),
        *("iterations", "objective", "optimum", "cpu_seconds"),
    ]
    assert (control_row["method"], control_row["status"]) == ("adm-formula", "converged")
    pair = [("twsvm", "DIA", method, "1") for method in ("ripadm", "adm")]
    whole = int(ripadm_row["iterations"]) / (2 * int(adm_row["iterations"]))
    ratio = with_cvx.of_build(result_files.load()).time_ratio(*pair)
    assert ratio == pytest.approx(whole)
    assert "3 of 3 whole runs with CVX converged. The thesis prints 2" in ripadm("check").out

    # A run of other data is no evidence.
    store.save_json(STORED, store.load_json(STORED) | {"fingerprint": "of other data"})
    assert with_cvx.of_build(result_files.load()).time_ratio(*pair) is None


def test_whole_run_of_format_version_1_still_opens(ripadm):
    build_dia(["adm"])
    shutil.copytree(ROOT / "tests/stored/cvx_runs_version_1", "results", dirs_exist_ok=True)
    by_hand.update()
    assert "The thesis prints 1 of them, and 1 have the printed" in ripadm("check").out

    store.save_json(STORED, store.load_json(STORED) | {"optimum": OPTIMUM + 2e-5})
    by_hand.update()
    assert "twsvm DIA adm: CVX's optimum is +2.0e-05 from ours" in ripadm("check", code=1).out


def run_of(whole):
    seed = None if whole.problem == "twsvm" else 1
    return Run(Instance(whole.problem, whole.instance, seed), whole.method)


def test_the_estimate_of_a_run_is_near_its_recorded_time():
    for whole in recorded.load().whole_runs:
        estimate = limits.estimated_seconds(run_of(whole), whole.iterations)
        measured = limits.START_SECONDS + whole.cpu_seconds
        assert estimate / 2 < measured < 2 * estimate, whole


def test_the_recorded_runs_are_those_that_their_config_lists():
    listed = yaml.safe_load((ROOT / "config/recorded.yaml").read_bytes())
    planned = Plan(validate(thesis_config() | listed)).whole_runs_with_cvx
    assert {whole.run.key for whole in planned} == {run.key for run in recorded.load().whole_runs}


def test_the_default_runs_took_under_fifteen_minutes_of_two_cores():
    seconds = {key: rows[0].cpu_seconds for key, rows in recorded.load().with_cvx().whole.items()}
    chosen = Plan(validate(thesis_config())).whole_runs_with_cvx
    times = [limits.START_SECONDS + seconds[whole.run.key] for whole in chosen]
    assert (sum(times) + max(times)) / 2 < 15 * 60


@pytest.mark.parametrize("attempt", [1, 2])
def test_a_job_stops_cvx_before_the_run_time_that_it_asks_for_is_over(attempt):
    block = {"problem": "lasso", "instances": ["100x300"], "methods": ["adm"]}
    dag = Jobs(Plan(validate(config(cvx_runs=[block]))))
    wildcards = SimpleNamespace(run="lasso/100x300/adm")
    not_yet_run = SimpleNamespace(exact_run=["absent.json"])
    whole_run = dag.whole_run_minutes(wildcards, not_yet_run, attempt)
    for minutes in (whole_run, dag.cvx_need("runtime")(wildcards, attempt)):
        assert 30 * minutes < limits.own_seconds(minutes) <= 60 * (minutes - 1)


@pytest.mark.skipif("RIPADM_CVX" not in os.environ, reason="set RIPADM_CVX to CVX's folder")
@pytest.mark.parametrize(
    ("method", "rho"), [("ripadm", 1.6), ("adm-formula", 0.7), ("pmm", 1), ("ripadm-kl", 1)]
)
def test_real_cvx_follows_the_run_with_exact_steps(method, rho):
    installation = find_installation({"folder": os.environ["RIPADM_CVX"]})
    result = whole_runs.carry_out(whole_runs.request_for(SMALL, method, rho), installation, 600)
    exact = with_exact_steps(method, rho, result["optimum"])
    assert result["optimum"] == pytest.approx(SMALL.optimum(), abs=1e-6)
    assert result["status"] == "converged"
    assert result["objectives"][:5] == pytest.approx(exact.trace["objective"][:5], rel=1e-3)
